#include "simd/portable.h"

#include "models/regression/multilevel/kernels/backend.h"
