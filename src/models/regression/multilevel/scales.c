#include "models/regression/multilevel/scales.h"

// A term, with the places of its parameters among the scales and of its work space.
typedef struct {
  const GroupTerm *term;
  size_t first;
  double *work;
} TermPlace;

static TermPlace first_term(const Evaluation *evaluation, size_t p) {
  const MultilevelModel *const model = evaluation->model;
  return (TermPlace){model->terms, model->auxiliary_scales, evaluation->points[p].covariance_work};
}

static TermPlace next_term(TermPlace at) {
  return (TermPlace){at.term + 1, at.first + triangle_length(at.term->size),
                     at.work + covariance_work_length(at.term->size)};
}

static double log_unit(const Evaluation *evaluation, size_t p, TermPlace at) {
  return at.term->in_sigma ? evaluation->points[p].scales[0] : 0;
}

// The list of P's entries has no place for the auxiliary parameters.
static size_t precision_place(const MultilevelModel *model, size_t scale, size_t p) {
  return (scale - model->auxiliary_scales) * model->kernels->width + p;
}

// The uniform cubic B-spline, which goes on straight beyond its ends.
static double spline(const double *controls, double score, double *slope, double *bend) {
  const double last = QUANTILE_COUNT - 3;
  const double place = score + last / 2;
  const double inside = place > 0 ? (place < last ? place : last) : 0;
  const int piece = inside < last ? (int)inside : (int)last - 1;
  const double *const c = controls + piece;
  const double t = inside - piece;
  const double first = (c[2] - c[0]) / 2;
  const double second = c[2] - 2 * c[1] + c[0];
  const double third = c[3] - 3 * (c[2] - c[1]) - c[0];
  *slope = first + t * (second + t * third / 2);
  *bend = place == inside ? second + t * third : 0;
  return c[1] + second / 6 + t * (first + t * (second / 2 + t * third / 6)) +
         *slope * (place - inside);
}

static double scale_offset(const MultilevelModel *model, size_t i, const double *u, double *slope,
                           double *bend) {
  double score = 0;
  for (size_t k = 0; k < model->scale_count; k++) {
    score += model->scale_root[k * model->scale_count + i] * u[k];
  }
  return spline(model->quantiles + i * QUANTILE_COUNT, score, slope, bend);
}

double first_scale(const Target *target, const double *x, double along, double *gradient) {
  const MultilevelModel *const model = target->model;
  double slope;
  double bend;
  const double offset = scale_offset(model, 0, x + model->map.size, &slope, &bend);
  for (size_t k = 0; gradient && k < model->scale_count; k++) {
    gradient[model->map.size + k] += along * slope * model->scale_root[k * model->scale_count];
  }
  return model->scale_center[0] + offset;
}

void find_scales(const Evaluation *evaluation, size_t p, const double *u) {
  const MultilevelModel *const model = evaluation->model;
  const size_t count = model->scale_count;
  const PointWork *const point = &evaluation->points[p];
  double *const scales = point->scales;
  double *const precisions = evaluation->shared.precisions;
  double log_scale = 0;
  for (size_t i = 0; i < count; i++) {
    const double offset = scale_offset(model, i, u, &point->slopes[i], &point->bends[i]);
    scales[i] = model->scale_center[i] + offset;
    log_scale += model->powers[i] * offset;
  }
  evaluation->shared.scale[p] = exp(log_scale);
  for (size_t k = 0; k < model->map.correction.count; k++) {
    const int i = model->map.correction.scales[k];
    evaluation->shared.features[k * model->kernels->width + p] =
        tanh(scales[i] - model->scale_center[i]);
  }
  for (TermPlace at = first_term(evaluation, p); at.first < count; at = next_term(at)) {
    factor_covariance(at.term, scales + at.first, log_unit(evaluation, p, at), at.work);
    write_precision(at.term, at.work, model->kernels->width,
                    precisions + precision_place(model, at.first, p));
  }
  for (size_t j = 0; j < model->coefficients.count + model->locations; j++) {
    precisions[precision_place(model, count + j, p)] = model->prior_stand_ins[j];
  }
}

double scale_potential(const Evaluation *evaluation, size_t p) {
  const MultilevelModel *const model = evaluation->model;
  const double *const scales = evaluation->points[p].scales;
  double sum = coefficient_potential(&model->others, evaluation->points[p].auxiliary) +
               auxiliary_potential(evaluation->target, &model->others.auxiliary,
                                   evaluation->points[p].auxiliary);
  for (TermPlace at = first_term(evaluation, p); at.first < model->scale_count;
       at = next_term(at)) {
    sum += covariance_potential(at.term, scales + at.first, log_unit(evaluation, p, at), at.work);
  }
  for (size_t i = 0; i < model->scale_count; i++) {
    sum -= log(evaluation->points[p].slopes[i]);
  }
  return sum;
}

void finish_scale_gradient(const Evaluation *evaluation, size_t p, double *out) {
  const MultilevelModel *const model = evaluation->model;
  const size_t count = model->scale_count;
  const PointWork *const point = &evaluation->points[p];
  const double *const scales = point->scales;
  double *const gradient = point->scale_gradient;
  for (TermPlace at = first_term(evaluation, p); at.first < count; at = next_term(at)) {
    const double *const slopes =
        evaluation->shared.precision_slopes + precision_place(model, at.first, p);
    const double along_unit = covariance_gradient(at.term, scales + at.first, model->kernels->width,
                                                  slopes, at.work, gradient + at.first);
    gradient[0] += at.term->in_sigma ? along_unit : 0;
  }
  for (size_t k = 0; k < model->map.correction.count; k++) {
    const size_t lane = k * model->kernels->width + p;
    const double feature = evaluation->shared.features[lane];
    gradient[model->map.correction.scales[k]] +=
        (1 - feature * feature) * evaluation->shared.feature_slopes[lane];
  }
  for (size_t i = 0; i < count; i++) {
    gradient[i] += model->powers[i] * evaluation->shared.log_scale_slope[p];
    gradient[i] = gradient[i] * point->slopes[i] - point->bends[i] / point->slopes[i];
  }
  for (size_t k = 0; k < count; k++) {
    out[k] = 0;
    for (size_t i = 0; i < count; i++) {
      out[k] += model->scale_root[k * count + i] * gradient[i];
    }
  }
}

void write_covariances(const Evaluation *evaluation, size_t p, double *out) {
  const MultilevelModel *const model = evaluation->model;
  for (TermPlace at = first_term(evaluation, p); at.first < model->scale_count;
       at = next_term(at)) {
    write_covariance(at.term, at.work, out + at.first);
  }
}
