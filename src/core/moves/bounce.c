// B: a change of velocity where the potential rises.
#include "core/moves/moves.h"
#include "core/target/region.h"

// B for the Zig-Zag process: coordinates flip independently, since the position stands still.

static void record_bounces(Particle *particle, Bounces bounces) {
  particle->counts.bounces += bounces.count;
  particle->log_ratio += bounces.log_ratio;
  particle->direction_is_current &= bounces.count == 0;
}

// With canonical rates a coordinate flips at most once, and only those that do not flip enter the
// filter.
static inline void flip_by(Particle *particle, double time, const double *force) {
  double *const v = particle->velocity;
  Bounces bounces = {0, 0};
  if (particle->dim > SHORT_VECTOR) {
    const uint64_t key = stream_bits(&particle->stream);
    bounces = particle->dim < LONG_VECTOR
                  ? particle->kernels->flip(particle->dim, time, force, key, v)
                  : submit_pass(particle, flip_pass(time, force, key, v));
  } else {
    for (size_t i = 0; i < particle->dim; i++) {
      const double hazard = time * v[i] * force[i];
      if (stream_event(&particle->stream, hazard)) {
        v[i] = -v[i];
        bounces.count++;
      } else {
        bounces.log_ratio += hazard;
      }
    }
  }
  record_bounces(particle, bounces);
}

void zigzag_bounce(Particle *particle, double time) {
  if (update_force(particle)) {
    flip_by(particle, time, particle->force);
  }
}

// In a step DBD, a coordinate runs between the two points that lie half a step from the midpoint,
// or else returns to where it was. Where a wall folds one of them back, the chord between them is
// shorter than the step, and its centre is not the midpoint. So B takes the gradient at the centre,
// and scales each force by its chord. A step then meets walls with no error on an independent
// Gaussian. Neither change depends on the velocity, so the filter stays exact.
enum { MIDPOINT, CHORDS };

static double at_least(double bound, double x) {
  return x > bound ? x : bound;
}

void go_to_chord_centers(Particle *particle, double time) {
  const Region *const region = particle->dynamics->target->region;
  const Metric metric = particle->dynamics->metric;
  double *const x = particle->position;
  double *const chords = work_vector(particle, CHORDS);
  vector_copy(particle->dim, x, work_vector(particle, MIDPOINT));
  for (size_t i = 0; i < particle->dim; i++) {
    const double lower = region->lower[i];
    const double upper = region->upper[i];
    const double reach = time / 2 * metric_diagonal(&metric, i);
    const double below = at_least(0, reach - (x[i] - lower));
    const double above = at_least(0, reach - (upper - x[i]));
    // A path that crosses the whole box gains nothing on average.
    chords[i] = reach < upper - lower ? 1 - (below + above) / reach : 0;
    const double center = at_least(lower, x[i] + (below - above));
    x[i] = center < upper ? center : upper;
  }
  particle->gradient_is_current = false;
}

void zigzag_bounce_on_chords(Particle *particle, double time) {
  if (update_force(particle)) {
    double *const forces = work_vector(particle, CHORDS);
    vector_multiply(particle->kernels, particle->dim, forces, particle->force, forces);
    flip_by(particle, time, forces);
  }
  vector_copy(particle->dim, work_vector(particle, MIDPOINT), particle->position);
  // Warm-up learns the spread from these, and the centres keep away from the walls.
  if (particle->gradient_position) {
    vector_copy(particle->dim, particle->position, particle->gradient_position);
  }
  particle->gradient_is_current = false;
}

// Each coordinate is a two-state Markov chain that leaves its sign at rate `away` and returns at
// rate `back`. It ends flipped with probability away * q.
void zigzag_bounce_both_ways(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  const Dynamics *const dynamics = particle->dynamics;
  double *const v = particle->velocity;
  Bounces bounces = {0, 0};
  for (size_t i = 0; i < particle->dim; i++) {
    const double slope = v[i] * particle->force[i];
    const double both =
        dynamics->excess_rate + (dynamics->smooth_rates ? log1p(exp(-fabs(slope))) : 0);
    const double away = both + fmax(slope, 0);
    const double back = both + fmax(-slope, 0);
    const double q = -expm1(-(away + back) * time) / (away + back);
    if (stream_uniform(&particle->stream) < away * q) {
      v[i] = -v[i];
      bounces.count++;
    } else {
      // (1 - back q) / (1 - away q), free of cancellation.
      const double memory = exp(-(away + back) * time);
      bounces.log_ratio += log((away + back * memory) / (back + away * memory));
    }
  }
  record_bounces(particle, bounces);
}

// B for the Bouncy Particle process: one reflection at most, after which the rate is 0.

void reflect(Particle *particle, const double *force, double slope) {
  const Kernels *const kernels = particle->kernels;
  const double factor = -2 * slope / vector_dot(kernels, particle->dim, force, force);
  vector_add_scaled(kernels, particle->dim, factor, force, particle->velocity);
  particle->direction_is_current = false;
  particle->counts.bounces++;
}

void bouncy_bounce(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  const double *const force = particle->force;
  const double slope = vector_dot(particle->kernels, particle->dim, particle->velocity, force);
  if (stream_event(&particle->stream, time * slope)) {
    reflect(particle, force, slope);
  } else {
    particle->log_ratio += time * slope;
  }
}
