// An image x, given y = A x + noise for a blur A. The potential is
//   precision |A x - y|^2 / 2 + the prior term of models/image/variation.h + ridge |x|^2 / 2.
#include <float.h>

#include "models/image/variation.h"
#include "models/models.h"

typedef struct {
  const double *observed;
  Blur forward, adjoint;
  Variation variation;
  double precision, ridge; // a precision of 0 leaves the prior
} DeblurModel;

// Scratch holds the residual, a value for each column, and then for each thread the work spaces of
// the prior and of the blur. These stay apart, since the prior relies on zeros in its padding.

enum { STRIP_PIXELS = 65536 };

typedef struct {
  Team team;
  double *residual, *column_values, *variation_work, *blur_work;
  size_t work_stride;
} Space;

static size_t observed_count(const DeblurModel *model) {
  return model->precision > 0 ? model->forward.result.rows * model->forward.result.columns : 0;
}

// Sets the scratch sizes of a target whose model is complete.
static void size_deblur_scratch(Target *target) {
  const DeblurModel *const model = target->model;
  const size_t forward = blur_work_length(&model->forward);
  const size_t adjoint = blur_work_length(&model->adjoint);
  const size_t work =
      variation_work_length(&model->variation) + (forward > adjoint ? forward : adjoint);
  const size_t shared = padded(observed_count(model)) + padded(model->variation.shape.columns);
  target->thread_bytes = work * sizeof(double);
  target->scratch_bytes = shared * sizeof(double) + target->thread_bytes;
}

static Space space_in(const Target *target, void *scratch) {
  const DeblurModel *const model = target->model;
  Space space = {.team = {target->kernels, target->threads, target->pool},
                 .residual = scratch,
                 .work_stride = target->thread_bytes / sizeof(double)};
  space.column_values = space.residual + padded(observed_count(model));
  space.variation_work = space.column_values + padded(model->variation.shape.columns);
  space.blur_work = space.variation_work + variation_work_length(&model->variation);
  return space;
}

static void find_residual(const DeblurModel *model, const Space *space, Strip strip,
                          const double *x) {
  blur_apply(&model->forward, space->team, strip,
             (BlurOperands){x, 1, -1, model->observed, space->residual}, space->blur_work,
             space->work_stride);
}

static double potential(const Target *target, const double *x, void *scratch) {
  const DeblurModel *const model = target->model;
  const Space space = space_in(target, scratch);
  const Strip whole = {0, model->variation.shape.columns};
  variation_apply(&model->variation, space.team, whole,
                  (VariationOperands){.image = x, .values = space.column_values},
                  space.variation_work, space.work_stride);
  double sum = 0;
  for (size_t j = 0; j < model->variation.shape.columns; j++) {
    sum += space.column_values[j];
  }
  if (model->ridge > 0) {
    sum += model->ridge / 2 * long_dot(space.team, target->dim, x, x);
  }
  if (model->precision > 0) {
    find_residual(model, &space, whole, x);
    sum += model->precision / 2 *
           long_dot(space.team, observed_count(model), space.residual, space.residual);
  }
  return sum;
}

static void add_pull(const DeblurModel *model, const Space *space, Strip strip, double *out) {
  blur_apply(&model->adjoint, space->team, strip,
             (BlurOperands){space->residual, model->precision, 1, out, out}, space->blur_work,
             space->work_stride);
}

// One thread takes a large image in strips, which stay in the cache from one stage to the next.
// That changes no result, since the tiles are the same; Fourier tiles would pair up differently.
static size_t strip_width(const DeblurModel *model, size_t threads) {
  const Shape shape = model->variation.shape;
  if (threads > 1 || model->adjoint.method == BLUR_FOURIER ||
      model->forward.method == BLUR_FOURIER) {
    return shape.columns;
  }
  const size_t reach = model->adjoint.tile.columns + model->adjoint.weights.columns;
  return reach + STRIP_PIXELS / shape.rows + 16 * model->variation.iterations;
}

// The adjoint reads the residual on both sides, so it runs a strip behind, and the first strip
// waits for the last.
static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  const DeblurModel *const model = target->model;
  const Space space = space_in(target, scratch);
  const size_t columns = model->variation.shape.columns;
  const size_t width = strip_width(model, target->threads);
  size_t pulled = width;
  for (size_t begin = 0; begin < columns; begin += width) {
    const Strip strip = {begin, begin + width < columns ? begin + width : columns};
    variation_apply(&model->variation, space.team, strip,
                    (VariationOperands){.image = x, .gradient = out, .ridge = model->ridge},
                    space.variation_work, space.work_stride);
    if (model->precision > 0) {
      find_residual(model, &space, strip, x);
      if (begin > pulled) {
        add_pull(model, &space, (Strip){pulled, begin}, out);
        pulled = begin;
      }
    }
  }
  if (model->precision > 0) {
    if (pulled < columns) {
      add_pull(model, &space, (Strip){pulled, columns}, out);
    }
    add_pull(model, &space, (Strip){0, width}, out);
  }
}

static const TargetTable deblur_table = {.potential = potential, .gradient = gradient};

enum { MOST_PROX_ITERATIONS = 10000 };

static const double *read_matrix(SEXP spec, const char *name, Shape *shape) {
  SEXP matrix = field(spec, name);
  if (!Rf_isMatrix(matrix) || Rf_xlength(matrix) == 0) {
    fail("`%s` must be a matrix. Was this target edited by hand?", name);
  }
  *shape = (Shape){(size_t)Rf_nrows(matrix), (size_t)Rf_ncols(matrix)};
  return as_doubles(matrix, name, shape->rows * shape->columns);
}

static Variation read_variation(SEXP spec, Shape shape) {
  static const char *const kinds[] = {"isotropic", "anisotropic", NULL};
  Variation variation = {.shape = shape,
                         .isotropic = choice_field(spec, "tv", kinds) == 0,
                         .weight = number_field(spec, "tv_weight", 0, DBL_MAX),
                         .smoothing = number_field(spec, "smoothing", 0, DBL_MAX)};
  // Less smoothing than this changes nothing that a double can show, and its inverse overflows.
  if (variation.weight * variation.smoothing > 1e-100) {
    variation.iterations = count_field(spec, "prox_iter", 1, MOST_PROX_ITERATIONS);
  }
  return variation;
}

// A convolution is a correlation with the kernel turned round, and its adjoint one with the kernel
// as it is. With open edges the unknown image is larger than the observed, and nothing wraps.
void open_deblur_target(SEXP handle, SEXP spec, Target *target) {
  static const char *const edges[] = {"periodic", "open", NULL};
  DeblurModel *const model = take_memory(handle, 1, sizeof(DeblurModel));
  Shape seen;
  Shape span;
  model->observed = read_matrix(spec, "image", &seen);
  const double *const kernel = read_matrix(spec, "kernel", &span);
  const bool periodic = choice_field(spec, "edges", edges) == 0;
  const Shape unknown =
      periodic ? seen : (Shape){seen.rows + span.rows - 1, seen.columns + span.columns - 1};
  if (unknown.rows * unknown.columns != target->dim ||
      (periodic && (span.rows > seen.rows || span.columns > seen.columns))) {
    fail("The target's `image`, `kernel` and `dim` do not match. Was it edited by hand?");
  }
  const double noise_sd = number_field(spec, "noise_sd", DBL_MIN, INFINITY);
  model->precision = 1 / (noise_sd * noise_sd);
  model->ridge = number_field(spec, "ridge", 0, DBL_MAX);
  model->variation = read_variation(spec, unknown);

  const size_t count = span.rows * span.columns;
  double *const turned = take_vector(R_NilValue, NULL, count);
  for (size_t k = 0; k < count; k++) {
    turned[k] = kernel[count - 1 - k];
  }
  const size_t top = periodic ? (span.rows - 1) / 2 : 0;
  const size_t left = periodic ? (span.columns - 1) / 2 : 0;
  model->forward = (Blur){.source = unknown,
                          .result = seen,
                          .weights = span,
                          .top = top,
                          .left = left,
                          .periodic = periodic};
  model->adjoint = (Blur){.source = seen,
                          .result = unknown,
                          .weights = span,
                          .top = span.rows - 1 - top,
                          .left = span.columns - 1 - left,
                          .periodic = periodic};
  const Resources resources = resources_of(handle);
  plan_blur(&resources, image_kernels(target->kernels->backend), turned, &model->forward);
  plan_blur(&resources, image_kernels(target->kernels->backend), kernel, &model->adjoint);
  target->table = &deblur_table;
  target->model = model;
  size_deblur_scratch(target);
}
