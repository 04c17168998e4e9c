#include "simd/avx512.h"

#ifdef BACKEND
#include "models/glm/kernels/backend.h"
#endif
