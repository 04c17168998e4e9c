// The vector operations of regressions. Arrays are as simd/kernels.h describes.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_KERNELS_H
#define PDMP_MODELS_REGRESSION_KERNELS_KERNELS_H

#include "core/target/batch.h"
#include "models/regression/family.h"

// A predictor's `columns` in a panel, from column `start` on: one for each of its `count`
// coefficients, and any offset as one more, whose coefficient is 1. Predictors with equal designs
// share their columns. `first` is as in its Coefficients, and `slot` counts the columns of the
// predictors before it, shared or not.
typedef struct {
  size_t first, count, start, columns, slot;
  bool is_shifted;
} PanelPredictor;

// Regression data in double or in single precision, cut into panels of GlmKernels.panel_rows rows.
// A panel holds its piece of every predictor's columns, then of the response's, and then of the
// weights if `weighted`, so that one pass reads memory once and in order.
typedef struct {
  const Family *family;
  size_t panels, columns, slots; // the last two are those of all predictors together
  const PanelPredictor *predictors;
  bool weighted;
  const void *values;
  const void *last_weights; // of a last panel that is not full: 0 marks the rows that only fill it
} Panels;

// Where a pass over the rows is made, and what it finds there. The loss is minus the log
// likelihood, less its terms that hold no coefficient.
typedef struct {
  // Whole vectors of the target, in the sampler's coordinates. Only a pass for the gradient writes
  // to the second, in the places of the coefficients and from `auxiliary` on.
  const double *x;
  double *gradient;
  size_t auxiliary;
  void *scratch; // pass_scratch_bytes()
  double loss;
  // For each predictor that `is_shifted`, a term to add to it in each row. Rows are `shift_stride`
  // apart, and predictors `shift_length`. A gradient replaces it by the slope of the row's loss.
  double *shifts;
  size_t shift_stride, shift_length;
} RowPoint;

// Room for the entries of a family's vector and for the slopes in them, in lanes and as numbers.
static inline size_t auxiliary_scratch_bytes(const Family *family) {
  return padded(entry_count(&family->vector)) * (2 * (size_t)ALIGNMENT + 3 * sizeof(double));
}

// A piece of a panel has at most this many vectors.
enum { MOST_PANEL_VECTORS = 8 };

// That room; for each slot a coefficient and a vector of sums; and the predictors of all points.
static inline size_t pass_scratch_bytes(const Panels *data) {
  return auxiliary_scratch_bytes(data->family) +
         padded(data->slots) * (ALIGNMENT + sizeof(double)) +
         data->family->predictor_count * MOST_POINTS * MOST_PANEL_VECTORS * ALIGNMENT;
}

// One pass serves up to MOST_POINTS points, and gives each what a pass of its own would.
typedef void (*RowPass)(const Panels *data, size_t count, RowPoint *points);

typedef struct {
  const Family *family;
  size_t rows;
  const double *response, *weights; // padded, as is each column of the response
} Outcomes;

// A Gaussian regression in a basis that makes it diagonal. See models/regression/linear/linear.h.
typedef struct {
  const double *singular, *residual, *stiffness;
} Spectrum;

// The slopes under a horseshoe prior: what is fixed, and then what belongs to one position. See
// models/regression/horseshoe/horseshoe.h.
typedef struct {
  size_t count;
  const double *precision, *information;
  double df;
} Shrinkage;

typedef struct {
  double *standardised,
      *log_locals; // the sampler's coordinates: z, and the local scales' logarithms
  double *slopes, *inverse_locals, *units; // a slope is its z times its unit
  double global_precision, slab_precision;
} ShrunkPoint;

typedef struct {
  size_t panel_rows;
  // False if families/list.h has none of that name.
  bool (*find_family)(const char *name, Family *out);
  RowPass row_losses, row_gradients;
  // Adds the Hessian of one panel's loss in each predictor's coefficients to the upper triangle of
  // out, which has a row and a column for each of the target's `dim` variables.
  void (*panel_curvature)(const Panels *data, size_t index, const RowPoint *point, size_t dim,
                          double *out);
  // For each row: the length of its product with an upper triangular matrix, and the envelope of
  // its Remainder.
  void (*row_bounds)(const Panels *data, const RowPoint *point, const Matrix *triangle,
                     double *lengths, double *envelopes);
  // The loss and its derivatives in given linear predictors. `eta`, `slopes` and `curvatures` have
  // a padded column for each predictor, and the last may be NULL. `scratch` has
  // auxiliary_scratch_bytes().
  double (*column_loss)(const Outcomes *outcomes, const double *eta, const double *auxiliary,
                        void *scratch);
  void (*column_derivatives)(const Outcomes *outcomes, const double *eta, const double *auxiliary,
                             void *scratch, double *slopes, double *curvatures,
                             double *auxiliary_gradient);
  // sum(weights log(gamma(values + shift))), or its derivative in the shift, for values of at least
  // 1/2.
  double (*log_gamma_sum)(size_t n, const double *values, const double *weights, double shift,
                          bool derivative);
  // Each coefficient's standard deviation given the noise's precision, and the value that lies z of
  // those from its mean.
  void (*conditional_normals)(size_t n, double precision, const Spectrum *spectrum, const double *z,
                              double *sd, double *value);
  // Computes the point's `slopes`, `inverse_locals` and `units` from the rest of it. Call it before
  // either of the next two.
  void (*shrunk_slopes)(const Shrinkage *slopes, const ShrunkPoint *point);
  // Minus the log prior of the point's `standardised` and `log_locals`.
  double (*shrinkage_potential)(const Shrinkage *slopes, const ShrunkPoint *point);
  // On entry `slopes` holds the regression's gradient in the slopes. It overwrites `standardised`
  // and `log_locals` with the gradient in them, which includes their prior's.
  void (*shrinkage_gradient)(const Shrinkage *slopes, const ShrunkPoint *point,
                             double *along_global, double *along_slab);
  // (x - center) times the factor. x need be neither aligned nor padded.
  void (*standardise)(size_t n, double center, double factor, const double *x, double *out);
  // Multiplies `rows` rows of a design, stored row after row, with all draws of the coefficients,
  // which fill the Panels. The rows' results lie `stride` apart.
  void (*draw_predictors)(const Panels *draws, size_t rows, const double *design, size_t stride,
                          double *out);
  // Adds `factor` times the draws of an effect, which need be neither aligned nor padded.
  void (*add_effect)(size_t n, double factor, const double *effect, double *eta);
  // Writes the draws of a quantity, which may replace those of a linear predictor.
  void (*predict_row)(const RowDraws *row, Quantity quantity, double *draws);
} GlmKernels;

DECLARE_KERNELS(GlmKernels, glm_kernels)

// The pass in single precision, on panels of floats.
DECLARE_KERNELS(RowPass, single_row_gradients)

static inline const GlmKernels *glm_kernels_of(const Target *target) {
  return glm_kernels(target->kernels->backend);
}

#endif
