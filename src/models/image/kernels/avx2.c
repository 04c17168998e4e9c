#include "simd/avx2.h"

#ifdef BACKEND
#include "models/image/kernels/backend.h"
#endif
