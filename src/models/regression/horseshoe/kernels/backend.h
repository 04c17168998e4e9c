// The kernels in double precision, for the back end that the including file has chosen.
#include "models/regression/horseshoe/kernels/gram.h"
#include "simd/lane_arrays.h"
#include "simd/lane_math.h"

KERNEL double local_scales(const LocalScales *given) {
  const LocalScales scales = *given;
  const double slab = exp(2 * scales.log_slab);
  const double log_df = log(scales.df);
  Lanes potential = lanes_of(0);
  for (size_t i = 0; i < vector_count(scales.count); i++) {
    const Lanes log_local = ((const Lanes *)scales.log_locals)[i];
    const Lanes ratio = lanes_exp(2 * (log_local + (scales.log_global - scales.log_slab)));
    const Lanes share = ((Lanes *)scales.local_shares)[i] = 1 / (1 + ratio);
    ((Lanes *)scales.variances)[i] =
        lanes_before(i, scales.count, ratio * share * slab / ((const Lanes *)scales.precision)[i]);
  }
  for (size_t i = 0; i < vector_count(scales.count); i++) {
    const Lanes log_local = ((const Lanes *)scales.log_locals)[i];
    const Lanes log_odds = 2 * log_local - log_df;
    ((Lanes *)scales.prior_gradient)[i] = (scales.df + 1) * lanes_logistic(log_odds) - 1;
    potential +=
        lanes_before(i, scales.count, (scales.df + 1) / 2 * lanes_softplus(log_odds) - log_local);
  }
  return lanes_sum(potential);
}

const ScalesKernel FOR_BACKEND(local_scales_kernel) = local_scales;

const GramKernels FOR_BACKEND(gram_kernels) = {factorise, inverse_forms, times, transposed_times};
