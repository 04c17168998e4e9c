// B for the Bouncy Particle process under subsampling: it reflects in the force behind the event.
#include "core/moves/moves.h"
#include "core/subsampling/subsampling.h"

static double slope_along(const Particle *particle, const double *force) {
  return vector_dot(particle->kernels, particle->dim, particle->velocity, force);
}

static void reflect_in_term(Particle *particle, double threshold) {
  const double slope = slope_along(particle, particle->term->force);
  if (slope > threshold) {
    reflect(particle, particle->term->force, slope);
    particle->counts.term_bounces++;
  }
}

// Reflections keep the speed, so one bound holds throughout.
void bouncy_bounce_thinned(Particle *particle, double time) {
  const double speed = sqrt(slope_along(particle, particle->velocity));
  bounce_by_thinning(particle, time, &(Thinning){NORM_TWO, speed, reflect_in_term});
}

// With no bound, one term is kept until the next reflection. That approximates the mean over terms
// with an error of first order in the step.
void bouncy_bounce_unthinned(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  double events = 0;
  while (!particle->fault && !too_many_events(particle, events++)) {
    const double term_rate =
        draw_term(particle) ? fmax(slope_along(particle, particle->term->force), 0) : 0;
    const double common_rate = fmax(slope_along(particle, particle->force), 0);
    const double rate = term_rate + common_rate;
    const double budget = stream_exponential(&particle->stream);
    if (budget >= rate * time) {
      return;
    }
    time -= budget / rate;
    if (stream_uniform(&particle->stream) * rate < term_rate) {
      reflect(particle, particle->term->force, term_rate);
      particle->counts.term_bounces++;
    } else {
      reflect(particle, particle->force, common_rate);
    }
  }
}
