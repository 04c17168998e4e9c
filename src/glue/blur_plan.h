// Chooses how to compute a blur, and prepares what that needs.
#ifndef PDMP_GLUE_BLUR_PLAN_H
#define PDMP_GLUE_BLUR_PLAN_H

#include "glue/memory.h"
#include "targets/blur.h"

// Completes a blur whose shapes, offsets and edges are set. The weights are column-major.
void plan_blur(SEXP handle, const Kernels *kernels, const double *weights, Blur *blur);

#endif
