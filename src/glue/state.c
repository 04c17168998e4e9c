#include "glue/state.h"

#include <float.h>

enum { COUNT_FIELDS = sizeof(Counts) / sizeof(double) };

size_t state_chain_count(SEXP state) {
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

Chain *load_chain(Pool *pool, SEXP state, size_t index, const Target *target) {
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

static void save_values(SEXP state, const char *name, size_t rows, size_t index,
                        const void *values) {
  memcpy(column(state, name, rows, index), values, rows * sizeof(double));
}

void save_chain(const Chain *chain, size_t index, SEXP state) {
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
}
