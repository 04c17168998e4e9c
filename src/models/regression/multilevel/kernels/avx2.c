#include "simd/avx2.h"

#ifdef BACKEND
#include "models/regression/multilevel/kernels/backend.h"
#endif
