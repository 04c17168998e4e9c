#include "simd/avx2.h"

#ifdef BACKEND
#include "models/regression/latent/kernels/backend.h"
#endif
