// Cuts a chain's scratch into the arrays of an evaluation.
#include "models/regression/multilevel/model.h"

// With no `start` it only measures.
typedef struct {
  double *start;
  size_t used;
} Cutter;

static double *cut(Cutter *cutter, size_t length) {
  cutter->used += padded(length);
  return cutter->start ? cutter->start + (cutter->used - padded(length)) : NULL;
}

static void cut_point(const Target *target, Cutter *cutter, PointWork *out) {
  const MultilevelModel *const model = target->model;
  // Room for the coefficients of all predictors, and for their offsets.
  const size_t columns =
      model->coefficients.count + model->locations + model->auxiliary_scales + MOST_PREDICTORS;
  size_t covariance_length = 0;
  for (size_t t = 0; t < model->term_count; t++) {
    covariance_length += covariance_work_length(model->terms[t].size);
  }
  out->auxiliary = cut(cutter, model->locations + model->scale_count);
  out->auxiliary_gradient = cut(cutter, model->locations + model->scale_count);
  out->scales = cutter->start ? out->auxiliary + model->locations : NULL;
  out->scale_gradient = cutter->start ? out->auxiliary_gradient + model->locations : NULL;
  out->slopes = cut(cutter, model->scale_count);
  out->bends = cut(cutter, model->scale_count);
  out->covariance_work = cut(cutter, covariance_length);
  out->coefficients = cut(cutter, columns);
  out->coefficient_gradient = cut(cutter, columns);
  out->block_gradient = cut(cutter, columns);
  out->row_scratch = cut(cutter, columns * ROW_SCRATCH / sizeof(double));
  for (size_t k = 0; k < 2; k++) {
    out->known[k].position = cut(cutter, target->dim);
    out->known[k].variables = cut(cutter, target->dim);
  }
  out->flags = (bool *)cut(cutter, 1);
}

static void cut_shared(const MultilevelModel *model, Cutter *cutter, Evaluation *out) {
  const size_t width = model->kernels->width;
  const ScoreMap *const map = &model->map;
  ScoreWork *const work = &out->shared;
  work->scale = cut(cutter, width);
  work->log_scale_slope = cut(cutter, width);
  work->potential = cut(cutter, width);
  work->precisions = cut(cutter, width * map->precision_count);
  work->precision_slopes = cut(cutter, width * map->precision_count);
  work->features = cut(cutter, width * map->correction.count);
  work->feature_slopes = cut(cutter, width * map->correction.count);
  work->factor = cut(cutter, width * sparse_entries(&map->live));
  work->factor_slopes = cut(cutter, width * sparse_entries(&map->live));
  double **const vectors[] = {&work->offsets,     &work->latent,      &work->gradient,
                              &work->mean_scores, &work->newton_step, &work->sent[0],
                              &work->sent[1],     &work->received[0], &work->received[1]};
  for (size_t k = 0; k < sizeof(vectors) / sizeof(vectors[0]); k++) {
    *vectors[k] = cut(cutter, width * map->size);
  }
  double **const corrected[] = {&work->sides[0], &work->sides[1], &work->coordinates, &work->radii};
  for (size_t k = 0; k < sizeof(corrected) / sizeof(corrected[0]); k++) {
    *corrected[k] = cut(cutter, map->correction.shifts ? width * map->mapped : 0);
  }
  out->block = cut(cutter, model->gram ? 0 : width * BLOCK_ROWS);
}

size_t multilevel_scratch_bytes(const Target *target) {
  Cutter cutter = {0};
  Evaluation unused;
  cut_point(target, &cutter, &unused.points[0]);
  cut_shared(target->model, &cutter, &unused);
  return cutter.used * sizeof(double);
}

void lay_out(const Target *target, size_t count, void *const *scratch, Evaluation *out) {
  out->target = target;
  out->model = target->model;
  out->count = count;
  for (size_t p = 0; p < count; p++) {
    Cutter cutter = {scratch[p], 0};
    cut_point(target, &cutter, &out->points[p]);
    if (p == 0) {
      cut_shared(out->model, &cutter, out);
    }
  }
}
