// The one source of every back end. The including file defines BACKEND, BACKEND_NAME, VECTOR_BYTES,
// INSTRUCTIONS (a target attribute) and, if it has them, INTRINSIC.
#include <math.h>
#include <string.h>

#include "simd/kernels.h"

#define KERNEL static INSTRUCTIONS
#define INLINE static inline __attribute__((always_inline)) INSTRUCTIONS
#define UNROLLED _Pragma("GCC unroll 24")

// Eight independent sums of doubles hide the latency of a multiply-add.
enum { PANEL_ROWS = 8 * (VECTOR_BYTES / sizeof(double)) };

// Half of the vector registers.
enum { SPARE_REGISTERS = VECTOR_BYTES == 64 ? 16 : 8 };

// The code in these headers is compiled twice. TYPED(name) gives each copy its own names.
#define REAL_BITS 32
#define TYPED(name) name##_single
#include "simd/lanes.h"

#include "simd/lane_math.h"

#include "simd/family_slopes.h"
#include "simd/panels.h"

#include "simd/row_gradient.h"
#undef REAL_BITS
#undef TYPED

#define REAL_BITS 64
#define TYPED(name) name##_double
#include "simd/lanes.h"

#include "simd/lane_math.h"

#include "simd/family_slopes.h"
#include "simd/panels.h"

#include "simd/row_gradient.h"

#include "simd/family_losses.h"
#include "simd/row_loss.h"
#include "simd/vector_kernels.h"

#include "simd/column_kernels.h"
#include "simd/dense_kernels.h"
#include "simd/gamma_kernels.h"
#include "simd/image_kernels.h"
#include "simd/laplace_kernels.h"
#include "simd/linear_kernels.h"
#include "simd/normal_kernels.h"
#include "simd/particle_kernels.h"
#include "simd/row_survey.h"

const Kernels BACKEND = {
    .name = BACKEND_NAME,
    .panel_rows = PANEL_ROWS,
    .add_scaled = add_scaled,
    .multiply = multiply,
    .dot = dot,
    .matrix_times = matrix_times,
    .reflect = reflect,
    .rotate = rotate,
    .update_moments = update_moments,
    .flip = flip,
    .row_losses = row_losses,
    .row_gradients = row_gradients_double,
    .row_gradients_single = row_gradients_single,
    .panel_curvature = panel_curvature,
    .row_survey = row_survey,
    .column_loss = column_loss,
    .column_derivatives = column_derivatives,
    .log_gamma_sum = log_gamma_sum,
    .digamma_sum = digamma_sum,
    .conditional_normals = conditional_normals,
    .standardise = standardise,
    .subtract_mean = subtract_mean,
    .spring_gradient = spring_gradient,
    .repulsion_energy = repulsion_energy,
    .add_repulsion = add_repulsion,
    .repulsion_from = repulsion_from,
    .draw_laplace = draw_laplace,
    .laplace_kick = laplace_kick,
    .mix_normals = mix_normals,
    .combine = combine,
    .apply_taps = apply_taps,
    .slide_sum = slide_sum,
    .unit_differences = unit_differences,
    .dual_step = dual_step,
    .add_adjoint_differences = add_adjoint_differences,
    .butterfly = butterfly,
    .multiply_conjugate = multiply_conjugate,
};
