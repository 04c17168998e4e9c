// The singular value decomposition of Golub and Kahan: reflectors make the matrix bidiagonal, and
// shifted QR sweeps make that diagonal.
#include <float.h>
#include <math.h>

#include "dense/dense.h"

// Clears row k after element k + 1, and returns what that becomes. The rows before it are finished,
// so it does no harm that a few of them change.
static double clear_row(const Kernels *kernels, const Svd *svd, size_t k) {
  const WorkMatrix *const a = &svd->a;
  const size_t start = aligned_start(k);
  double *const buffer = svd->work[0];
  double *const v = work_column(&svd->reflectors, k + 1);
  for (size_t j = k + 1; j < a->columns; j++) {
    buffer[j] = work_column(a, j)[k];
  }
  const double pivot = make_reflector(kernels, a->columns, k + 1, buffer, v);
  memset(buffer, 0, a->rows * sizeof(double));
  for (size_t j = k + 1; j < a->columns; j++) {
    kernels->add_scaled(a->rows - start, v[j], work_column(a, j) + start, buffer + start);
  }
  for (size_t j = a->columns - 1; j > k; j--) {
    kernels->add_scaled(a->rows - start, -v[j], buffer + start, work_column(a, j) + start);
  }
  return pivot;
}

// Leaves the diagonal in `values`, and the one above it in `above`.
static void bidiagonalise(const Kernels *kernels, const Svd *svd, double *above, Pacer *pacer) {
  const WorkMatrix *const a = &svd->a;
  double *const v = svd->work[1];
  for (size_t k = 0; k < a->columns; k++) {
    svd->values[k] = make_reflector(kernels, a->rows, k, work_column(a, k), v);
    reflect_from(kernels, a->rows, k, v, svd->y);
    for (size_t j = k + 1; j < a->columns; j++) {
      reflect_from(kernels, a->rows, k, v, work_column(a, j));
    }
    above[k] = k + 1 < a->columns ? clear_row(kernels, svd, k) : 0;
    pace(pacer, (a->rows - k) * (a->columns - k));
  }
}

// Reflector k leaves the first k columns of the identity as they are.
static void form_right_vectors(const Kernels *kernels, const Svd *svd, Pacer *pacer) {
  const size_t size = svd->v.columns;
  for (size_t j = 0; j < size; j++) {
    work_column(&svd->v, j)[j] = 1;
  }
  for (size_t first = 0; first < size; first += BLOCK_COLUMNS) {
    const size_t end = block_end(first, size);
    reflect_columns(kernels, &(Matrix){size, end, svd->reflectors.values}, false,
                    &(WorkMatrix){size, end - first, work_column(&svd->v, first)}, pacer);
  }
}

// The Givens rotation that turns (x, y) into (length, 0).
typedef struct {
  double cosine, sine, length;
} Givens;

static Givens givens(double x, double y) {
  const double length = hypot(x, y);
  return length > 0 ? (Givens){x / length, y / length, length} : (Givens){1, 0, 0};
}

static void turn(Givens by, double *x, double *y) {
  const double first = *x;
  *x = by.cosine * first + by.sine * *y;
  *y = by.cosine * *y - by.sine * first;
}

// A zero on the diagonal at k lets rotations of rows clear the element beside it.
static void split_at_zero(const Svd *svd, double *above, size_t k, size_t last) {
  double bulge = above[k];
  svd->values[k] = above[k] = 0;
  for (size_t j = k + 1; j <= last; j++) {
    const Givens by = givens(svd->values[j], bulge);
    svd->values[j] = by.length;
    bulge = 0;
    turn(by, above + j, &bulge);
    turn(by, svd->y + j, svd->y + k);
  }
}

// Wilkinson's: the eigenvalue of the last 2 x 2 block of B'B that is nearer to its last element.
static double shift(const double *diagonal, const double *above, size_t first, size_t last) {
  const double before = last - 1 > first ? above[last - 2] : 0;
  const double top = diagonal[last - 1] * diagonal[last - 1] + before * before;
  const double bottom = diagonal[last] * diagonal[last] + above[last - 1] * above[last - 1];
  const double corner = diagonal[last - 1] * above[last - 1];
  const double half_gap = (top - bottom) / 2;
  return bottom - corner * corner / (half_gap + copysign(hypot(half_gap, corner), half_gap));
}

static void sweep(const Kernels *kernels, const Svd *svd, double *above, size_t first,
                  size_t last) {
  double *const diagonal = svd->values;
  double lead = diagonal[first] * diagonal[first] - shift(diagonal, above, first, last);
  double bulge = diagonal[first] * above[first];
  for (size_t k = first; k < last; k++) {
    const Givens right = givens(lead, bulge);
    if (k > first) {
      above[k - 1] = right.length;
    }
    bulge = 0;
    turn(right, diagonal + k, above + k);
    turn(right, &bulge, diagonal + k + 1);
    kernels->rotate(svd->v.rows, right.cosine, right.sine, work_column(&svd->v, k),
                    work_column(&svd->v, k + 1));

    const Givens left = givens(diagonal[k], bulge);
    diagonal[k] = left.length;
    bulge = 0;
    turn(left, above + k, diagonal + k + 1);
    turn(left, &bulge, above + k + 1);
    turn(left, svd->y + k, svd->y + k + 1);
    lead = above[k];
  }
}

// For a bidiagonal matrix whose largest element is 1.
static bool diagonalise(const Kernels *kernels, const Svd *svd, double *above, Pacer *pacer) {
  const double negligible = 4 * DBL_EPSILON;
  size_t last = svd->v.columns - 1;
  for (size_t rounds = 0; last > 0 && rounds < 60 * svd->v.columns; rounds++) {
    size_t first = last;
    while (first > 0 && fabs(above[first - 1]) > negligible &&
           fabs(svd->values[first - 1]) > negligible) {
      first--;
    }
    if (first > 0 && fabs(above[first - 1]) > negligible) {
      split_at_zero(svd, above, first - 1, last);
    } else if (first == last) {
      above[--last] = 0;
    } else {
      sweep(kernels, svd, above, first, last);
    }
    pace(pacer, (last + 1 - first) * svd->v.rows);
  }
  return last == 0;
}

bool decompose_singular(const Kernels *kernels, const Svd *svd, Pacer *pacer) {
  const size_t size = svd->v.columns;
  double *const above = svd->work[2];
  bidiagonalise(kernels, svd, above, pacer);
  form_right_vectors(kernels, svd, pacer);
  double largest = DBL_MIN;
  for (size_t k = 0; k < size; k++) {
    largest = fmax(largest, fmax(fabs(svd->values[k]), fabs(above[k])));
  }
  vector_scale(size, 1 / largest, svd->values, svd->values);
  vector_scale(size, 1 / largest, above, above);
  const bool converged = diagonalise(kernels, svd, above, pacer);
  for (size_t k = 0; k < size; k++) {
    svd->y[k] *= copysign(1, svd->values[k]);
    svd->values[k] = largest * fabs(svd->values[k]);
  }
  return converged;
}
