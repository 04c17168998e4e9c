// The Correction of models/regression/multilevel/scores.h, and its derivative in reverse mode.
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_KERNELS_CORRECTION_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_KERNELS_CORRECTION_H

#include "models/regression/multilevel/kernels/columns.h"
#include "models/regression/multilevel/scores.h"
#include "simd/lane_math.h"

// Each loop is short, so that a processor can overlap the slow operations of many columns.
INLINE void combine_features(const Correction *correction, const double *table, size_t count,
                             const Lanes *features, Lanes *out) {
  for (size_t j = 0; j < count; j++) {
    out[j] = lanes_of(table[j]);
  }
  for (size_t k = 0; k < correction->count; k++) {
    table += count;
    for (size_t j = 0; j < count; j++) {
      out[j] += table[j] * features[k];
    }
  }
}

// Turns the first `count` of `scores` from coordinates into z, and returns the log determinant.
KERNEL Lanes correct_scores(const Correction *correction, size_t count, const ScoreWork *work,
                            Lanes *scores) {
  const Lanes *const features = lanes_at(work->features);
  Lanes *const right = lanes_at(work->sides[0]);
  Lanes *const left = lanes_at(work->sides[1]);
  Lanes *const coordinates = lanes_at(work->coordinates);
  Lanes *const radii = lanes_at(work->radii);
  combine_features(correction, correction->log_rights, count, features, right);
  combine_features(correction, correction->log_lefts, count, features, left);
  for (size_t j = 0; j < count; j++) {
    coordinates[j] = scores[j];
    radii[j] = lanes_sqrt(scores[j] * scores[j] + 4);
  }
  for (size_t j = 0; j < count; j++) {
    right[j] = lanes_exp(right[j]) * 0.5;
    left[j] = lanes_exp(left[j]) * 0.5;
  }
  combine_features(correction, correction->shifts, count, features, scores);
  Lanes log_det = lanes_of(0);
  Lanes product = lanes_of(1);
  for (size_t j = 0; j < count; j++) {
    const Lanes sum = right[j] + left[j];
    const Lanes gap = right[j] - left[j];
    scores[j] += sum * coordinates[j] + gap * (radii[j] - 2);
    product *= sum + gap * coordinates[j] / radii[j];
    log_det += lanes_take_exponent(&product);
  }
  return log_det + lanes_log(product);
}

// Turns the gradient in z into that in the coordinates, and finds the slopes in the features. The
// sides become the slopes in their logarithms.
KERNEL void reverse_correction(const Correction *correction, size_t count, const ScoreWork *work) {
  Lanes *const right = lanes_at(work->sides[0]);
  Lanes *const left = lanes_at(work->sides[1]);
  Lanes *const radii = lanes_at(work->radii);
  Lanes *const coordinates = lanes_at(work->coordinates);
  Lanes *const gradient = lanes_at(work->gradient);
  for (size_t j = 0; j < count; j++) {
    const Lanes u = coordinates[j];
    const Lanes inverse = 1 / radii[j];
    const Lanes gap = right[j] - left[j];
    const Lanes slope = right[j] + left[j] + gap * u * inverse;
    const Lanes share = inverse / slope;
    const Lanes along_z = coordinates[j] = gradient[j];
    right[j] *= along_z * (u + radii[j] - 2) - (radii[j] + u) * share;
    left[j] *= along_z * (u - radii[j] + 2) - (radii[j] - u) * share;
    gradient[j] = along_z * slope - 4 * gap * share * inverse * inverse;
  }
  for (size_t k = 0; k < correction->count; k++) {
    Lanes sum = lanes_of(0);
    for (size_t j = 0, at = (k + 1) * count; j < count; j++, at++) {
      sum += correction->shifts[at] * coordinates[j] + correction->log_rights[at] * right[j] +
             correction->log_lefts[at] * left[j];
    }
    lanes_at(work->feature_slopes)[k] = sum;
  }
}

#endif
