// A regression's loss and its derivatives, from linear predictors that are already there.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_COLUMNS_H
#define PDMP_MODELS_REGRESSION_KERNELS_COLUMNS_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/kernels.h"
#include "simd/lane_arrays.h"

INLINE Rows all_rows(const Outcomes *outcomes, const double *eta, const double *u,
                     Auxiliary *auxiliary) {
  find_auxiliary(outcomes->family, u, auxiliary);
  const size_t stride = padded(outcomes->rows) / LANES;
  return (Rows){vector_count(outcomes->rows),
                (const Lanes *)eta,
                (const Lanes *)outcomes->response,
                (const Lanes *)outcomes->weights,
                auxiliary,
                stride,
                stride};
}

KERNEL double column_loss(const Outcomes *outcomes, const double *eta, const double *u) {
  Auxiliary auxiliary;
  const Rows rows = all_rows(outcomes, eta, u, &auxiliary);
  Loss loss = {lanes_of(0), lanes_of(1)};
  kernels_for(outcomes->family)->add_losses(&rows, 1, &loss);
  return lanes_sum(loss.sum);
}

KERNEL void column_derivatives(const Outcomes *outcomes, const double *eta, const double *u,
                               double *slopes, double *curvatures, double *auxiliary_gradient) {
  const FamilyKernels *const family = kernels_for(outcomes->family);
  Auxiliary auxiliary;
  const Rows rows = all_rows(outcomes, eta, u, &auxiliary);
  AuxiliarySlopes along_auxiliary;
  clear_auxiliary_slopes(outcomes->family, along_auxiliary);
  family->find_slopes(&rows, 1, (Lanes *)slopes, &along_auxiliary);
  sum_auxiliary_slopes(outcomes->family, u, along_auxiliary, auxiliary_gradient);
  if (curvatures) {
    family->find_curvatures(&rows, (Lanes *)curvatures);
  }
}

#endif
