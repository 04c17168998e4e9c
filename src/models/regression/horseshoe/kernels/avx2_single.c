#include "simd/avx2.h"

#ifdef BACKEND
#include "models/regression/horseshoe/kernels/backend_single.h"
#endif
