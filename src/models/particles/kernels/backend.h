// The forces of the particle chain, in double precision: V(s) = s^4 between neighbours, and
// W(s) = -sqrt(1 + s^2) between all pairs.
#include "models/particles/kernels/kernels.h"
#include "simd/lane_arrays.h"

INLINE Lanes spring_slope(Lanes left, Lanes here, Lanes right) {
  const Lanes behind = here - left;
  const Lanes ahead = here - right;
  return 4 * (behind * behind * behind + ahead * ahead * ahead);
}

// An end of the chain, and the padding, serve as their own missing neighbours.
INLINE Lanes spring_slope_at_end(size_t n, const double *x, size_t index) {
  const Lanes here = ((const Lanes *)x)[index];
  const Lanes place = lane_places(index);
  const Bits has_left = (Bits)(place > 0) & (Bits)(place < (double)n);
  const Bits has_right = (Bits)(place < (double)n - 1);
  Lanes left = here;
  Lanes right = here;
  UNROLLED
  for (size_t lane = 0; lane < LANES; lane++) {
    const size_t i = index * LANES + lane;
    left[lane] = x[i > 0 ? i - 1 : 0];
    right[lane] = x[i + 1 < n ? i + 1 : 0];
  }
  return spring_slope(lanes_select(has_left, left, here), here,
                      lanes_select(has_right, right, here));
}

KERNEL void spring_gradient(size_t n, const double *x, double *out) {
  const size_t last = vector_count(n) - 1;
  ((Lanes *)out)[0] = spring_slope_at_end(n, x, 0);
  for (size_t i = 1; i < last; i++) {
    const double *const here = x + i * LANES;
    ((Lanes *)out)[i] =
        spring_slope(lanes_load(here - 1), *(const Lanes *)here, lanes_load(here + 1));
  }
  if (last > 0) {
    ((Lanes *)out)[last] = spring_slope_at_end(n, x, last);
  }
}

INLINE Lanes repulsion_slope(Lanes gap) {
  return -gap / lanes_sqrt(1 + gap * gap);
}

KERNEL void repulsion_from(size_t n, const double *x, double source, double *out) {
  for (size_t i = 0; i < vector_count(n); i++) {
    ((Lanes *)out)[i] = lanes_before(i, n, repulsion_slope(((const Lanes *)x)[i] - source));
  }
}

// Each pair is visited once, and acts on both of its particles.
KERNEL void add_repulsion(size_t n, const double *x, double *out) {
  const double share = 1 / (double)n;
  for (size_t j = 1; j < n; j++) {
    Lanes sum = lanes_of(0);
    for (size_t i = 0; i < vector_count(j); i++) {
      const Lanes slope = lanes_before(i, j, repulsion_slope(((const Lanes *)x)[i] - x[j]));
      ((Lanes *)out)[i] += share * slope;
      sum += slope;
    }
    out[j] -= share * lanes_sum(sum);
  }
}

KERNEL double repulsion_energy(size_t n, const double *x) {
  Lanes sum = lanes_of(0);
  for (size_t j = 1; j < n; j++) {
    for (size_t i = 0; i < vector_count(j); i++) {
      const Lanes gap = ((const Lanes *)x)[i] - x[j];
      sum += lanes_before(i, j, lanes_sqrt(1 + gap * gap));
    }
  }
  return -lanes_sum(sum) / (double)n - 0.5; // the last for each particle with itself
}

KERNEL void subtract_mean(size_t n, const double *x, double *out) {
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    sum += ((const Lanes *)x)[i];
  }
  const double mean = lanes_sum(sum) / (double)n;
  for (size_t i = 0; i < vector_count(n); i++) {
    ((Lanes *)out)[i] = lanes_before(i, n, ((const Lanes *)x)[i] - mean);
  }
}

const ParticleKernels FOR_BACKEND(particle_kernels) = {
    .subtract_mean = subtract_mean,
    .spring_gradient = spring_gradient,
    .repulsion_energy = repulsion_energy,
    .add_repulsion = add_repulsion,
    .repulsion_from = repulsion_from,
};
