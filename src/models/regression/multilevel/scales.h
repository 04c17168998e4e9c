// The scales of a multilevel regression at point p of an evaluation: see model.h.
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_SCALES_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_SCALES_H

#include "models/regression/multilevel/model.h"

// Finds them from u, and puts s, the entries of P and the features in the point's lane. The others
// need this.
void find_scales(const Evaluation *evaluation, size_t p, const double *u);

// The terms of the potential that hold no coefficient and no effect.
double scale_potential(const Evaluation *evaluation, size_t p);

// Completes the point's `scale_gradient` from the slopes in its lane, and writes the gradient in u.
void finish_scale_gradient(const Evaluation *evaluation, size_t p, double *out);

// Writes them at their places among the scales.
void write_covariances(const Evaluation *evaluation, size_t p, double *out);

// The first scale at a position. Unless `gradient` is NULL, it gains `along` times that of the
// scale.
double first_scale(const Target *target, const double *x, double along, double *gradient);

#endif
