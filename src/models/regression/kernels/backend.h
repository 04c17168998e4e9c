// The table of regression kernels, for the back end that the including file has chosen.
#include "models/regression/kernels/gaussian.h"
#include "models/regression/kernels/predictions.h"
#include "models/regression/kernels/row_gradient.h"
#include "models/regression/kernels/rows.h"
#include "models/regression/kernels/shrinkage.h"

static bool find_family(const char *name, Family *out) {
  for (size_t index = 0; index < COUNT(families); index++) {
    if (strcmp(name, families[index]->family.name) == 0) {
      *out = families[index]->family;
      out->index = index;
      return true;
    }
  }
  return false;
}

const GlmKernels FOR_BACKEND(glm_kernels) = {
    .panel_rows = PANEL_ROWS,
    .find_family = find_family,
    .row_losses = row_losses,
    .row_gradients = row_gradients,
    .panel_curvature = panel_curvature,
    .row_bounds = row_bounds,
    .column_loss = column_loss,
    .column_derivatives = column_derivatives,
    .log_gamma_sum = log_gamma_sum,
    .conditional_normals = conditional_normals,
    .shrunk_slopes = shrunk_slopes,
    .shrinkage_potential = shrinkage_potential,
    .shrinkage_gradient = shrinkage_gradient,
    .standardise = standardise,
    .draw_predictors = draw_predictors,
    .add_effect = add_effect,
    .predict_row = predict_row,
};
