#include "simd/avx512.h"

#ifdef BACKEND
#include "simd/backend.h"
#endif
