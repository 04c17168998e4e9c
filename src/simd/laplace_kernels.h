// Momenta with a Laplace law, in double precision.

KERNEL void draw_laplace(size_t n, uint64_t key, double *momentum) {
  Bits counter = first_counter(key);
  for (size_t i = 0; i < vector_count(n); i++, counter += LANES * COUNTER_INCREMENT) {
    // Symmetric about 0, which it never is.
    const Lanes u = 2 * uniform_from_counter(counter) - (1 - 0x1p-52);
    const Lanes size = lanes_log(lanes_abs(u));
    ((Lanes *)momentum)[i] = lanes_before(i, n, lanes_select((Bits)(u > 0), -size, size));
  }
}

KERNEL void laplace_kick(size_t n, double time, const double *force, double *momentum, double *v) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes p = ((Lanes *)momentum)[i] -= time * ((const Lanes *)force)[i];
    ((Lanes *)v)[i] = lanes_sign(p);
  }
}
