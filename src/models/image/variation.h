// The prior term of an image: weight times its total variation, or the Moreau-Yosida envelope of
// that product. Differences are forward ones, and none crosses an edge.
#ifndef PDMP_MODELS_IMAGE_VARIATION_H
#define PDMP_MODELS_IMAGE_VARIATION_H

#include "models/image/blur.h"

typedef struct {
  Shape shape;
  bool isotropic;
  double weight, smoothing;
  // Of the solver for the proximal point, or 0 without smoothing. A fixed number from a cold start
  // keeps the result a function of the image alone, as the Metropolis filter needs.
  size_t iterations;
} Variation;

typedef struct {
  const double *image;
  // One of these is NULL. `gradient` receives that of the term plus ridge times the image, and
  // `values` the share of each column in the term.
  double *gradient, *values;
  double ridge;
} VariationOperands;

// The doubles of work space that each thread needs.
size_t variation_work_length(const Variation *variation);

// Thread t has the work space at work + t work_stride.
void variation_apply(const Variation *variation, Team team, Strip strip, VariationOperands operands,
                     double *work, size_t work_stride);

#endif
