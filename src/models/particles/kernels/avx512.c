#include "simd/avx512.h"

#ifdef BACKEND
#include "models/particles/kernels/backend.h"
#endif
