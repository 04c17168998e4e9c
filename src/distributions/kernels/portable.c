#include "simd/portable.h"

#include "distributions/kernels/backend.h"
