// The steps of a search for a target's mass that would be slow in R.
#include "core/target/discrete.h"
#include "glue/entry_points.h"

#include <limits.h>

// Minimises the mean of the potential at a point plus each of a few offsets.
typedef struct {
  const Target *target;
  const double *offsets;
  const double *limits; // on one step in each coordinate; one of 0 holds it still
  PointBatch batch;
  double *points[MOST_POINTS];
} Objective;

static void place_points(Objective *f, const double *x) {
  const size_t dim = f->target->dim;
  check_interrupt();
  for (size_t p = 0; p < f->batch.count; p++) {
    for (size_t i = 0; i < dim; i++) {
      f->points[p][i] = x[i] + f->offsets[p * dim + i];
    }
  }
}

static double mean_potential(Objective *f, const double *x) {
  place_points(f, x);
  f->target->table->batch->potentials(f->target, &f->batch);
  double sum = 0;
  for (size_t p = 0; p < f->batch.count; p++) {
    sum += f->batch.out[p][0];
  }
  return isfinite(sum) ? sum / (double)f->batch.count : INFINITY;
}

// At the point of the last potential. False unless it is finite.
static bool mean_gradient(const Objective *f, double *out) {
  const Target *const target = f->target;
  target->table->batch->gradients(target, &f->batch);
  memset(out, 0, target->dim * sizeof(double));
  for (size_t p = 0; p < f->batch.count; p++) {
    vector_add_scaled(target->kernels, target->dim, 1 / (double)f->batch.count, f->batch.out[p],
                      out);
  }
  for (size_t i = 0; i < target->dim; i++) {
    out[i] = f->limits[i] > 0 ? out[i] : 0;
  }
  return isfinite(vector_dot(target->kernels, target->dim, out, out));
}

enum { MEMORY = 12 };

// The last steps and changes of the gradient, for limited-memory BFGS.
typedef struct {
  double *steps[MEMORY], *changes[MEMORY];
  double products[MEMORY];
  size_t count;
} History;

static void find_direction(const Target *target, const History *history, const double *gradient,
                           double *direction) {
  const Kernels *const kernels = target->kernels;
  const size_t dim = target->dim;
  const size_t oldest = history->count - smaller(history->count, MEMORY);
  double shares[MEMORY];
  vector_scale(dim, -1, gradient, direction);
  for (size_t k = history->count; k-- > oldest;) {
    const size_t at = k % MEMORY;
    shares[at] = vector_dot(kernels, dim, history->steps[at], direction) / history->products[at];
    vector_add_scaled(kernels, dim, -shares[at], history->changes[at], direction);
  }
  if (history->count > 0) {
    const size_t at = (history->count - 1) % MEMORY;
    vector_scale(dim,
                 history->products[at] /
                     vector_dot(kernels, dim, history->changes[at], history->changes[at]),
                 direction, direction);
  }
  for (size_t k = oldest; k < history->count; k++) {
    const size_t at = k % MEMORY;
    const double share =
        vector_dot(kernels, dim, history->changes[at], direction) / history->products[at];
    vector_add_scaled(kernels, dim, shares[at] - share, history->steps[at], direction);
  }
}

// Leaves the better point in `trial` and its gradient in `next`, and returns its potential.
static double search_line(Objective *f, const double *x, double level, const double *direction,
                          double slope, double *trial, double *next) {
  enum { MOST_TRIES = 60 };
  double length = 1;
  for (size_t i = 0; i < f->target->dim; i++) {
    length =
        fabs(direction[i]) * length > f->limits[i] ? f->limits[i] / fabs(direction[i]) : length;
  }
  for (int tries = 0; tries < MOST_TRIES; tries++) {
    vector_copy(f->target->dim, x, trial);
    vector_add_scaled(f->target->kernels, f->target->dim, length, direction, trial);
    const double found = mean_potential(f, trial);
    if (found < level + 0.1 * length * slope && mean_gradient(f, next)) {
      return found;
    }
    // The least of a parabola, within limits.
    length *= fmax(0.1, fmin(0.5, -slope * length / (2 * (found - level - slope * length))));
  }
  return level;
}

static double descend(Objective *f, double *x, double level, size_t iterations) {
  const double least_gain = 1e-3;
  const Target *const target = f->target;
  const size_t dim = target->dim;
  double *const direction = take_vector(R_NilValue, NULL, dim);
  double *const trial = take_vector(R_NilValue, NULL, dim);
  double *const gradient = take_vector(R_NilValue, NULL, dim);
  double *const next = take_vector(R_NilValue, NULL, dim);
  History history = {0};
  for (size_t k = 0; k < MEMORY; k++) {
    history.steps[k] = take_vector(R_NilValue, NULL, dim);
    history.changes[k] = take_vector(R_NilValue, NULL, dim);
  }
  iterations *= isfinite(level) && mean_gradient(f, gradient);
  for (size_t iteration = 0, idle = 0; iteration < iterations && idle < 2; iteration++) {
    find_direction(target, &history, gradient, direction);
    const double found = search_line(
        f, x, level, direction, vector_dot(target->kernels, dim, gradient, direction), trial, next);
    if (!(found < level)) {
      break;
    }
    idle = level - found < least_gain ? idle + 1 : 0;
    level = found;
    vector_add_scaled(target->kernels, dim, -1, trial, x);
    vector_add_scaled(target->kernels, dim, -1, next, gradient);
    const double product = vector_dot(target->kernels, dim, x, gradient);
    if (product > 0) {
      const size_t at = history.count++ % MEMORY;
      vector_copy(dim, x, history.steps[at]);
      vector_copy(dim, gradient, history.changes[at]);
      history.products[at] = product;
    }
    vector_copy(dim, trial, x);
    vector_copy(dim, next, gradient);
  }
  return level;
}

// For a target that has a batch. Returns the end point, and the mean potentials before and after.
SEXP pdmp_descend(SEXP handle, SEXP start, SEXP offsets, SEXP limits, SEXP iterations) {
  const Target *const target = target_from_handle(handle);
  const size_t dim = target->dim;
  const size_t count = (size_t)Rf_xlength(offsets) / dim;
  if (!target->table->batch || count < 1 || count > MOST_POINTS) {
    fail("A descent needs a target with a batch, and from 1 to %d offsets.", MOST_POINTS);
  }
  Objective f = {target,
                 as_doubles(offsets, "offsets", count * dim),
                 as_doubles(limits, "limits", dim),
                 {.count = count},
                 {0}};
  for (size_t p = 0; p < count; p++) {
    f.batch.x[p] = f.points[p] = take_vector(R_NilValue, NULL, dim);
    f.batch.scratch[p] = p > 0 && target->table->batch->shares_scratch
                             ? f.batch.scratch[0]
                             : take_memory(R_NilValue, target->scratch_bytes, 1);
    f.batch.out[p] = take_vector(R_NilValue, NULL, dim);
  }
  double *const x = take_vector(R_NilValue, as_doubles(start, "start", dim), dim);
  const double before = mean_potential(&f, x);
  const double after = descend(&f, x, before, as_count(iterations, "iterations", 0, INT_MAX));
  SEXP result = new_doubles(dim + 2);
  memcpy(REAL(result), x, dim * sizeof(double));
  REAL(result)[dim] = before;
  REAL(result)[dim + 1] = after;
  return result;
}

// The target's own discrete unknowns, after so many `moves` at one point.
SEXP pdmp_move_discrete(SEXP handle, SEXP point, SEXP moves, SEXP seed) {
  const Target *const target = target_from_handle(handle);
  const DiscreteTable *const table = target->table->discrete;
  if (!table) {
    fail("This target has no discrete unknowns to move.");
  }
  Stream stream = read_seed(seed);
  double change = 0;
  const PointBatch batch = {
      1,
      {take_vector(R_NilValue, as_doubles(point, "x", target->dim), target->dim)},
      {take_memory(R_NilValue, target->scratch_bytes, 1)},
      {&change}};
  for (size_t k = as_count(moves, "moves", 0, INT_MAX); k > 0; k--) {
    check_interrupt();
    table->move(target, &batch, (Stream *[]){&stream});
  }
  SEXP result = new_doubles(table->count);
  memcpy(REAL(result), table->values(target, batch.scratch[0]), table->count * sizeof(double));
  return result;
}
