// A regression's loss and its derivatives, from a linear predictor that is already there.
#ifndef PDMP_MODELS_GLM_KERNELS_COLUMNS_H
#define PDMP_MODELS_GLM_KERNELS_COLUMNS_H

#include "models/glm/kernels/families.h"
#include "models/glm/kernels/kernels.h"
#include "simd/lane_arrays.h"

INLINE Rows all_rows(const Outcomes *outcomes, const double *eta, const double *log_auxiliary,
                     Auxiliary *auxiliary) {
  find_auxiliary(outcomes->family, log_auxiliary, auxiliary);
  return (Rows){vector_count(outcomes->rows), (const Lanes *)eta, (const Lanes *)outcomes->response,
                (const Lanes *)outcomes->weights, auxiliary};
}

KERNEL double column_loss(const Outcomes *outcomes, const double *eta,
                          const double *log_auxiliary) {
  Auxiliary auxiliary;
  const Rows rows = all_rows(outcomes, eta, log_auxiliary, &auxiliary);
  Loss loss = {lanes_of(0), lanes_of(1)};
  kernels_for(outcomes->family)->add_losses(&rows, 1, &loss);
  return lanes_sum(loss.sum);
}

KERNEL void column_derivatives(const Outcomes *outcomes, const double *eta,
                               const double *log_auxiliary, double *slopes, double *curvatures,
                               double *auxiliary_gradient) {
  const FamilyKernels *const family = kernels_for(outcomes->family);
  Auxiliary auxiliary;
  const Rows rows = all_rows(outcomes, eta, log_auxiliary, &auxiliary);
  AuxiliarySlopes along_auxiliary = {{0}};
  family->find_slopes(&rows, 1, (Lanes *)slopes, &along_auxiliary);
  for (size_t k = 0; k < outcomes->family->auxiliary_count; k++) {
    auxiliary_gradient[k] = lanes_sum(along_auxiliary[k]);
  }
  if (curvatures) {
    family->find_curvatures(&rows, (Lanes *)curvatures);
  }
}

#endif
