#include "simd/avx2.h"

#ifdef BACKEND
#include "simd/backend.h"
#endif
