// The terms of the potential that hold the group effects.
#ifndef PDMP_MODELS_GLM_MULTILEVEL_KERNELS_TERMS_H
#define PDMP_MODELS_GLM_MULTILEVEL_KERNELS_TERMS_H

#include "models/glm/multilevel/kernels/factor.h"
#include "models/glm/multilevel/kernels/kernels.h"

KERNEL void add_prior(const ScoreMap *given, const ScoreWork *work) {
  const ScoreMap map = *given;
  const Lanes *const x = lanes_at(work->latent);
  const Lanes *const precisions = lanes_at(work->precisions);
  Lanes *const gradient = lanes_at(work->gradient);
  Lanes *const slopes = lanes_at(work->precision_slopes);
  memset(gradient, 0, map.size * sizeof(Lanes));
  memset(slopes, 0, map.precision_count * sizeof(Lanes));
  Lanes twice = lanes_of(0);
  for (size_t j = 0; j < map.effects; j++) {
    const int first = map.prior_firsts[j];
    Lanes own = gradient[j] + precisions[first] * x[j];
    slopes[first] += 0.5 * x[j] * x[j];
    for (int a = 1; a < map.prior_counts[j]; a++) {
      own += precisions[first + a] * x[j + a];
      gradient[j + a] += precisions[first + a] * x[j];
      slopes[first + a] += x[j] * x[j + a];
    }
    gradient[j] = own;
    twice += own * x[j];
  }
  *lanes_at(work->potential) += 0.5 * twice;
  *lanes_at(work->log_scale_slope) = lanes_of(0);
}

KERNEL void add_gram(const Gram *gram, const ScoreWork *work) {
  const Sparse h = gram->h;
  const Lanes scale = *lanes_at(work->scale);
  const Lanes *const offsets = lanes_at(work->offsets);
  Lanes *const gradient = lanes_at(work->gradient);
  Lanes sum = lanes_of(gram->squares / 2);
  for (size_t j = 0; j < h.columns; j++) {
    const Lanes scaled = scale * offsets[j];
    const Lanes diagonal = h.values[h.starts[j]] * offsets[j];
    const int end = h.starts[j + 1];
    Lanes below = lanes_of(-gram->slope[j]);
    for (int at = h.starts[j] + 1; at < end; at++) {
      below += h.values[at] * offsets[h.index[at]];
      gradient[h.index[at]] += h.values[at] * scaled;
    }
    gradient[j] += scale * (below + diagonal);
    sum += offsets[j] * (below + 0.5 * diagonal);
  }
  *lanes_at(work->potential) += scale * sum;
  *lanes_at(work->log_scale_slope) += scale * sum;
}

INLINE Lanes times_value(const GroupRows *rows, size_t at, Lanes x) {
  if (rows->values) {
    x *= rows->values[at];
  }
  return x;
}

KERNEL void predict(const GroupRows *given, size_t first, size_t count, const double *latent,
                    double *out) {
  const GroupRows rows = *given;
  const Lanes *const x = (const Lanes *)latent;
  for (size_t i = 0, at = first * rows.width; i < count; i++) {
    Lanes sum = lanes_of(0);
    for (size_t k = 0; k < rows.width; k++, at++) {
      sum += times_value(&rows, at, x[rows.index[at]]);
    }
    lanes_at(out)[i] = sum;
  }
}

KERNEL void add_slopes(const GroupRows *given, size_t first, size_t count, const double *slopes,
                       double *gradient) {
  const GroupRows rows = *given;
  for (size_t i = 0, at = first * rows.width; i < count; i++) {
    const Lanes slope = ((const Lanes *)slopes)[i];
    for (size_t k = 0; k < rows.width; k++, at++) {
      lanes_at(gradient)[rows.index[at]] += times_value(&rows, at, slope);
    }
  }
}

#endif
