// Operations on a chain's vectors, in double precision.

KERNEL void add_scaled(size_t n, double factor, const double *x, double *y) {
  for (size_t i = 0; i < vector_count(n); i++) {
    ((Lanes *)y)[i] += factor * ((const Lanes *)x)[i];
  }
}

KERNEL void multiply(size_t n, const double *a, const double *b, double *out) {
  for (size_t i = 0; i < vector_count(n); i++) {
    ((Lanes *)out)[i] = ((const Lanes *)a)[i] * ((const Lanes *)b)[i];
  }
}

KERNEL double dot(size_t n, const double *a, const double *b) {
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    sum += ((const Lanes *)a)[i] * ((const Lanes *)b)[i];
  }
  return lanes_sum(sum);
}

// The rows of the product that `height` vectors from `first` hold, summed in registers.
INLINE void strip_times(const Matrix *matrix, size_t first, size_t height, const double *x,
                        double *out) {
  const size_t stride = padded(matrix->rows) / LANES;
  const Lanes *const strip = (const Lanes *)matrix->values + first;
  Lanes sum[8] = {{0}};
  for (size_t j = 0; j < matrix->columns; j++) {
    UNROLLED
    for (size_t k = 0; k < height; k++) {
      sum[k] += strip[j * stride + k] * x[j];
    }
  }
  UNROLLED
  for (size_t k = 0; k < height; k++) {
    ((Lanes *)out)[first + k] = sum[k];
  }
}

KERNEL void matrix_times(const Matrix *matrix, const double *x, double *out) {
  const size_t vectors = vector_count(matrix->rows);
  size_t first = 0;
  for (; first + 8 <= vectors; first += 8) {
    strip_times(matrix, first, 8, x, out);
  }
  if (first + 4 <= vectors) {
    strip_times(matrix, first, 4, x, out);
    first += 4;
  }
  if (first + 2 <= vectors) {
    strip_times(matrix, first, 2, x, out);
    first += 2;
  }
  if (first < vectors) {
    strip_times(matrix, first, 1, x, out);
  }
}

KERNEL void update_moments(size_t n, double share, const double *x, double *mean, double *squares) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes gap = ((const Lanes *)x)[i] - ((Lanes *)mean)[i];
    ((Lanes *)mean)[i] += share * gap;
    ((Lanes *)squares)[i] += (1 - share) * gap * gap;
  }
}

KERNEL Bounces flip(size_t n, double time, const double *force, uint64_t key, double *v) {
  Bits counter = first_counter(key);
  Lanes count = lanes_of(0);
  Lanes log_ratio = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++, counter += LANES * COUNTER_INCREMENT) {
    const Lanes velocity = ((const Lanes *)v)[i];
    const Lanes hazard = time * velocity * ((const Lanes *)force)[i];
    const Bits flipped = (Bits)(uniform_from_counter(counter) > lanes_exp(-hazard));
    ((Lanes *)v)[i] = lanes_select(flipped, -velocity, velocity);
    count += (Lanes)(flipped & (Bits)lanes_of(1));
    log_ratio += (Lanes)(~flipped & (Bits)hazard);
  }
  return (Bounces){lanes_sum(count), lanes_sum(log_ratio)};
}
