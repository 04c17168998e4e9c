#include "simd/portable.h"

#define SUM_KERNEL KERNEL void
#define FOR_SUMS(name) name
#include "models/graph/tape/kernels/sums.h"

#include "models/graph/tape/kernels/backend.h"
