#include "simd/portable.h"

#include "core/coordinates/kernels/backend.h"
