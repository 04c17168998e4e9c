#include "simd/avx2.h"

#ifdef BACKEND
#include "models/particles/kernels/backend.h"
#endif
