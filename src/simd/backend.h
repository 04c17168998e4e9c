// The table of generic kernels, for the back end that the including file has chosen.
#include "simd/lane_arrays.h"
#include "simd/lane_math.h"
#include "simd/lane_random.h"

#include "simd/vector_kernels.h"

#include "simd/dense_kernels.h"
#include "simd/laplace_kernels.h"
#include "simd/normal_kernels.h"

const Kernels FOR_BACKEND(vector_kernels) = {
    .backend = BACKEND,
    .name = BACKEND_NAME,
    .add_scaled = add_scaled,
    .multiply = multiply,
    .dot = dot,
    .matrix_times = matrix_times,
    .reflect = reflect,
    .rotate = rotate,
    .update_moments = update_moments,
    .flip = flip,
    .draw_laplace = draw_laplace,
    .laplace_kick = laplace_kick,
    .mix_normals = mix_normals,
};
