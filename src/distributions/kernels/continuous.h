// Uniform, normal and gamma variables in bulk.
#ifndef PDMP_DISTRIBUTIONS_KERNELS_CONTINUOUS_H
#define PDMP_DISTRIBUTIONS_KERNELS_CONTINUOUS_H

#include "distributions/gamma.h"
#include "simd/lane_random.h"

// Marks a variable that a pass over the vectors has not settled. The few such are listed and drawn
// afterwards, so that no lane waits for another.
enum { UNDRAWN = -1 };

INLINE size_t list_undrawn(size_t n, const double *values, uint32_t *places) {
  return list_below(n, values, 0, places);
}

KERNEL void uniforms(Generator *generator, size_t n, double *out) {
  Bits counter = first_counter(stream_bits(&generator->stream));
  for (size_t i = 0; i < vector_count(n); i++) {
    lanes_at(out)[i] = next_uniform(&counter);
  }
}

KERNEL void normals(Generator *generator, size_t n, double *out) {
  const uint64_t stride = LANES * COUNTER_INCREMENT;
  Bits counter = first_counter(stream_bits(&generator->stream));
  for (size_t i = 0; i < vector_count(n); i += 2, counter += 2 * stride) {
    normal_pair(counter, counter + stride, lanes_at(out) + i);
  }
}

// The proposal of random_gamma() from the normal z, where a squeeze accepts it. With t = root - 1,
// the log chance of acceptance is -3 d times the integral of s^3 / (1 + s) from 0 to t. So the
// chance is at least 1 - z^4 / (108 d min(root, 1)), which leaves few cases in doubt.
INLINE Lanes squeeze_gamma(Lanes shape, Lanes z, Lanes u) {
  const Lanes d = lanes_select((Bits)(shape < 1), shape + 1, shape) - 1.0 / 3;
  const Lanes root = 1 + z / lanes_sqrt(9 * d);
  const Bits accepted = (Bits)((z * z) * (z * z) < 108 * d * lanes_min(1, root) * (1 - u));
  return lanes_select((Bits)(shape > 0) & accepted, d * (root * root * root), lanes_of(UNDRAWN));
}

// Puts that proposal to the whole test, and draws afresh if it fails.
static double settle_gamma(Generator *generator, double shape, double z, double u) {
  if (!(shape > 0)) {
    return random_gamma(generator, shape);
  }
  const double raised = shape + (shape < 1);
  const double d = raised - 1.0 / 3;
  const double root = 1 + z / sqrt(9 * d);
  const double v = root * root * root;
  return root > 0 && accepts_gamma(d, z, v, u) ? d * v : random_gamma(generator, raised);
}

// A shape below 1 is raised by 1, and its variable then multiplied by a power of a uniform.
KERNEL void gammas(Generator *generator, size_t n, const double *shapes, double *out) {
  const Lanes *const shape = (const Lanes *)shapes;
  Lanes *const value = lanes_at(out);
  _Alignas(Lanes) double z[DRAWS_AT_ONCE];
  _Alignas(Lanes) double u[DRAWS_AT_ONCE];
  normals(generator, n, z);
  uniforms(generator, n, u);
  Bits any_small = {0};
  for (size_t i = 0; i < vector_count(n); i++) {
    value[i] = squeeze_gamma(shape[i], lanes_at(z)[i], lanes_at(u)[i]);
    any_small |= (Bits)lanes_before(i, n, (Lanes)(shape[i] < 1));
  }
  uint32_t places[DRAWS_AT_ONCE];
  const size_t undrawn = list_undrawn(n, out, places);
  for (size_t k = 0; k < undrawn; k++) {
    const size_t i = places[k];
    out[i] = settle_gamma(generator, shapes[i], z[i], u[i]);
  }
  if (!lanes_any(any_small)) {
    return;
  }
  uniforms(generator, n, u);
  // Two short loops overlap their steps better than one long one.
  for (size_t i = 0; i < vector_count(n); i++) {
    lanes_at(u)[i] = lanes_log(lanes_at(u)[i]) / shape[i];
  }
  for (size_t i = 0; i < vector_count(n); i++) {
    value[i] *= lanes_select((Bits)(shape[i] < 1), lanes_whole_exp(lanes_at(u)[i]), lanes_of(1));
  }
}

#endif
