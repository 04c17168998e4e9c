#include "sparse/sparse.h"

void sparse_add_product(const Sparse *a, bool transposed, const double *x, double *out,
                        Pacer *pacer) {
  for (size_t j = 0; j < a->columns; j++) {
    for (int at = a->starts[j]; at < a->starts[j + 1]; at++) {
      if (transposed) {
        out[j] += a->values[at] * x[a->index[at]];
      } else {
        out[a->index[at]] += a->values[at] * x[j];
      }
    }
    pace(pacer, (size_t)a->starts[j + 1] - (size_t)a->starts[j]);
  }
}

// Lengths are counted two places on, so that filling the columns leaves their starts in place.
Sparse sparse_transpose(const Sparse *a, const SparseArrays *out, Pacer *pacer) {
  for (size_t at = 0; at < sparse_entries(a); at++) {
    out->starts[a->index[at] + 2]++;
  }
  for (size_t i = 1; i <= a->rows; i++) {
    out->starts[i + 1] += out->starts[i];
  }
  for (size_t j = 0; j < a->columns; j++) {
    for (int at = a->starts[j]; at < a->starts[j + 1]; at++) {
      const int place = out->starts[a->index[at] + 1]++;
      out->index[place] = (int)j;
      out->values[place] = a->values[at];
    }
    pace(pacer, (size_t)a->starts[j + 1] - (size_t)a->starts[j]);
  }
  return (Sparse){a->columns, a->rows, out->starts, out->index, out->values};
}

size_t sparse_gram(const Sparse *a, const Sparse *transposed, const double *weights, size_t most,
                   const SparseArrays *out, int *work, Pacer *pacer) {
  int *const reached_by = work; // one more than the last row that each column was given
  int *const places = work + a->rows;
  size_t total = 0;
  for (int i = 0; i < (int)a->rows && total <= most; i++, total++) {
    reached_by[i] = i + 1;
    places[i] = out->starts[i]++;
    if (out->index) {
      out->index[places[i]] = i;
    }
    for (int use = transposed->starts[i]; use < transposed->starts[i + 1]; use++) {
      const int k = transposed->index[use];
      const double weight = weights[k] * transposed->values[use];
      for (int at = a->starts[k]; at < a->starts[k + 1]; at++) {
        const int j = a->index[at];
        if (j < i && reached_by[j] <= i) {
          reached_by[j] = i + 1;
          places[j] = out->starts[j]++;
          total++;
        }
        if (j <= i && out->index) {
          out->index[places[j]] = i;
          out->values[places[j]] += weight * a->values[at];
        }
      }
      pace(pacer, (size_t)a->starts[k + 1] - (size_t)a->starts[k]);
    }
  }
  return total;
}
