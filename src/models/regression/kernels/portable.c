#include "simd/portable.h"

#include "models/regression/kernels/backend.h"
