// Normal variables, in double precision.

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
