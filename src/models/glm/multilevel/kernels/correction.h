// The Correction of models/glm/multilevel/scores.h, and its derivative in reverse mode.
#ifndef PDMP_MODELS_GLM_MULTILEVEL_KERNELS_CORRECTION_H
#define PDMP_MODELS_GLM_MULTILEVEL_KERNELS_CORRECTION_H

#include "models/glm/multilevel/kernels/columns.h"
#include "models/glm/multilevel/scores.h"
#include "simd/lane_math.h"

// Turns the first `count` of `scores` from coordinates into z, and returns the log determinant.
KERNEL Lanes correct_scores(Correction correction, size_t count, const ScoreWork *work,
                            Lanes *scores) {
  const Lanes *const features = lanes_at(work->features);
  Lanes *const stretches = lanes_at(work->stretches);
  Lanes *const stretched = lanes_at(work->stretched);
  Lanes log_det = lanes_of(0);
  for (size_t j = 0; j < count; j++) {
    Lanes shift = lanes_of(0);
    Lanes log_stretch = lanes_of(0);
    for (size_t k = 0; k < correction.count; k++) {
      shift += correction.shifts[k * count + j] * features[k];
      log_stretch += correction.log_stretches[k * count + j] * features[k];
    }
    stretches[j] = lanes_exp(log_stretch);
    stretched[j] = stretches[j] * scores[j];
    scores[j] = stretched[j] + shift;
    log_det += log_stretch;
  }
  return log_det;
}

// Turns the gradient in z into that in the coordinates, and finds the slopes in the features.
KERNEL void reverse_correction(Correction correction, size_t count, const ScoreWork *work) {
  const Lanes *const stretches = lanes_at(work->stretches);
  const Lanes *const stretched = lanes_at(work->stretched);
  Lanes *const gradient = lanes_at(work->gradient);
  for (size_t k = 0; k < correction.count; k++) {
    Lanes sum = lanes_of(0);
    for (size_t j = 0; j < count; j++) {
      sum += correction.shifts[k * count + j] * gradient[j] +
             correction.log_stretches[k * count + j] * (gradient[j] * stretched[j] - 1);
    }
    lanes_at(work->feature_slopes)[k] = sum;
  }
  for (size_t j = 0; j < count; j++) {
    gradient[j] *= stretches[j];
  }
}

#endif
