#include "simd/avx2.h"

#ifdef BACKEND
#include "models/glm/kernels/backend_single.h"
#endif
