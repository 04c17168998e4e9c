#include "simd/portable.h"

#include "models/particles/kernels/backend.h"
