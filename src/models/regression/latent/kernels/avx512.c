// A batch has at most four points, which fill the vectors of AVX2.
#include "simd/avx2.h"

#ifdef PDMP_HAS_AVX512
#undef FOR_BACKEND
#define FOR_BACKEND(name) name##_avx512
#include "models/regression/latent/kernels/backend.h"
#endif
