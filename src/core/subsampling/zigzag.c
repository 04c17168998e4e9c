// B for the Zig-Zag process under subsampling. A velocity of 0 has rate 0, so it never flips.
#include "core/moves/moves.h"
#include "core/subsampling/subsampling.h"

static void count_term_flips(Particle *particle, int flips) {
  particle->counts.bounces += flips;
  particle->counts.term_bounces += flips;
  particle->direction_is_current &= flips == 0;
}

// The coordinates' rates lie end to end, so one term serves them all.
static void flip_in_term(Particle *particle, double threshold) {
  double *const v = particle->velocity;
  for (size_t i = 0; i < particle->dim; i++) {
    const double rate = v[i] * particle->term->force[i];
    threshold -= rate > 0 ? rate : 0;
    if (threshold < 0) {
      v[i] = -v[i];
      count_term_flips(particle, 1);
      return;
    }
  }
}

void zigzag_bounce_thinned(Particle *particle, double time) {
  bounce_by_thinning(particle, time, &(Thinning){NORM_ONE, 1, flip_in_term});
}

static void flip_in_common_force(Particle *particle, size_t i, double time) {
  if (stream_event(&particle->stream, time * particle->velocity[i] * particle->force[i])) {
    particle->velocity[i] *= -1;
    particle->counts.bounces++;
    particle->direction_is_current = false;
  }
}

// For terms whose coordinates come one at a time, under a metric on the axes. The time
// intervals of the coordinates lie end to end, and one Poisson process of proposals runs through
// them, so a coordinate that gets none costs nothing here. One that does has used up a share of its
// time, and its force shrinks by that share before all coordinates finish in one vector pass.
void zigzag_bounce_by_coordinate(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  const Target *const target = particle->dynamics->target;
  const Metric metric = particle->dynamics->metric;
  const double length = (double)particle->dim;
  const double bound = term_bound(particle, NORM_ONE) / length;
  if (too_many_events(particle, bound * time * length)) {
    return;
  }
  Stream *const stream = &particle->stream;
  const double spacing = 1 / (bound * time);
  size_t current = 0;
  double used = 0;
  double place = 0;
  while ((place += spacing * stream_exponential(stream)) < length) {
    const size_t i = (size_t)place;
    const double term = metric_diagonal(&metric, i) * target->table->terms->term_coordinate(
                                                          target, particle->position, stream, i);
    particle->counts.terms++;
    if (!(fabs(term) <= bound * BOUND_SLACK)) {
      particle->fault = isfinite(term) ? FAULT_BOUND : FAULT_NONFINITE;
      return;
    }
    if (i != current) {
      particle->force[current] *= 1 - used;
      current = i;
      used = 0;
    }
    const double share = place - (double)i;
    flip_in_common_force(particle, i, (share - used) * time);
    used = share;
    // A branch here would be a coin toss.
    const int flips = stream_uniform(stream) * bound < particle->velocity[i] * term;
    particle->velocity[i] *= 1 - 2 * flips;
    count_term_flips(particle, flips);
  }
  particle->force[current] *= 1 - used;
  zigzag_bounce(particle, time);
  particle->gradient_is_current = false;
}

// With no bound, each coordinate keeps one term until it flips. That approximates the mean over
// terms with an error of first order in the step.
void zigzag_bounce_unthinned(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  double *const v = particle->velocity;
  double events = 0;
  for (size_t i = 0; i < particle->dim; i++) {
    double left = time;
    while (v[i] != 0 && !particle->fault && !too_many_events(particle, events++)) {
      const double term_rate = draw_term(particle) ? fmax(v[i] * particle->term->force[i], 0) : 0;
      const double rate = term_rate + fmax(v[i] * particle->force[i], 0);
      const double budget = stream_exponential(&particle->stream);
      if (budget >= rate * left) {
        break;
      }
      left -= budget / rate;
      v[i] = -v[i];
      particle->counts.bounces++;
      particle->counts.term_bounces += term_rate / rate;
      particle->direction_is_current = false;
    }
  }
}
