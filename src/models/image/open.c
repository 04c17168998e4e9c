#include "models/image/open.h"

#include <float.h>

#include "models/image/blur_plan.h"
#include "models/image/deblur.h"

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
