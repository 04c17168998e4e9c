// Runs all chains for one chunk of steps, from their state in R and into its arrays of draws.
#include <float.h>
#include <limits.h>

#include "core/chain/chain.h"
#include "core/target/discrete.h"
#include "glue/entry_points.h"

// The state of all chains as R data: the list that new_state() makes, with a column per chain.

enum { COUNT_FIELDS = sizeof(Counts) / sizeof(double) };

static size_t state_chain_count(SEXP state) {
  const size_t count = (size_t)Rf_xlength(field(state, "step_size"));
  if (count == 0) {
    fail("The state's `step_size` must have a value for each chain.");
  }
  return count;
}

static double *column(SEXP state, const char *name, size_t rows, size_t index) {
  return doubles_field(state, name, rows * state_chain_count(state)) + rows * index;
}

static unsigned char *stream_column(SEXP state, size_t index) {
  SEXP streams = field(state, "stream");
  if (TYPEOF(streams) != RAWSXP ||
      (size_t)Rf_xlength(streams) != STREAM_BYTES * state_chain_count(state)) {
    fail("The state's `stream` must hold %d raw bytes per chain.", STREAM_BYTES);
  }
  return RAW(streams) + STREAM_BYTES * index;
}

static double *load_vector(Pool *pool, SEXP state, const char *name, size_t dim, size_t index) {
  return pool_vector(pool, column(state, name, dim, index), dim);
}

static void load_particle(Pool *pool, SEXP state, size_t index, size_t dim, Particle *particle) {
  particle->position = load_vector(pool, state, "position", dim, index);
  particle->velocity = load_vector(pool, state, "velocity", dim, index);
  particle->gradient = load_vector(pool, state, "gradient", dim, index);
  // A gradient that belongs to another position is saved as NaN.
  particle->gradient_is_current = !isnan(particle->gradient[0]);
  particle->potential = *column(state, "potential", 1, index);
  particle->refresh_clock = *column(state, "refresh_clock", 1, index);
  memcpy(&particle->counts, column(state, "counts", COUNT_FIELDS, index), sizeof(Counts));
  stream_load(&particle->stream, stream_column(state, index));
}

// The saved part of a chain, for prepare_chain() to complete. It lasts until the .Call returns.
static Chain *load_chain(Pool *pool, SEXP state, size_t index, const Target *target) {
  Chain *const chain = take_memory(R_NilValue, 1, sizeof(Chain));
  load_particle(pool, state, index, target->dim, &chain->particle);
  chain->step_size = *column(state, "step_size", 1, index);
  const double steps = chain->particle.counts.steps;
  if (!(chain->step_size > 0 && chain->step_size <= DBL_MAX && steps >= 0 && steps < 0x1p53)) {
    fail("The state's `step_size` must be positive, and its `counts` must not be negative.");
  }
  if (!Rf_isNull(field(state, "mean"))) {
    chain->mean = load_vector(pool, state, "mean", target->variable_count, index);
    chain->squares = load_vector(pool, state, "squares", target->variable_count, index);
  }
  if (!Rf_isNull(field(state, "nonzero"))) {
    chain->nonzero = load_vector(pool, state, "nonzero", target->dim, index);
  }
  return chain;
}

// They live in the chain's scratch, so this follows prepare_chain().
static void load_discrete(SEXP state, size_t index, const Target *target, const Chain *chain) {
  const DiscreteTable *const table = target->table->discrete;
  if (table) {
    memcpy(table->values(target, chain->particle.scratch),
           column(state, "discrete", table->count, index), table->count * sizeof(double));
  }
}

static void save_values(SEXP state, const char *name, size_t rows, size_t index,
                        const void *values) {
  memcpy(column(state, name, rows, index), values, rows * sizeof(double));
}

// Writes into `state`, which must be the caller's own copy.
static void save_chain(const Chain *chain, size_t index, SEXP state) {
  const Particle *const particle = &chain->particle;
  const size_t dim = particle->dim;
  save_values(state, "position", dim, index, particle->position);
  save_values(state, "velocity", dim, index, particle->velocity);
  save_values(state, "gradient", dim, index, particle->gradient);
  if (!particle->gradient_is_current) {
    *column(state, "gradient", dim, index) = NAN;
  }
  save_values(state, "potential", 1, index, &particle->potential);
  save_values(state, "refresh_clock", 1, index, &particle->refresh_clock);
  save_values(state, "counts", COUNT_FIELDS, index, &particle->counts);
  stream_save(&particle->stream, stream_column(state, index));
  *column(state, "failed", 1, index) = chain->failed ? particle->fault : FAULT_NONE;
  if (chain->mean) {
    const size_t count = particle->dynamics->target->variable_count;
    save_values(state, "mean", count, index, chain->mean);
    save_values(state, "squares", count, index, chain->squares);
  }
  if (chain->nonzero) {
    save_values(state, "nonzero", dim, index, chain->nonzero);
  }
  const Target *const target = particle->dynamics->target;
  if (target->table->discrete) {
    save_values(state, "discrete", target->table->discrete->count, index,
                target->table->discrete->values(target, particle->scratch));
  }
}

// Where a chain goes on in the array `name` of the store, which has that many `rows`.
static size_t next_row(SEXP store, const char *name, const Chain *chain, size_t steps,
                       size_t rows) {
  const size_t done = (size_t)chain->particle.counts.steps;
  const size_t skipped = count_field(store, "skipped_rows", 0, done / chain->thin);
  if ((done + steps) / chain->thin - skipped > rows) {
    fail("The array `%s` is too short for the run.", name);
  }
  return done / chain->thin - skipped;
}

// The chain's place in the array `name` of the store, if there is one. The array is filled in
// place, since copying it for every chunk would double the memory of a run.
static Trace open_trace(SEXP store, const char *name, const Target *target, const Chain *chain,
                        size_t index, size_t chains, size_t steps) {
  SEXP array = field(store, name);
  if (Rf_isNull(array)) {
    return (Trace){0};
  }
  SEXP variables = field(store, "variables");
  if (TYPEOF(variables) != INTSXP) {
    fail("The stored `variables` must be integers.");
  }
  const size_t count = (size_t)Rf_xlength(variables);
  const int *const numbers = INTEGER(variables);
  const size_t most = strcmp(name, "draws") == 0
                          ? target->variable_count + (target->table->statistic != NULL)
                          : target->dim;
  for (size_t k = 0; k < count; k++) {
    if (numbers[k] < 1 || (size_t)numbers[k] > most) {
      fail("The stored `variables` must be among the target's.");
    }
  }
  const size_t rows = (size_t)Rf_nrows(array);
  double *const values = as_doubles(array, name, rows * chains * count);
  return (Trace){values + index * rows + next_row(store, name, chain, steps, rows), rows * chains,
                 numbers, count};
}

// The same for the array of `states`, which is number x iteration x chain.
static double *open_states(SEXP store, const Target *target, const Chain *chain, size_t index,
                           size_t chains, size_t steps) {
  SEXP array = field(store, "states");
  if (Rf_isNull(array)) {
    return NULL;
  }
  if (!target->table->potential) {
    fail("This target has no log density, only gradients.");
  }
  const DiscreteTable *const table = target->table->discrete;
  const size_t length = target->dim + (table ? table->count : 0) + 1;
  const size_t rows = (size_t)Rf_xlength(array) / length / chains;
  return as_doubles(array, "states", length * rows * chains) +
         length * (index * rows + next_row(store, "states", chain, steps, rows));
}

// Puts back what a checkpoint saved of an array that pdmp_advance() fills in place.
SEXP pdmp_refill(SEXP array, SEXP values) {
  const size_t count = (size_t)Rf_xlength(array);
  if (count > 0) {
    memmove(as_doubles(array, "store", count), as_doubles(values, "journal", count),
            count * sizeof(double));
  }
  return R_NilValue;
}

// Returns the new state, and leaves the old one as it was, so an interrupt costs only this chunk.
// If the store says to `overwrite`, a chunk that succeeds is saved into the old state instead.
// If it names a `chain`, only that one moves.
SEXP pdmp_advance(SEXP handle, SEXP settings, SEXP state, SEXP step_count, SEXP store, SEXP cores) {
  check_interrupt();
  const Target *target = target_from_handle(handle);
  const size_t all = state_chain_count(state);
  const bool alone = !Rf_isNull(field(store, "chain"));
  const size_t first = alone ? count_field(store, "chain", 1, all) - 1 : 0;
  const size_t count = alone ? 1 : all;
  const size_t requested = target->table->calls_r ? 1 : as_count(cores, "cores", 1, INT_MAX);
  ThreadPool threads;
  Target shared = *target;
  shared.threads = threads_in_chain(target, thread_count(requested, requested), count);
  shared.pool = &threads;
  target = shared.threads > 1 ? &shared : target;
  const Sampler sampler = read_sampler(settings, target);
  const size_t steps = as_count(step_count, "steps", 0, INT_MAX);

  Pool pool = open_pool(field(store, "workspace"));
  Chain **const chains = take_memory(R_NilValue, count, sizeof(Chain *));
  const size_t thread_total = target->pool ? target->threads : thread_count(requested, count);
  const size_t per_batch = batch_size(&sampler, count, target->pool ? 1 : thread_total);
  for (size_t i = 0; i < count; i++) {
    Chain *const chain = chains[i] = load_chain(&pool, state, first + i, target);
    chain->thin = count_field(store, "thin", 1, INT_MAX);
    chain->draws = open_trace(store, "draws", target, chain, first + i, all, steps);
    chain->positions = open_trace(store, "sites", target, chain, first + i, all, steps);
    chain->gradients = open_trace(store, "gradients", target, chain, first + i, all, steps);
    chain->states = open_states(store, target, chain, first + i, all, steps);
    prepare_chain(chain, chains[i - i % per_batch], &sampler, pool_allocator(&pool));
    load_discrete(state, first + i, target, chain);
  }
  open_threads(&threads, thread_total);
  chains_advance(chains, count, per_batch, &sampler.scheme, steps, target->pool ? NULL : &threads);
  close_threads(&threads);

  bool overwrite = !Rf_isNull(field(store, "overwrite")) && flag_field(store, "overwrite");
  for (size_t i = 0; i < count; i++) {
    overwrite = overwrite && !chains[i]->failed;
  }
  SEXP result = PROTECT(overwrite ? state : Rf_duplicate(state));
  for (size_t i = 0; i < count; i++) {
    save_chain(chains[i], first + i, result);
  }
  UNPROTECT(1);
  return result;
}

// A checkpoint in mid-run, and a continued run, copy all draws so far. R's own subsetting takes
// seconds for each gigabyte, in which it does not answer Ctrl-C.
// This gives the first `row_count` iterations of an iteration x chain x variable array, with NA for
// any that it lacks, and with `labels` as dimnames.
SEXP pdmp_resize_draws(SEXP draws, SEXP row_count, SEXP labels) {
  SEXP dim = PROTECT(Rf_getAttrib(draws, R_DimSymbol));
  if (TYPEOF(draws) != REALSXP || Rf_xlength(dim) != 3) {
    fail("The draws must be an array of numbers. Was this fit edited by hand?");
  }
  const int *extents = INTEGER(dim);
  const size_t old_rows = (size_t)extents[0], rows = as_count(row_count, "rows", 0, INT_MAX);
  const size_t columns = (size_t)extents[1] * (size_t)extents[2];
  SEXP resized = PROTECT(new_doubles(rows * columns));
  const double *from = REAL(draws);
  double *to = REAL(resized);
  const double missing = NA_REAL;
  Pacer pacer = new_pacer();
  for (size_t column = 0, at = 0; column < columns; column++) {
    for (size_t row = 0; row < rows; row++) {
      to[at++] = row < old_rows ? from[column * old_rows + row] : missing;
      pace(&pacer, 1);
    }
  }
  SEXP new_dim = PROTECT(Rf_allocVector(INTSXP, 3));
  INTEGER(new_dim)[0] = (int)rows;
  INTEGER(new_dim)[1] = extents[1];
  INTEGER(new_dim)[2] = extents[2];
  Rf_setAttrib(resized, R_DimSymbol, new_dim);
  Rf_setAttrib(resized, R_DimNamesSymbol, labels);
  UNPROTECT(3);
  return resized;
}
