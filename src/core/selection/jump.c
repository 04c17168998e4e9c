// J: Metropolis jumps on and off atoms. Sticky motion alone leaves an atom at a rate that the prior
// odds set, which among thousands of columns is far too seldom to try each one.
#include "core/selection/selection.h"
#include "core/target/region.h"
#include "core/target/selection.h"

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

// The coordinates other than i that are not frozen, and their root.
static void choose_partners(Particle *particle, size_t i) {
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

static void find_shear(Particle *particle, size_t i) {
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

// Where the parabola at the atom sends a coordinate, and with what probability.
typedef struct {
  double mean, precision, log_chance;
} Birth;

static const double log_two_pi = 1.8378770664093453;

static Birth plan_birth(Particle *particle, size_t i) {
  const Target *const target = particle->dynamics->target;
  const Shear *const shear = particle->shear;
  Parabola parabola = target->table->selection->parabola(target, i, particle->scratch);
  parabola.curvature *= shear->curvature_share;
  for (size_t k = 0; k < shear->count; k++) {
    parabola.slope += shear->shift[k] * shear->slope[k];
  }
  const double rate = target->region->rate[i];
  const double mean = -parabola.slope / parabola.curvature;
  const double log_odds =
      0.5 * (2 * log(rate) - log(parabola.curvature) + log_two_pi - mean * parabola.slope);
  return (Birth){mean, parabola.curvature, fmin(log_odds, 0)};
}

// For a birth at `value` that raises the potential by `rise`. A death, which is always proposed,
// has the negative of this.
static double birth_log_ratio(Birth birth, double rate, double value, double rise) {
  const double gap = value - birth.mean;
  const double log_density =
      0.5 * (log(birth.precision) - log_two_pi - birth.precision * gap * gap);
  return log(rate) - rise - birth.log_chance - log_density;
}

static double expand(Particle *particle, const double *x) {
  const Target *const target = particle->dynamics->target;
  Shear *const shear = particle->shear;
  const double potential = target->table->selection->expand(target, x, particle->scratch);
  particle->counts.densities++;
  for (size_t k = 0; k < shear->count; k++) {
    const size_t j = shear->partner[k];
    shear->slope[k] = target->table->selection->slope(target, j, x[j], particle->scratch);
  }
  return potential;
}

// The position with coordinate i at `value`, and its partners making way. NULL if that is outside.
static const double *propose(Particle *particle, size_t i, double value) {
  const Region *const region = particle->dynamics->target->region;
  const Shear *const shear = particle->shear;
  double *const moved = work_vector(particle, 0);
  vector_copy(particle->dim, particle->position, moved);
  moved[i] = value;
  bool inside = value >= region->lower[i] && value <= region->upper[i];
  for (size_t k = 0; k < shear->count; k++) {
    const size_t j = shear->partner[k];
    moved[j] += shear->shift[k] * (value - particle->position[i]);
    inside &= moved[j] >= region->lower[j] && moved[j] <= region->upper[j];
  }
  return inside ? moved : NULL;
}

static bool judge(Particle *particle, const double *moved, double potential, double log_ratio) {
  if (!(-stream_exponential(&particle->stream) < log_ratio)) {
    return false;
  }
  vector_copy(particle->dim, moved, particle->position);
  particle->potential = potential;
  return true;
}

// Both return whether the partners and the expansion are then those of the position.
static bool try_death(Particle *particle, size_t i) {
  choose_partners(particle, i);
  find_shear(particle, i);
  const double *const moved = propose(particle, i, 0);
  if (!moved) {
    return false;
  }
  const double potential = expand(particle, moved);
  const double log_ratio =
      birth_log_ratio(plan_birth(particle, i), particle->dynamics->target->region->rate[i],
                      particle->position[i], particle->potential - potential);
  return judge(particle, moved, potential, -log_ratio);
}

static bool try_birth(Particle *particle, size_t i, bool expanded) {
  const Target *const target = particle->dynamics->target;
  if (!expanded) {
    choose_partners(particle, i);
    expand(particle, particle->position);
  }
  find_shear(particle, i);
  const Birth birth = plan_birth(particle, i);
  if (stream_exponential(&particle->stream) < -birth.log_chance) {
    return true;
  }
  double noise = 0;
  stream_normals(&particle->stream, 1, &noise);
  const double value = birth.mean + noise / sqrt(birth.precision);
  const double *const moved = propose(particle, i, value);
  if (!moved) {
    return true;
  }
  const double potential = target->table->potential(target, moved, particle->scratch);
  particle->counts.densities++;
  const double rise = potential - particle->potential;
  return !judge(particle, moved, potential,
                birth_log_ratio(birth, target->region->rate[i], value, rise));
}

// Visits a run of coordinates from a random one. It follows the filter, which keeps the potential.
void jump(Particle *particle, double time) {
  (void)time;
  const Region *const region = particle->dynamics->target->region;
  size_t i = (size_t)(stream_uniform(&particle->stream) * (double)particle->dim);
  bool expanded = false;
  for (size_t visit = 0; visit < particle->dynamics->selection->jumps; visit++) {
    i = i + 1 < particle->dim ? i + 1 : 0;
    if (has_atom(region, i)) {
      expanded =
          particle->position[i] == 0 ? try_birth(particle, i, expanded) : try_death(particle, i);
    }
  }
  particle->gradient_is_current = false;
}
