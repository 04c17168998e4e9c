#include "simd/portable.h"

#include "models/glm/multilevel/kernels/backend.h"
