// Normal variables, in double precision.

// Box and Muller's pair. The Taylor series are taken at half the angle, where they are short.
INLINE void normal_pair(Bits radius_counter, Bits angle_counter, Lanes pair[2]) {
  static const Real sine_series[] = {1.0 / 355687428096000,
                                     -1.0 / 1307674368000,
                                     1.0 / 6227020800,
                                     -1.0 / 39916800,
                                     1.0 / 362880,
                                     -1.0 / 5040,
                                     1.0 / 120,
                                     -1.0 / 6,
                                     1};
  static const Real cosine_series[] = {-1.0 / 6402373705728000,
                                       1.0 / 20922789888000,
                                       -1.0 / 87178291200,
                                       1.0 / 479001600,
                                       -1.0 / 3628800,
                                       1.0 / 40320,
                                       -1.0 / 720,
                                       1.0 / 24,
                                       -1.0 / 2,
                                       1};
  const Lanes u = uniform_from_counter(radius_counter) + 0x1p-53;
  const Lanes radius = lanes_sqrt(-2 * lanes_log(u));
  const Lanes half = (uniform_from_counter(angle_counter) - 0.5) * 3.141592653589793;
  const Lanes sine = half * lanes_polynomial(half * half, sine_series, COUNT(sine_series));
  const Lanes cosine = lanes_polynomial(half * half, cosine_series, COUNT(cosine_series));
  pair[0] = radius * (cosine * cosine - sine * sine);
  pair[1] = radius * (2 * sine * cosine);
}

KERNEL void mix_normals(size_t n, uint64_t key, double keep, double scale, double *x) {
  const uint64_t stride = LANES * COUNTER_INCREMENT;
  Lanes *const out = (Lanes *)x;
  Bits counter = first_counter(key);
  for (size_t i = 0; i < vector_count(n); i += 2, counter += 2 * stride) {
    Lanes pair[2];
    normal_pair(counter, counter + stride, pair);
    out[i] = lanes_before(i, n, keep * out[i] + scale * pair[0]);
    if (i + 1 < vector_count(n)) {
      out[i + 1] = lanes_before(i + 1, n, keep * out[i + 1] + scale * pair[1]);
    }
  }
}
