// Autocovariances at all lags, for a chain that mixes too slowly to sum them one by one.
#ifndef PDMP_SUMMARIES_FOURIER_H
#define PDMP_SUMMARIES_FOURIER_H

#include <stddef.h>

enum { FOURIER_ARRAYS = 4 };

// The sums of x[i] x[i + lag] over `count` series that lie `stride` apart, by lag. `size` is a
// power of two, at least twice their `length`. The result lies in `work`, which has room for
// FOURIER_ARRAYS of that size.
const double *all_lagged_products(size_t length, size_t count, size_t stride, const double *x,
                                  size_t size, double *work);

#endif
