// Runs all chains for one chunk of steps.
#include <limits.h>

#include "glue/entry_points.h"
#include "glue/machine.h"
#include "glue/sampler.h"
#include "glue/state.h"
#include "glue/targets.h"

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
  const size_t done = (size_t)chain->particle.counts.steps;
  const size_t skipped = count_field(store, "skipped_rows", 0, done / chain->thin);
  if ((done + steps) / chain->thin - skipped > rows) {
    fail("The array `%s` is too short for the run.", name);
  }
  return (Trace){values + index * rows + (done / chain->thin - skipped), rows * chains, numbers,
                 count};
}

SEXP pdmp_new_workspace(void) {
  return new_workspace();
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
  for (size_t i = 0; i < count; i++) {
    Chain *const chain = chains[i] = load_chain(&pool, state, first + i, target);
    chain->thin = count_field(store, "thin", 1, INT_MAX);
    chain->draws = open_trace(store, "draws", target, chain, first + i, all, steps);
    chain->sites = open_trace(store, "sites", target, chain, first + i, all, steps);
    chain->gradients = open_trace(store, "gradients", target, chain, first + i, all, steps);
    prepare_chain(chain, &sampler, pool_allocator(&pool));
  }
  open_threads(&threads, target->pool ? target->threads : thread_count(requested, count));
  chains_advance(chains, count, &sampler.scheme, steps, target->pool ? NULL : &threads);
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
