#include "simd/avx512.h"

#ifdef BACKEND
#include "distributions/kernels/backend.h"
#endif
