#include "simd/avx2.h"

#ifdef BACKEND
#include "core/coordinates/kernels/backend.h"
#endif
