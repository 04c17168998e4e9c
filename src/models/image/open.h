// Opens the image model: see models/models.h.
#ifndef PDMP_MODELS_IMAGE_OPEN_H
#define PDMP_MODELS_IMAGE_OPEN_H

#include "core/target/target.h"
#include "r/memory.h"

void open_deblur_target(SEXP handle, SEXP spec, Target *target);

#endif
