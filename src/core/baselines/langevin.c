// Discretisations of the overdamped and the kinetic Langevin diffusion.
#include <float.h>

#include "core/baselines/baselines.h"
#include "core/moves/moves.h"

// x becomes keep x + scale z, for a fresh standard normal z.
static void mix_normals(Particle *particle, double keep, double scale, double *x) {
  const uint64_t key = stream_bits(&particle->stream);
  if (particle->dim < LONG_VECTOR) {
    particle->kernels->mix_normals(particle->dim, key, keep, scale, x);
  } else {
    submit_pass(particle, normals_pass(key, keep, scale, x));
  }
}

static void renew_velocity(Particle *particle, double keep, double scale) {
  mix_normals(particle, keep, scale, particle->velocity);
  particle->direction_is_current = false;
}

static void kick(Particle *particle, double time) {
  particle_add_scaled(particle, -time, particle->force, particle->velocity);
  particle->direction_is_current = false;
}

// Adds normal noise to the position.
static void shake(Particle *particle, double scale) {
  const Metric *const metric = &particle->dynamics->metric;
  if (metric_is_identity(metric)) {
    mix_normals(particle, 1, scale, particle->position);
    return;
  }
  mix_normals(particle, 0, 1, work_vector(particle, 0));
  metric_times(metric, work_vector(particle, 0), particle->direction);
  particle_add_scaled(particle, scale, particle->direction, particle->position);
  particle->direction_is_current = false;
}

// An overdamped step is a leapfrog step of length sqrt(2 time) from a fresh velocity. The gradient
// at its end serves the next step, and shows at once if this one diverged.
static void ula(Particle *particle, double time) {
  if (update_force(particle)) {
    renew_velocity(particle, 0, 1);
    kick(particle, sqrt(time / 2));
    drift(particle, sqrt(2 * time));
    update_force(particle);
  }
}

static double kinetic_energy(const Particle *particle) {
  return particle_dot(particle, particle->velocity, particle->velocity) / 2;
}

// The velocity after the second half kick is minus the noise that the reverse proposal needs.
static void mala(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  double *const old_position = work_vector(particle, 0);
  double *const old_gradient = work_vector(particle, 1);
  update_potential(particle);
  vector_copy(particle->dim, particle->position, old_position);
  vector_copy(particle->dim, particle->gradient, old_gradient);

  renew_velocity(particle, 0, 1);
  particle->log_ratio = kinetic_energy(particle);
  kick(particle, sqrt(time / 2));
  drift(particle, sqrt(2 * time));
  if (update_force(particle)) {
    kick(particle, sqrt(time / 2));
    particle->log_ratio -= kinetic_energy(particle);
  }
  if (!filter_accepts(particle)) {
    vector_copy(particle->dim, old_position, particle->position);
    vector_copy(particle->dim, old_gradient, particle->gradient);
    whiten_gradient(particle);
    particle->gradient_is_current = true;
  }
}

// U: friction, noise and motion, solved exactly. Given the velocities at both ends, the position
// moves by `reach` times their sum, and by a normal variable of its own.
static void move_without_force(Particle *particle, double friction, double time) {
  const double u = friction * time;
  // u - 2 tanh(u / 2), over u^2. The series avoids the cancellation.
  const double excess = u < 0.01 ? u / 12 * (1 - u * u / 10) : (1 - 2 * tanh(u / 2) / u) / u;
  const double reach = u < 1e-8 ? time / 2 : tanh(u / 2) / friction;
  drift(particle, reach);
  renew_velocity(particle, exp(-u), sqrt(-expm1(-2 * u)));
  drift(particle, reach);
  shake(particle, time * sqrt(2 * excess));
}

static void ubu(Particle *particle, double time) {
  const double friction = particle->dynamics->baseline->settings[0];
  move_without_force(particle, friction, time / 2);
  if (update_force(particle)) {
    kick(particle, time);
    move_without_force(particle, friction, time / 2);
  }
}

const BaselineTable ula_table = {.name = "ula", .step = ula, .by_passes = true};

const BaselineTable mala_table = {
    .name = "mala", .step = mala, .work_vectors = 2, .own_filter = true};

const BaselineTable ubu_table = {.name = "ubu",
                                 .step = ubu,
                                 .settings = {{"friction", 0, DBL_MAX, false}},
                                 .work_vectors = 1,
                                 .by_passes = true};
