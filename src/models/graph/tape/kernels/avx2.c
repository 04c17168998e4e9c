#include "simd/avx2.h"

#ifdef BACKEND
#define SUM_KERNEL INSTRUCTIONS void
#define FOR_SUMS(name) name##_avx2
#include "models/graph/tape/kernels/sums.h"

#include "models/graph/tape/kernels/backend.h"
#endif
