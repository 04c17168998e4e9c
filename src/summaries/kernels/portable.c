#include "simd/portable.h"

#include "summaries/kernels/backend.h"
