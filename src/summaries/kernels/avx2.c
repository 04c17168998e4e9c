#include "simd/avx2.h"

#ifdef BACKEND
#include "summaries/kernels/backend.h"
#endif
