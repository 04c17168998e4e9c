#include "simd/portable.h"

#include "models/regression/latent/kernels/backend.h"
