// Chooses how to compute a blur, and prepares what that needs.
#ifndef PDMP_MODELS_IMAGE_BLUR_PLAN_H
#define PDMP_MODELS_IMAGE_BLUR_PLAN_H

#include "core/allocator.h"
#include "models/image/blur.h"

// Completes a blur whose shapes, offsets and edges are set. The weights are column-major.
void plan_blur(const Resources *resources, const ImageKernels *kernels, const double *weights,
               Blur *blur);

#endif
