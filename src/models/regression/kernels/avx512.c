#include "simd/avx512.h"

#ifdef BACKEND
#include "models/regression/kernels/backend.h"
#endif
