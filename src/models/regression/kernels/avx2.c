#include "simd/avx2.h"

#ifdef BACKEND
#include "models/regression/kernels/backend.h"
#endif
