// The kernels of Gaussian regressions: see linear/linear.h.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_GAUSSIAN_H
#define PDMP_MODELS_REGRESSION_KERNELS_GAUSSIAN_H

#include "models/regression/kernels/kernels.h"
#include "simd/lane_arrays.h"

// What z holds in its padding is ignored.
KERNEL void conditional_normals(size_t n, double precision, const Spectrum *spectrum,
                                const double *z, double *sd, double *value) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes singular = ((const Lanes *)spectrum->singular)[i];
    const Lanes stiffness = ((const Lanes *)spectrum->stiffness)[i];
    const Lanes pull = singular * ((const Lanes *)spectrum->residual)[i] * (precision - 1);
    const Lanes spread =
        lanes_before(i, n, 1 / lanes_sqrt(precision * singular * singular + stiffness));
    ((Lanes *)sd)[i] = spread;
    ((Lanes *)value)[i] = lanes_before(i, n, spread * (((const Lanes *)z)[i] + spread * pull));
  }
}

#endif
