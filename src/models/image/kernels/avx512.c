#include "simd/avx512.h"

#ifdef BACKEND
#include "models/image/kernels/backend.h"
#endif
