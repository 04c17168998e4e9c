// The draws of a proposal, and the estimate, of bridge sampling: see R/fit-bridge.R.
#include "summaries/bridge.h"

#include "core/target/discrete.h"
#include "core/target/region.h"
#include "distributions/quantiles.h"
#include "distributions/special.h"
#include "glue/entry_points.h"
#include "random/generator.h"

#include <float.h>
#include <limits.h>

// The coordinates `at` lie within a box: see fit_walls() in R/fit-bridge-proposal.R.
typedef struct {
  size_t count;
  const int *at;
  const double *mean, *sd, *below, *above;
} Walls;

// A position is center + root z, moved within the walls. z is standard normal in the coordinates
// that are `free`, and 0 in the others.
typedef struct {
  const double *center, *free;
  Metric root;
  Walls walls;
  Generator *generator;
  double *z;
} Proposal;

static Walls read_walls(SEXP list, size_t dim) {
  if (Rf_isNull(list)) {
    return (Walls){0};
  }
  const size_t count = (size_t)Rf_xlength(field(list, "at"));
  return (Walls){count,
                 places_field(list, "at", count, dim, false),
                 doubles_field(list, "mean", count),
                 doubles_field(list, "sd", count),
                 doubles_field(list, "below", count),
                 doubles_field(list, "above", count)};
}

// Returns the log Jacobian. Each side of the median is measured from its own tail, for precision.
static double move_within(const Walls *walls, double *x) {
  double log_jacobian = 0;
  for (size_t k = 0; k < walls->count; k++) {
    const double y = x[walls->at[k] - 1];
    const double mass = 1 - walls->below[k] - walls->above[k];
    const double tail = (y < 0 ? walls->below : walls->above)[k] + mass * scalar_phi(-fabs(y));
    const double z = (y < 0 ? 1 : -1) * normal_quantile_at(log(tail / (1 - tail)));
    x[walls->at[k] - 1] = walls->mean[k] + walls->sd[k] * z;
    log_jacobian += log(walls->sd[k] * mass) + (z * z - y * y) / 2;
  }
  return log_jacobian;
}

// Returns minus its log density, up to a constant that R knows.
static double draw_position(const Target *target, const Proposal *proposal, double *out) {
  for (size_t i = 0; i < target->dim; i++) {
    proposal->z[i] = proposal->free[i] * random_normal(proposal->generator);
  }
  metric_times(&proposal->root, proposal->z, out);
  vector_add_scaled(target->kernels, target->dim, 1, proposal->center, out);
  return vector_dot(target->kernels, target->dim, proposal->z, proposal->z) / 2 +
         move_within(&proposal->walls, out);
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

// For `count` draws: what draw_position() returns, less the potential. Any `discrete` unknowns are
// given, with a column for each draw. Where the density is not a positive number, this is -Inf.
SEXP pdmp_propose(SEXP handle, SEXP spec) {
  const Target *const target = target_from_handle(handle);
  if (!target->table->potential) {
    fail("This target has no log density, only gradients.");
  }
  const DiscreteTable *const table = target->table->discrete;
  const size_t count = count_field(spec, "count", 1, INT_MAX);
  const double *const discrete =
      table ? doubles_field(spec, "discrete", table->count * count) : NULL;
  const Proposal proposal = {take_field(R_NilValue, spec, "center", target->dim),
                             doubles_field(spec, "free", target->dim),
                             read_metric(field(spec, "root"), target),
                             read_walls(field(spec, "walls"), target->dim),
                             take_memory(R_NilValue, 1, sizeof(Generator)),
                             take_vector(R_NilValue, NULL, target->dim)};
  start_generator(proposal.generator, target->kernels, read_seed(field(spec, "seed")), 0);
  double *x[MOST_POINTS];
  PointBatch batch =
      new_batch(target, MOST_POINTS, 1, take_memory(R_NilValue, target->scratch_bytes, 1), x);
  SEXP result = PROTECT(new_doubles(count));
  double *const ratios = REAL(result);
  for (size_t next = 0; next < count;) {
    double *pending[MOST_POINTS];
    size_t p = 0;
    for (; p < MOST_POINTS && next < count; next++) {
      ratios[next] = draw_position(target, &proposal, x[p]);
      if (!isfinite(ratios[next]) || !is_inside(target, x[p])) {
        ratios[next] = -INFINITY;
        continue;
      }
      if (table) {
        memcpy(table->values(target, batch.scratch[p]), discrete + next * table->count,
               table->count * sizeof(double));
      }
      pending[p++] = ratios + next;
    }
    batch.count = p;
    find_batch_potentials(target, &batch);
    while (p-- > 0) {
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
