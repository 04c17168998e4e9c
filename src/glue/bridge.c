// The draws of a proposal, and the estimate, of bridge sampling: see R/fit-bridge.R.
#include "summaries/bridge.h"

#include "core/target/discrete.h"
#include "core/target/region.h"
#include "glue/entry_points.h"
#include "random/generator.h"

#include <float.h>
#include <limits.h>

// A position is center + root z, where z is standard normal in the coordinates that are `free`, and
// 0 in the others.
typedef struct {
  const double *center, *free;
  Metric root;
  Generator *generator;
  double *z;
} Proposal;

// Returns half the square of z.
static double draw_position(const Target *target, const Proposal *proposal, double *out) {
  for (size_t i = 0; i < target->dim; i++) {
    proposal->z[i] = proposal->free[i] * random_normal(proposal->generator);
  }
  metric_times(&proposal->root, proposal->z, out);
  vector_add_scaled(target->kernels, target->dim, 1, proposal->center, out);
  return vector_dot(target->kernels, target->dim, proposal->z, proposal->z) / 2;
}

static void find_batch_potentials(const Target *target, const PointBatch *batch) {
  if (target->table->batch && batch->count > 0) {
    target->table->batch->potentials(target, batch);
    return;
  }
  for (size_t p = 0; p < batch->count; p++) {
    *batch->out[p] = target->table->potential(target, batch->x[p], batch->scratch[p]);
  }
}

// For `count` draws: half the square of z, less the potential. Any `discrete` unknowns are given,
// with a column for each draw. Where the density is not a positive number, this is -Inf.
SEXP pdmp_propose(SEXP handle, SEXP spec) {
  const Target *const target = target_from_handle(handle);
  if (!target->table->potential) {
    fail("This target has no log density, only gradients.");
  }
  const DiscreteTable *const table = target->table->discrete;
  const size_t count = count_field(spec, "count", 1, INT_MAX);
  const double *const discrete =
      table ? doubles_field(spec, "discrete", table->count * count) : NULL;
  const Proposal proposal = {
      take_field(R_NilValue, spec, "center", target->dim), doubles_field(spec, "free", target->dim),
      read_metric(field(spec, "root"), target), take_memory(R_NilValue, 1, sizeof(Generator)),
      take_vector(R_NilValue, NULL, target->dim)};
  start_generator(proposal.generator, target->kernels, read_seed(field(spec, "seed")), 0);
  double *x[MOST_POINTS];
  PointBatch batch = new_batch(target, MOST_POINTS, 1, x);
  SEXP result = PROTECT(new_doubles(count));
  double *const ratios = REAL(result);
  for (size_t next = 0; next < count;) {
    double *pending[MOST_POINTS];
    for (batch.count = 0; batch.count < MOST_POINTS && next < count; next++) {
      const size_t p = batch.count;
      ratios[next] = draw_position(target, &proposal, x[p]);
      if (!is_inside(target, x[p])) {
        ratios[next] = -INFINITY;
        continue;
      }
      if (table) {
        memcpy(table->values(target, batch.scratch[p]), discrete + next * table->count,
               table->count * sizeof(double));
      }
      pending[batch.count++] = ratios + next;
    }
    find_batch_potentials(target, &batch);
    for (size_t p = 0; p < batch.count; p++) {
      *pending[p] = isfinite(*batch.out[p]) ? *pending[p] - *batch.out[p] : -INFINITY;
    }
    check_interrupt();
  }
  UNPROTECT(1);
  return result;
}

static BridgeSide new_side(SEXP log_ratios, SEXP result, R_xlen_t place) {
  const size_t count = (size_t)Rf_xlength(log_ratios);
  return (BridgeSide){count, as_doubles(log_ratios, "log_ratios", count),
                      REAL(SET_VECTOR_ELT(result, place, Rf_duplicate(log_ratios)))};
}

// The `estimate`, and the chances at the `target`'s draws and at the `proposal`'s.
SEXP pdmp_bridge(SEXP at_target, SEXP at_proposal, SEXP effective) {
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"estimate", "target", "proposal", ""}));
  const BridgeSide target = new_side(at_target, result, 1);
  const BridgeSide proposal = new_side(at_proposal, result, 2);
  const double estimate =
      bridge_estimate(target, proposal, as_number(effective, "effective", 1, DBL_MAX));
  SET_VECTOR_ELT(result, 0, Rf_ScalarReal(estimate));
  UNPROTECT(1);
  return result;
}
