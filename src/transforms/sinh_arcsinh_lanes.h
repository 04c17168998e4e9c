// The Correction of sinh_arcsinh.h on vectors, its derivative in reverse mode, and its inverse.
#ifndef PDMP_TRANSFORMS_SINH_ARCSINH_LANES_H
#define PDMP_TRANSFORMS_SINH_ARCSINH_LANES_H

#include "simd/lane_arrays.h"
#include "simd/lane_math.h"
#include "transforms/sinh_arcsinh.h"

// Each loop is short, so that a processor can overlap the slow operations of many columns.
INLINE void combine_features(const Correction *correction, const double *table,
                             const Lanes *features, Lanes *out) {
  const size_t count = correction->size;
  for (size_t j = 0; j < count; j++) {
    out[j] = lanes_of(table[j]);
  }
  for (size_t k = 0; k < correction->feature_count; k++) {
    table += count;
    for (size_t j = 0; j < count; j++) {
      out[j] += table[j] * features[k];
    }
  }
}

// Turns u into z in place, and returns the log determinant.
KERNEL Lanes apply_correction(const Correction *correction, const CorrectionWork *work, Lanes *z) {
  const size_t count = correction->size;
  const Lanes *const features = lanes_at(work->features);
  Lanes *const right = lanes_at(work->right);
  Lanes *const left = lanes_at(work->left);
  Lanes *const coordinates = lanes_at(work->coordinates);
  Lanes *const radii = lanes_at(work->radii);
  combine_features(correction, correction->log_rights, features, right);
  combine_features(correction, correction->log_lefts, features, left);
  for (size_t j = 0; j < count; j++) {
    coordinates[j] = z[j];
    radii[j] = lanes_sqrt(z[j] * z[j] + 4);
  }
  for (size_t j = 0; j < count; j++) {
    right[j] = lanes_exp(right[j]) * 0.5;
    left[j] = lanes_exp(left[j]) * 0.5;
  }
  combine_features(correction, correction->shifts, features, z);
  Lanes log_det = lanes_of(0);
  Lanes product = lanes_of(1);
  for (size_t j = 0; j < count; j++) {
    const Lanes sum = right[j] + left[j];
    const Lanes gap = right[j] - left[j];
    z[j] += sum * coordinates[j] + gap * (radii[j] - 2);
    product *= sum + gap * coordinates[j] / radii[j];
    log_det += lanes_take_exponent(&product);
  }
  return log_det + lanes_log(product);
}

// Turns the gradient in z into that in u, less the log determinant's, and finds the slopes in the
// features. On the way, `right` and `left` become the slopes in their logarithms, and `coordinates`
// those in the shifts.
KERNEL void reverse_correction(const Correction *correction, const CorrectionWork *work,
                               Lanes *gradient) {
  const size_t count = correction->size;
  Lanes *const right = lanes_at(work->right);
  Lanes *const left = lanes_at(work->left);
  Lanes *const radii = lanes_at(work->radii);
  Lanes *const coordinates = lanes_at(work->coordinates);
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
  for (size_t k = 0; k < correction->feature_count; k++) {
    Lanes sum = lanes_of(0);
    for (size_t j = 0, at = (k + 1) * count; j < count; j++, at++) {
      sum += correction->shifts[at] * coordinates[j] + correction->log_rights[at] * right[j] +
             correction->log_lefts[at] * left[j];
    }
    lanes_at(work->feature_slopes)[k] = sum;
  }
}

// Turns z into u in place, which is a root of a quadratic. The two slopes can differ by many orders
// of magnitude, so of its two forms this takes the one in which nothing cancels.
KERNEL void invert_correction(const Correction *correction, const CorrectionWork *work, Lanes *z) {
  const Lanes *const features = lanes_at(work->features);
  Lanes *const shifts = lanes_at(work->coordinates);
  combine_features(correction, correction->shifts, features, shifts);
  combine_features(correction, correction->log_rights, features, lanes_at(work->right));
  combine_features(correction, correction->log_lefts, features, lanes_at(work->left));
  for (size_t j = 0; j < correction->size; j++) {
    const Lanes right = lanes_exp(lanes_at(work->right)[j]);
    const Lanes left = lanes_exp(lanes_at(work->left)[j]);
    const Lanes gap = right - left;
    const Lanes rise = z[j] - shifts[j];
    const Lanes w = rise + gap;
    const Lanes a = (right + left) * w;
    const Lanes b = gap * lanes_sqrt(w * w + 4 * right * left);
    z[j] = lanes_select(a * b > 0, 2 * rise * (w + gap) / (a + b), (a - b) / (2 * right * left));
  }
}

#endif
