#include "simd/avx2.h"

#ifdef BACKEND
#include "distributions/kernels/backend.h"
#endif
