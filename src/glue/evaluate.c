// A target's functions at given points, for mode search and for users. Points are the columns of a
// matrix, in the sampler's coordinates.
#include "core/target/batch.h"
#include "core/target/region.h"
#include "glue/entry_points.h"

typedef struct {
  const Target *target;
  size_t count;
  const double *points;
  double *x;
  SEXP workspace; // for the scratch, or R_NilValue
} Evaluation;

static Evaluation begin(SEXP handle, SEXP points, SEXP workspace) {
  const Target *const target = target_from_handle(handle);
  const size_t count = (size_t)Rf_xlength(points) / target->dim;
  return (Evaluation){target, count, as_doubles(points, "x", count * target->dim),
                      take_vector(R_NilValue, NULL, target->dim), workspace};
}

// Once for each evaluation, since a workspace would give the same memory again.
static void *new_scratch(const Evaluation *at) {
  Pool pool = open_pool(at->workspace);
  return allocate(pool_allocator(&pool), at->target->scratch_bytes, 1);
}

static double *point(const Evaluation *evaluation, size_t index) {
  const size_t dim = evaluation->target->dim;
  check_interrupt();
  memcpy(evaluation->x, evaluation->points + index * dim, dim * sizeof(double));
  return evaluation->x;
}

// Several points share the target's passes over its data, if it has such and needs no test of
// walls.
static const BatchTable *batch_table(const Evaluation *at) {
  return at->count > 1 && !at->target->region ? at->target->table->batch : NULL;
}

PointBatch new_batch(const Target *target, size_t count, size_t length, void *scratch, double **x) {
  const BatchTable *const table = target->table->batch;
  // Discrete unknowns live in a point's scratch.
  const bool shares = !table || (table->shares_scratch && !target->table->discrete);
  PointBatch batch = {.count = count};
  for (size_t p = 0; p < count; p++) {
    batch.x[p] = x[p] = take_vector(R_NilValue, NULL, target->dim);
    batch.scratch[p] = p == 0 || shares ? scratch
                       : table->scratch_beside
                           ? table->scratch_beside(target, scratch, allocator_of(R_NilValue))
                           : take_memory(R_NilValue, target->scratch_bytes, 1);
    batch.out[p] = take_vector(R_NilValue, NULL, length);
  }
  return batch;
}

// Each result has `length` numbers.
static SEXP in_batches(const Evaluation *at, BatchEntry entry, size_t length, SEXP result) {
  const size_t dim = at->target->dim;
  double *x[MOST_POINTS];
  PROTECT(result);
  PointBatch batch =
      new_batch(at->target, smaller(at->count, MOST_POINTS), length, new_scratch(at), x);
  for (size_t first = 0; first < at->count; first += MOST_POINTS) {
    for (batch.count = 0; batch.count < MOST_POINTS && first + batch.count < at->count;
         batch.count++) {
      memcpy(x[batch.count], point(at, first + batch.count), dim * sizeof(double));
    }
    entry(at->target, &batch);
    for (size_t p = 0; p < batch.count; p++) {
      memcpy(REAL(result) + (first + p) * length, batch.out[p], length * sizeof(double));
    }
  }
  UNPROTECT(1);
  return result;
}

SEXP pdmp_potential(SEXP handle, SEXP points, SEXP workspace) {
  const Evaluation at = begin(handle, points, workspace);
  if (!at.target->table->potential) {
    fail("This target has no log density, only gradients.");
  }
  if (batch_table(&at)) {
    return in_batches(&at, batch_table(&at)->potentials, 1,
                      Rf_allocVector(REALSXP, (R_xlen_t)at.count));
  }
  void *const scratch = new_scratch(&at);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)at.count));
  for (size_t i = 0; i < at.count; i++) {
    const double value = potential_inside(at.target, point(&at, i), scratch);
    REAL(result)[i] = value;
  }
  UNPROTECT(1);
  return result;
}

// The result has the shape of `points`. A NULL function means central differences at `scale`.
static SEXP map_points(const Evaluation *at, SEXP points, VectorField function, SEXP scale) {
  const size_t dim = at->target->dim;
  double *const value = take_vector(R_NilValue, NULL, dim);
  void *const scratch = new_scratch(at);
  SEXP result = PROTECT(Rf_duplicate(points));
  for (size_t i = 0; i < at->count; i++) {
    double *const x = point(at, i);
    if (!is_inside(at->target, x)) {
      vector_scale(dim, NAN, x, value);
    } else if (function) {
      function(at->target, x, scratch, value);
    } else {
      difference_gradient(at->target, as_doubles(scale, "scale", dim), x, scratch, value);
    }
    memcpy(REAL(result) + i * dim, value, dim * sizeof(double));
  }
  UNPROTECT(1);
  return result;
}

SEXP pdmp_gradient(SEXP handle, SEXP points, SEXP scale, SEXP workspace) {
  const Evaluation at = begin(handle, points, workspace);
  if (batch_table(&at)) {
    return in_batches(&at, batch_table(&at)->gradients, at.target->dim, Rf_duplicate(points));
  }
  return map_points(&at, points, at.target->table->gradient, scale);
}

// NULL if the target has none.
SEXP pdmp_rough_gradient(SEXP handle, SEXP points) {
  const Evaluation at = begin(handle, points, R_NilValue);
  const VectorField rough = at.target->table->rough_gradient;
  return rough ? map_points(&at, points, rough, R_NilValue) : R_NilValue;
}

SEXP pdmp_constrain(SEXP handle, SEXP points) {
  const Evaluation at = begin(handle, points, R_NilValue);
  const VectorField constrain = at.target->table->constrain;
  if (!constrain) {
    return points;
  }
  const size_t rows = at.target->variable_count;
  double *const value = take_vector(R_NilValue, NULL, rows);
  void *const scratch = new_scratch(&at);
  SEXP result =
      PROTECT(rows == at.target->dim ? Rf_duplicate(points)
                                     : Rf_allocVector(REALSXP, (R_xlen_t)(rows * at.count)));
  for (size_t i = 0; i < at.count; i++) {
    constrain(at.target, point(&at, i), scratch, value);
    memcpy(REAL(result) + i * rows, value, rows * sizeof(double));
  }
  UNPROTECT(1);
  return result;
}

// At one point. NULL if the target has none.
SEXP pdmp_curvature(SEXP handle, SEXP x) {
  const Evaluation at = begin(handle, x, R_NilValue);
  const size_t dim = at.target->dim;
  if (!at.target->table->curvature || at.count != 1) {
    return R_NilValue;
  }
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, (int)dim, (int)dim));
  double *const matrix = REAL(result);
  Pacer pacer = new_pacer();
  clear_memory(matrix, dim * dim * sizeof(double));
  at.target->table->curvature(at.target, point(&at, 0), new_scratch(&at), &pacer, matrix);
  for (size_t j = 0; j < dim; j++) {
    for (size_t i = 0; i < j; i++) {
      matrix[i * dim + j] = matrix[j * dim + i];
    }
    pace(&pacer, j);
  }
  UNPROTECT(1);
  return result;
}
