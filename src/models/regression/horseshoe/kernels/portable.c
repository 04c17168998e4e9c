#include "simd/portable.h"

#include "models/regression/horseshoe/kernels/backend.h"
