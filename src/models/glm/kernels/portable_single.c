#include "simd/portable.h"

#include "models/glm/kernels/backend_single.h"
