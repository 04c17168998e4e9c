#include "simd/portable.h"

#include "models/regression/kernels/backend_single.h"
