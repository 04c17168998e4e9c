#include "core/selection/shear.h"

#include "core/target/region.h"

// The diagonal of `root` holds reciprocals.
static void solve_lower(const Shear *shear, size_t count, const double *column, double *out) {
  for (size_t k = 0; k < count; k++) {
    double rest = column[shear->partner[k]];
    for (size_t j = 0; j < k; j++) {
      rest -= shear->root[k][j] * out[j];
    }
    out[k] = rest * shear->root[k][k];
  }
}

// The share of a coordinate's own curvature that its partners leave. The floor is for collinear
// ones.
static double unexplained(double curvature, size_t count, const double *solved) {
  double rest = curvature;
  for (size_t k = 0; k < count; k++) {
    rest -= solved[k] * solved[k];
  }
  return fmax(rest / curvature, 1e-10);
}

void choose_partners(Particle *particle, size_t i) {
  const double *const coupling = particle->dynamics->selection->coupling;
  const Region *const region = particle->dynamics->target->region;
  Shear *const shear = particle->shear;
  size_t count = 0;
  shear->count = 0;
  for (size_t j = 0; coupling && j < particle->dim; j++) {
    if (j != i && (particle->position[j] != 0 || !has_atom(region, j))) {
      if (count == MOST_PARTNERS) {
        return;
      }
      shear->partner[count++] = j;
    }
  }
  for (size_t k = 0; k < count; k++) {
    const double *const column = coupling + shear->partner[k] * particle->dim;
    const double own = column[shear->partner[k]];
    solve_lower(shear, k, column, shear->root[k]);
    shear->root[k][k] = 1 / sqrt(own * unexplained(own, k, shear->root[k]));
  }
  shear->count = count;
}

void find_shear(Particle *particle, size_t i) {
  Shear *const shear = particle->shear;
  shear->curvature_share = 1;
  if (shear->count == 0) {
    return;
  }
  const double *const column = particle->dynamics->selection->coupling + i * particle->dim;
  double *const shift = shear->shift;
  solve_lower(shear, shear->count, column, shift);
  shear->curvature_share = unexplained(column[i], shear->count, shift);
  for (size_t k = shear->count; k-- > 0;) {
    const double solved = shift[k] * shear->root[k][k];
    for (size_t j = 0; j < k; j++) {
      shift[j] -= shear->root[k][j] * solved;
    }
    shift[k] = -solved;
  }
}
