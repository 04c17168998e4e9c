#include "simd/portable.h"

#include "models/image/kernels/backend.h"
