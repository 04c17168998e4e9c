// An image x, given y = A x + noise for a blur A. The potential is
//   precision |A x - y|^2 / 2 + the prior term of models/image/variation.h + ridge |x|^2 / 2.
#ifndef PDMP_MODELS_IMAGE_DEBLUR_H
#define PDMP_MODELS_IMAGE_DEBLUR_H

#include "core/target/target.h"
#include "models/image/variation.h"

typedef struct {
  const double *observed;
  Blur forward, adjoint;
  Variation variation;
  double precision, ridge; // a precision of 0 leaves the prior
} DeblurModel;

extern const TargetTable deblur_table;

// Sets the scratch sizes of a target whose model is complete.
void size_deblur_scratch(Target *target);

#endif
