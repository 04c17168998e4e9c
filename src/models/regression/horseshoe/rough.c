#include "models/regression/horseshoe/rough.h"

#include <math.h>
#include <string.h>

// The leverage of a light column is w x'M^-1 x. The squares of these may add up to this much. The
// error that they leave in a step's log ratio is then small beside the step's own.
#define MOST_LEVERAGE 0.25

// A float then keeps three digits.
#define LEAST_SHARE 1e-4

// Added to each weight, which keeps products of floats clear of slow subnormals.
#define LEAST_WEIGHT 0x1p-40

// Weights are grouped by their power of 2, from the least one on.
enum { OCTAVES = 80 };

typedef struct {
  double *weights, *products, *heavy_weights, *heavy_forms; // by column
  double *diagonal, *solution, *residual, *spare;           // by row
  void *factor;
  float *heavy;
} Work;

enum { COLUMN_VECTORS = 4, ROW_VECTORS = 4 };

size_t rough_scratch_bytes(const RoughDesign *design) {
  const Columns *const x = &design->directions;
  return (COLUMN_VECTORS * padded(x->columns) + ROW_VECTORS * padded(x->rows)) * sizeof(double) +
         factor_bytes(x->rows, sizeof(float)) + x->stride * padded(x->columns) * sizeof(float);
}

static Work work_in(const Columns *x, double *scratch) {
  const size_t columns = padded(x->columns);
  const size_t rows = padded(x->rows);
  double *const by_row = scratch + COLUMN_VECTORS * columns;
  char *const factor = (char *)(by_row + ROW_VECTORS * rows);
  return (Work){.weights = scratch,
                .products = scratch + columns,
                .heavy_weights = scratch + 2 * columns,
                .heavy_forms = scratch + 3 * columns,
                .diagonal = by_row,
                .solution = by_row + rows,
                .residual = by_row + 2 * rows,
                .spare = by_row + 3 * rows,
                .factor = factor,
                .heavy = (float *)(factor + factor_bytes(x->rows, sizeof(float)))};
}

static size_t octave_of(double weight) {
  const double ratio = weight / LEAST_WEIGHT;
  uint64_t bits;
  memcpy(&bits, &ratio, sizeof(bits));
  return smaller((size_t)(bits >> 52) - 1023, OCTAVES - 1);
}

typedef struct {
  double count, sum;
} Octave;

// About x'M^-1 x for a typical column, by the fixed point that holds for large random matrices. The
// iteration comes from above, so stopping early only makes more columns heavy.
static double typical_form(const RoughDesign *design, const Octave *octaves) {
  double form = 1;
  for (size_t round = 0; round < 4; round++) {
    double load = 0;
    for (size_t k = 0; k < OCTAVES; k++) {
      if (octaves[k].count > 0) {
        load += octaves[k].sum / (1 + form * octaves[k].sum / octaves[k].count);
      }
    }
    form = 0;
    for (size_t i = 0; i < design->directions.rows; i++) {
      form += design->spectrum[i] / (1 + design->spectrum[i] * load);
    }
  }
  return form;
}

// Returns the weight from which a column is heavy, and puts what the others add to I in `diagonal`.
static double fold_light_columns(const RoughDesign *design, const double *weights,
                                 double *diagonal) {
  Octave octaves[OCTAVES] = {{0}};
  for (size_t j = 0; j < design->directions.columns; j++) {
    Octave *const octave = &octaves[octave_of(weights[j])];
    octave->count++;
    octave->sum += weights[j];
  }
  const double form = typical_form(design, octaves);
  double squares = 0;
  double light = 0;
  double limit = LEAST_WEIGHT;
  for (size_t k = 0; k + 1 < OCTAVES; k++) {
    const double leverage = form * octaves[k].sum;
    squares += octaves[k].count > 0 ? leverage * leverage / octaves[k].count : 0;
    if (!(squares <= MOST_LEVERAGE)) {
      break;
    }
    light += octaves[k].sum;
    limit *= 2;
  }
  for (size_t i = 0; i < design->directions.rows; i++) {
    diagonal[i] = 1 + light * design->spectrum[i];
  }
  return limit;
}

static Columns gather_heavy_columns(const Columns *x, double limit, const Work *work) {
  size_t count = 0;
  for (size_t j = 0; j < x->columns; j++) {
    if (!(work->weights[j] < limit)) {
      memcpy(work->heavy + count * x->stride, (const float *)x->values + j * x->stride,
             x->stride * sizeof(float));
      work->heavy_weights[count++] = work->weights[j];
    }
  }
  return (Columns){x->rows, count, x->stride, work->heavy};
}

// Makes `residual` into the approximate M^-1 times that, and adds it to the `solution`.
static void add_correction(const GramKernels *kernels, const Columns *x, const Work *work) {
  const Columns inverse = inverse_in(work->factor, x->rows, sizeof(float));
  kernels->transposed_times(&inverse, work->residual, work->spare);
  kernels->times(&inverse, work->spare, work->residual);
  for (size_t i = 0; i < x->rows; i++) {
    work->solution[i] += work->residual[i];
  }
  kernels->transposed_times(x, work->solution, work->products);
}

// Finds the `solution` M^-1 response / sigma, and its `products` with the columns. The heavy
// columns' slopes are sensitive to it, so it is refined once, against the whole of M.
static void solve_for_response(const GramKernels *kernels, const RoughDesign *design, double sigma,
                               const Work *work) {
  const Columns *const x = &design->directions;
  for (size_t i = 0; i < x->rows; i++) {
    work->solution[i] = 0;
    work->residual[i] = design->response[i] / sigma;
  }
  add_correction(kernels, x, work);
  for (size_t j = 0; j < x->columns; j++) {
    work->products[j] *= work->weights[j];
  }
  kernels->times(x, work->products, work->residual);
  for (size_t i = 0; i < x->rows; i++) {
    work->residual[i] = design->response[i] / sigma - work->solution[i] - work->residual[i];
  }
  add_correction(kernels, x, work);
}

bool rough_likelihood_gradient(const RoughDesign *design, Backend backend, const double *variances,
                               double sigma, void *scratch, double *out) {
  const GramKernels *const kernels = single_gram_kernels(backend);
  const Columns *const x = &design->directions;
  const Work work = work_in(x, scratch);
  const double precision = 1 / (sigma * sigma);
  for (size_t j = 0; j < x->columns; j++) {
    work.weights[j] = variances[j] * design->squared_lengths[j] * precision + LEAST_WEIGHT;
  }
  const double limit = fold_light_columns(design, work.weights, work.diagonal);
  const Columns heavy = gather_heavy_columns(x, limit, &work);
  if (!kernels->factorise(&heavy, work.heavy_weights, work.diagonal, LEAST_SHARE, true,
                          work.factor)) {
    return false;
  }
  kernels->inverse_forms(&heavy, work.factor, work.heavy_forms, work.diagonal);
  solve_for_response(kernels, design, sigma, &work);
  double light_form = 0;
  double along_sigma = 0;
  for (size_t i = 0; i < x->rows; i++) {
    light_form += design->spectrum[i] * work.diagonal[i];
    along_sigma += work.diagonal[i] - work.solution[i] * work.solution[i];
  }
  const double *heavy_form = work.heavy_forms;
  for (size_t j = 0; j < x->columns; j++) {
    const double form = work.weights[j] < limit ? light_form : *heavy_form++;
    out[j] = work.weights[j] * (form - work.products[j] * work.products[j]);
  }
  out[x->columns] = along_sigma;
  return isfinite(along_sigma);
}
