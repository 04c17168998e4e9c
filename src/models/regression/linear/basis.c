#include "models/regression/linear/basis.h"

#include "dense/dense.h"

static void core_times(const Kernels *kernels, const Basis *basis, const Matrix *core,
                       const double *x, double *out) {
  kernels->matrix_times(core, x, out);
  if (core->rows < basis->count) {
    memcpy(out + core->rows, x + core->rows, (basis->count - core->rows) * sizeof(double));
  }
}

// A value that was not finite may have been left in the padding.
static double *clean_vector(const Basis *basis, double *work) {
  return memset(work + padded(basis->count), 0, padded(basis->reflectors.rows) * sizeof(double));
}

void basis_times(const Kernels *kernels, const Basis *basis, const double *c, double *work,
                 double *out) {
  core_times(kernels, basis, &basis->core.dense, c, basis->order ? work : out);
  if (!basis->order) {
    return;
  }
  const size_t plain = basis->count - basis->reflectors.rows;
  double *const rotated = clean_vector(basis, work);
  memcpy(rotated, work + plain, basis->reflectors.rows * sizeof(double));
  reflect_vector(kernels, &basis->reflectors, false, rotated);
  for (size_t k = 0; k < basis->count; k++) {
    out[basis->order[k]] = k < plain ? work[k] : basis->scale[k - plain] * rotated[k - plain];
  }
}

void basis_transposed_times(const Kernels *kernels, const Basis *basis, const double *x,
                            double *work, double *out) {
  if (basis->order) {
    const size_t plain = basis->count - basis->reflectors.rows;
    double *const rotated = clean_vector(basis, work);
    for (size_t k = 0; k < plain; k++) {
      work[k] = x[basis->order[k]];
    }
    for (size_t k = plain; k < basis->count; k++) {
      rotated[k - plain] = basis->scale[k - plain] * x[basis->order[k]];
    }
    reflect_vector(kernels, &basis->reflectors, true, rotated);
    memcpy(work + plain, rotated, basis->reflectors.rows * sizeof(double));
  }
  core_times(kernels, basis, &basis->core.transposed, basis->order ? work : x, out);
}
