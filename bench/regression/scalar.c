// The yardsticks of engine.R, in plain scalar C.
#include <math.h>
#include <stddef.h>

static void predict(const double *x, size_t rows, size_t columns, const double *beta, double *eta) {
  for (size_t i = 0; i < rows; i++) {
    eta[i] = 0;
  }
  for (size_t j = 0; j < columns; j++) {
    const double coefficient = beta[j];
    for (size_t i = 0; i < rows; i++) {
      eta[i] += x[j * rows + i] * coefficient;
    }
  }
}

// Four sums, so that no addition waits for the one before.
static double dot(const double *a, const double *b, size_t n) {
  double sum[4] = {0};
  size_t i = 0;
  for (; i + 4 <= n; i += 4) {
    sum[0] += a[i] * b[i];
    sum[1] += a[i + 1] * b[i + 1];
    sum[2] += a[i + 2] * b[i + 2];
    sum[3] += a[i + 3] * b[i + 3];
  }
  for (; i < n; i++) {
    sum[0] += a[i] * b[i];
  }
  return sum[0] + sum[1] + sum[2] + sum[3];
}

// What one step of logistic regression needs: a density, and a gradient at another point. Adds up
// the gradients, and after them the losses, in `out`.
void scalar_logistic(const double *x, const double *y, const int *shape, const double *beta,
                     const int *steps, double *eta, double *out) {
  const size_t rows = (size_t)shape[0];
  const size_t columns = (size_t)shape[1];
  for (int step = 0; step < *steps; step++) {
    predict(x, rows, columns, beta, eta);
    for (size_t i = 0; i < rows; i++) {
      out[columns] += (eta[i] > 0 ? eta[i] : 0) - y[i] * eta[i] + log(1 + exp(-fabs(eta[i])));
    }
    predict(x, rows, columns, beta, eta);
    for (size_t i = 0; i < rows; i++) {
      eta[i] = 1 / (1 + exp(-eta[i])) - y[i];
    }
    for (size_t j = 0; j < columns; j++) {
      out[j] += dot(x + j * rows, eta, rows);
    }
  }
}

// One value from each cache line, so that memory alone sets the pace.
void scalar_read(const double *x, const int *length, const int *passes, double *total) {
  for (int pass = 0; pass < *passes; pass++) {
    double sum = 0;
    for (int i = 0; i < *length; i += 8) {
      sum += x[i];
    }
    *total += sum;
  }
}
