// R: a new velocity at the events of a Poisson process.
#include "core/moves/moves.h"

void draw_signs(Particle *particle) {
  stream_signs(&particle->stream, particle->dim, particle->velocity);
}

void draw_gaussian(Particle *particle) {
  stream_normals(&particle->stream, particle->dim, particle->velocity);
}

void draw_on_sphere(Particle *particle) {
  double *const v = particle->velocity;
  if (particle->dim == 1) {
    draw_signs(particle);
    return;
  }
  draw_gaussian(particle);
  vector_scale(particle->dim, 1 / sqrt(vector_dot(particle->kernels, particle->dim, v, v)), v, v);
}

static void renew_velocity(Particle *particle) {
  particle->dynamics->process.draw_velocity(particle);
  particle->direction_is_current = false;
  particle->refresh_clock = stream_exponential(&particle->stream);
  particle->counts.refreshments++;
}

// Only the last of several events would show, so one is enough.
void refresh(Particle *particle, double time) {
  particle->refresh_clock -= particle->dynamics->refresh_rate * time;
  if (particle->refresh_clock < 0) {
    renew_velocity(particle);
  }
}

static void run_between_refreshments(Move move, Particle *particle, double time) {
  const double rate = particle->dynamics->refresh_rate;
  while (particle->refresh_clock < rate * time && !particle->fault) {
    const double wait = particle->refresh_clock / rate;
    move(particle, wait);
    renew_velocity(particle);
    time -= wait;
  }
  if (!particle->fault) {
    particle->refresh_clock -= rate * time;
    move(particle, time);
  }
}

void drift_and_refresh(Particle *particle, double time) {
  run_between_refreshments(particle->dynamics->drift, particle, time);
}

void bounce_and_refresh(Particle *particle, double time) {
  run_between_refreshments(particle->dynamics->process.bounce, particle, time);
}
