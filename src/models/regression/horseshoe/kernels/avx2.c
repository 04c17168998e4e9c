#include "simd/avx2.h"

#ifdef BACKEND
#include "models/regression/horseshoe/kernels/backend.h"
#endif
