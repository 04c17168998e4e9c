#include "targets/linear_basis.h"

#include "dense/dense.h"

// The elements before the rotated ones.
static size_t count_plain(const Basis *basis) {
  return basis->count - basis->reflectors.rows;
}

void basis_times(const Kernels *kernels, const Basis *basis, const double *c, double *work,
                 double *out) {
  if (!basis->order) {
    map_times(kernels, &basis->core, c, out);
    return;
  }
  const size_t plain = count_plain(basis);
  const size_t size = basis->core.rows;
  double *const rotated = work + padded(basis->count);
  map_times(kernels, &basis->core, c, work);
  memcpy(work + size, c + size, (basis->count - size) * sizeof(double));
  // A value that was not finite may have been left in the padding.
  memset(rotated, 0, padded(basis->reflectors.rows) * sizeof(double));
  memcpy(rotated, work + plain, basis->reflectors.rows * sizeof(double));
  reflect_vector(kernels, &basis->reflectors, false, rotated);
  for (size_t k = 0; k < basis->count; k++) {
    out[basis->order[k]] = k < plain ? work[k] : basis->scale[k - plain] * rotated[k - plain];
  }
}

void basis_transposed_times(const Kernels *kernels, const Basis *basis, const double *x,
                            double *work, double *out) {
  if (!basis->order) {
    map_transposed_times(kernels, &basis->core, x, out);
    return;
  }
  const size_t plain = count_plain(basis);
  const size_t size = basis->core.rows;
  double *const rotated = work + padded(basis->count);
  memset(rotated, 0, padded(basis->reflectors.rows) * sizeof(double));
  for (size_t k = 0; k < plain; k++) {
    work[k] = x[basis->order[k]];
  }
  for (size_t k = plain; k < basis->count; k++) {
    rotated[k - plain] = basis->scale[k - plain] * x[basis->order[k]];
  }
  reflect_vector(kernels, &basis->reflectors, true, rotated);
  memcpy(work + plain, rotated, basis->reflectors.rows * sizeof(double));
  map_transposed_times(kernels, &basis->core, work, out);
  memcpy(out + size, work + size, (basis->count - size) * sizeof(double));
}
