// The orthogonal maps of matrix decompositions, in double precision.

KERNEL void reflect(size_t n, const double *v, double *x) {
  const size_t count = vector_count(n);
  Lanes sums[4] = {{0}};
  size_t i = 0;
  for (; i + 4 <= count; i += 4) {
    UNROLLED
    for (size_t k = 0; k < 4; k++) {
      sums[k] += ((const Lanes *)v)[i + k] * ((const Lanes *)x)[i + k];
    }
  }
  for (; i < count; i++) {
    sums[0] += ((const Lanes *)v)[i] * ((const Lanes *)x)[i];
  }
  add_scaled(n, -lanes_sum((sums[0] + sums[1]) + (sums[2] + sums[3])), v, x);
}

KERNEL void rotate(size_t n, double cosine, double sine, double *x, double *y) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes first = ((Lanes *)x)[i];
    const Lanes second = ((Lanes *)y)[i];
    ((Lanes *)x)[i] = cosine * first + sine * second;
    ((Lanes *)y)[i] = cosine * second - sine * first;
  }
}
