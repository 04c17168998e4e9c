#include "simd/portable.h"

#include "models/glm/kernels/backend.h"
