#include "models/glm/multilevel/scales.h"

// A term, with the places of its parameters among the scales and of its work space.
typedef struct {
  const GroupTerm *term;
  size_t first;
  double *work;
} TermPlace;

static TermPlace first_term(const Evaluation *evaluation, size_t p) {
  const MultilevelModel *const model = evaluation->model;
  return (TermPlace){model->terms, model->auxiliary.block.count,
                     evaluation->points[p].covariance_work};
}

static TermPlace next_term(TermPlace at) {
  return (TermPlace){at.term + 1, at.first + triangle_length(at.term->size),
                     at.work + covariance_work_length(at.term->size)};
}

static double log_unit(const Evaluation *evaluation, size_t p) {
  return evaluation->model->gram ? evaluation->points[p].scales[0] : 0;
}

// The list of P's entries has no place for the auxiliary parameters.
static size_t precision_place(const MultilevelModel *model, size_t scale, size_t p) {
  return (scale - model->auxiliary.block.count) * model->kernels->width + p;
}

void find_scales(const Evaluation *evaluation, size_t p, const double *u) {
  const MultilevelModel *const model = evaluation->model;
  const size_t count = model->scale_count;
  double *const scales = evaluation->points[p].scales;
  double *const precisions = evaluation->shared.precisions;
  double log_scale = 0;
  for (size_t i = 0; i < count; i++) {
    double offset = 0;
    for (size_t k = 0; k < count; k++) {
      offset += model->scale_root[k * count + i] * u[k];
    }
    scales[i] = model->scale_center[i] + offset;
    log_scale += model->powers[i] * offset;
  }
  evaluation->shared.scale[p] = exp(log_scale);
  for (TermPlace at = first_term(evaluation, p); at.first < count; at = next_term(at)) {
    factor_covariance(at.term, scales + at.first, log_unit(evaluation, p), at.work);
    write_precision(at.term, at.work, model->kernels->width,
                    precisions + precision_place(model, at.first, p));
  }
  for (size_t j = 0; j < model->coefficients.count; j++) {
    precisions[precision_place(model, count + j, p)] = model->prior_stand_ins[j];
  }
}

double scale_potential(const Evaluation *evaluation, size_t p) {
  const MultilevelModel *const model = evaluation->model;
  const double *const scales = evaluation->points[p].scales;
  double sum = auxiliary_potential(evaluation->target, &model->auxiliary, scales);
  for (TermPlace at = first_term(evaluation, p); at.first < model->scale_count;
       at = next_term(at)) {
    sum += covariance_potential(at.term, scales + at.first, log_unit(evaluation, p), at.work);
  }
  return sum;
}

void finish_scale_gradient(const Evaluation *evaluation, size_t p, double *out) {
  const MultilevelModel *const model = evaluation->model;
  const size_t count = model->scale_count;
  const double *const scales = evaluation->points[p].scales;
  double *const gradient = evaluation->points[p].scale_gradient;
  add_auxiliary_gradient(evaluation->target, &model->auxiliary, scales, gradient);
  for (TermPlace at = first_term(evaluation, p); at.first < count; at = next_term(at)) {
    const double *const slopes =
        evaluation->shared.precision_slopes + precision_place(model, at.first, p);
    const double along_unit = covariance_gradient(at.term, scales + at.first, model->kernels->width,
                                                  slopes, at.work, gradient + at.first);
    gradient[0] += model->gram ? along_unit : 0;
  }
  for (size_t i = 0; i < count; i++) {
    gradient[i] += model->powers[i] * evaluation->shared.log_scale_slope[p];
  }
  for (size_t k = 0; k < count; k++) {
    out[k] = 0;
    for (size_t i = 0; i < count; i++) {
      out[k] += model->scale_root[k * count + i] * gradient[i];
    }
  }
}

void constrain_scales(const Evaluation *evaluation, size_t p, double *out) {
  const MultilevelModel *const model = evaluation->model;
  constrain_auxiliary(&model->auxiliary, evaluation->points[p].scales, out);
  for (TermPlace at = first_term(evaluation, p); at.first < model->scale_count;
       at = next_term(at)) {
    write_covariance(at.term, at.work, out + at.first);
  }
}
