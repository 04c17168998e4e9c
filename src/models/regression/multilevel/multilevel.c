// The potential of a multilevel regression, its gradient and its variables: see model.h.
#include "models/regression/multilevel/scales.h"

enum { LAST_ASKED = 2 };

static size_t location_column(const MultilevelModel *model) {
  return (size_t)model->columns[model->map.size - 1];
}

// Lanes with no point repeat the first, so that they hold ordinary numbers.
static void find_latent(const Evaluation *evaluation, const double *const *x) {
  const MultilevelModel *const model = evaluation->model;
  const ScoreWork *const shared = &evaluation->shared;
  const size_t width = model->kernels->width;
  const double *positions[MOST_POINTS];
  for (size_t p = 0; p < width; p++) {
    positions[p] = x[p < evaluation->count ? p : 0];
    if (p < evaluation->count) {
      find_scales(evaluation, p, x[p] + model->map.size);
      continue;
    }
    shared->scale[p] = shared->scale[0];
    for (size_t k = 0; k < model->map.precision_count; k++) {
      shared->precisions[k * width + p] = shared->precisions[k * width];
    }
    for (size_t k = 0; k < model->map.correction.count; k++) {
      shared->features[k * width + p] = shared->features[k * width];
    }
  }
  model->kernels->find_latent(&model->map, positions, shared);
  for (size_t p = 0; p < evaluation->count; p++) {
    for (size_t j = 0; j < model->coefficients.count; j++) {
      evaluation->points[p].coefficients[j] = shared->latent[(size_t)model->columns[j] * width + p];
    }
    if (model->locations) {
      evaluation->points[p].auxiliary[0] = shared->latent[location_column(model) * width + p];
    }
  }
}

// The coefficients and effects are written as they are, and the first are then put on their scale.
static const KnownPoint *remember(const Evaluation *evaluation, size_t p, const double *x) {
  const MultilevelModel *const model = evaluation->model;
  const PointWork *const point = &evaluation->points[p];
  const size_t spare = !point->flags[LAST_ASKED];
  const KnownPoint *const known = &point->known[spare];
  const double *const latent = evaluation->shared.latent + p;
  const size_t width = model->kernels->width;
  for (size_t j = 0; j < model->map.effects; j++) {
    known->variables[model->map.places[j]] = latent[j * width];
  }
  double *const scales = known->variables + model->map.size;
  constrain_regression(&model->coefficients, point->coefficients, known->variables,
                       &model->others.auxiliary, point->auxiliary, scales - model->locations);
  for (size_t k = 1; k < model->others.predictor_count; k++) {
    const Coefficients *const later = &model->others.coefficients[k];
    constrain_coefficients(later, point->auxiliary + later->first,
                           scales - model->locations + later->first);
  }
  write_covariances(evaluation, p, scales);
  memcpy(known->position, x, evaluation->target->dim * sizeof(double));
  point->flags[spare] = true;
  return known;
}

static void find_potentials(const Evaluation *evaluation, const double *const *x,
                            double *const *out) {
  const MultilevelModel *const model = evaluation->model;
  find_latent(evaluation, x);
  model->kernels->add_prior(&model->map, &evaluation->shared);
  if (model->gram) {
    model->kernels->add_gram(model->gram, &evaluation->shared);
  } else {
    add_row_losses(evaluation);
  }
  for (size_t p = 0; p < evaluation->count; p++) {
    *out[p] = evaluation->shared.potential[p] + scale_potential(evaluation, p) +
              prior_potential(&model->coefficients, evaluation->points[p].coefficients);
    remember(evaluation, p, x[p]);
  }
}

static void find_gradients(const Evaluation *evaluation, const double *const *x, bool rough,
                           double *const *out) {
  const MultilevelModel *const model = evaluation->model;
  const size_t width = model->kernels->width;
  double *const gradient = evaluation->shared.gradient;
  find_latent(evaluation, x);
  model->kernels->add_prior(&model->map, &evaluation->shared);
  for (size_t p = 0; p < evaluation->count; p++) {
    const PointWork *const point = &evaluation->points[p];
    memset(point->auxiliary_gradient, 0, (model->locations + model->scale_count) * sizeof(double));
    add_coefficient_gradient(&model->others, point->auxiliary, point->auxiliary_gradient);
    add_auxiliary_gradient(evaluation->target, &model->others.auxiliary, point->auxiliary,
                           point->auxiliary_gradient);
    memset(point->coefficient_gradient, 0, model->coefficients.count * sizeof(double));
    add_prior_gradient(&model->coefficients, point->coefficients, point->coefficient_gradient);
  }
  if (model->gram) {
    model->kernels->add_gram(model->gram, &evaluation->shared);
    model->kernels->finish_gram(model->gram, &evaluation->shared);
  } else {
    add_row_gradients(evaluation, rough);
  }
  for (size_t p = 0; p < evaluation->count; p++) {
    for (size_t j = 0; j < model->coefficients.count; j++) {
      gradient[(size_t)model->columns[j] * width + p] +=
          evaluation->points[p].coefficient_gradient[j];
    }
    if (model->locations) {
      gradient[location_column(model) * width + p] += evaluation->points[p].auxiliary_gradient[0];
    }
  }
  model->kernels->pull_back(&model->map, &evaluation->shared);
  for (size_t p = 0; p < evaluation->count; p++) {
    for (size_t j = 0; j < model->map.size; j++) {
      out[p][model->map.places[j]] = gradient[j * width + p];
    }
    finish_scale_gradient(evaluation, p, out[p] + model->map.size);
  }
}

typedef enum { POTENTIAL, GRADIENT, ROUGH_GRADIENT } Wanted;

static void evaluate(const Target *target, const PointBatch *batch, Wanted wanted) {
  const size_t width = ((const MultilevelModel *)target->model)->kernels->width;
  for (size_t first = 0; first < batch->count; first += width) {
    const size_t left = batch->count - first;
    Evaluation evaluation;
    lay_out(target, left < width ? left : width, batch->scratch + first, &evaluation);
    if (wanted == POTENTIAL) {
      find_potentials(&evaluation, batch->x + first, batch->out + first);
    } else {
      find_gradients(&evaluation, batch->x + first, wanted == ROUGH_GRADIENT, batch->out + first);
    }
  }
}

static void potentials(const Target *target, const PointBatch *batch) {
  evaluate(target, batch, POTENTIAL);
}

static void gradients(const Target *target, const PointBatch *batch) {
  evaluate(target, batch, GRADIENT);
}

static void rough_gradients(const Target *target, const PointBatch *batch) {
  evaluate(target, batch, ROUGH_GRADIENT);
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  const size_t bytes = target->dim * sizeof(double);
  Evaluation evaluation;
  lay_out(target, 1, &scratch, &evaluation);
  const PointWork *const point = &evaluation.points[0];
  const KnownPoint *known = NULL;
  for (size_t k = 0; k < 2; k++) {
    if (point->flags[k] && memcmp(point->known[k].position, x, bytes) == 0) {
      known = &point->known[k];
    }
  }
  if (!known) {
    find_latent(&evaluation, &x);
    known = remember(&evaluation, 0, x);
  }
  point->flags[LAST_ASKED] = known != point->known;
  memcpy(out, known->variables, bytes);
}

const TargetTable multilevel_table = {
    .potential = potential_by_batch,
    .gradient = gradient_by_batch,
    .rough_gradient = rough_gradient_by_batch,
    .constrain = constrain,
    .batch = &(const BatchTable){potentials, gradients, rough_gradients}};

const TargetTable linear_multilevel_table = {.potential = potential_by_batch,
                                             .gradient = gradient_by_batch,
                                             .constrain = constrain,
                                             .batch =
                                                 &(const BatchTable){potentials, gradients, NULL}};
