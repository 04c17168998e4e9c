#include "simd/avx2.h"

#ifdef BACKEND
#include "models/glm/multilevel/kernels/backend.h"
#endif
