#include "simd/avx512.h"

#ifdef BACKEND
#include "summaries/kernels/backend.h"
#endif
