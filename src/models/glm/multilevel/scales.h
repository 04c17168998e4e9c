// The scales of a multilevel regression at point p of an evaluation: see model.h.
#ifndef PDMP_MODELS_GLM_MULTILEVEL_SCALES_H
#define PDMP_MODELS_GLM_MULTILEVEL_SCALES_H

#include "models/glm/multilevel/model.h"

// Finds them from u, and puts s, the entries of P and the features in the point's lane. The others
// need this.
void find_scales(const Evaluation *evaluation, size_t p, const double *u);

// The terms of the potential that hold no coefficient and no effect.
double scale_potential(const Evaluation *evaluation, size_t p);

// Completes the point's `scale_gradient` from the slopes in its lane, and writes the gradient in u.
void finish_scale_gradient(const Evaluation *evaluation, size_t p, double *out);

// As users see them.
void constrain_scales(const Evaluation *evaluation, size_t p, double *out);

#endif
