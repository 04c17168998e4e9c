#include "simd/avx512.h"

#ifdef BACKEND
#include "models/regression/horseshoe/kernels/backend_single.h"
#endif
