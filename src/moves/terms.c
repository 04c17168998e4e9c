#include "moves/terms.h"

#include "targets/split.h"

bool draw_term(Particle *particle) {
  const Dynamics *const dynamics = particle->dynamics;
  const Target *const target = dynamics->target;
  particle->counts.terms++;
  if (!target->table->split->term(target, particle->position, particle->scratch, &particle->stream,
                                  particle->term)) {
    return false;
  }
  double *const force = particle->term_force;
  if (force != particle->term) {
    map_transposed_times(particle->kernels, &dynamics->metric, particle->term, force);
  }
  if (!isfinite(vector_dot(particle->kernels, particle->dim, force, force))) {
    particle->fault = FAULT_NONFINITE;
    return false;
  }
  return true;
}

bool too_many_events(Particle *particle, double events) {
  if (events <= 1e6 + 100 * (double)particle->dim) {
    return false;
  }
  particle->fault = FAULT_EVENTS;
  return true;
}

static double norm_of(const Kernels *kernels, Norm norm, size_t count, const double *x) {
  if (norm == NORM_TWO) {
    return sqrt(vector_dot(kernels, count, x, x));
  }
  double sum = 0;
  for (size_t i = 0; i < count; i++) {
    sum += fabs(x[i]);
  }
  return sum;
}

double term_bound(Particle *particle, Norm norm) {
  const Dynamics *const dynamics = particle->dynamics;
  const Target *const target = dynamics->target;
  const size_t count = target->split.bounds;
  double *const bounds = particle->term;
  target->table->split->bounds(target, particle->position, particle->scratch, bounds);
  if (count == 1) {
    return dynamics->bound_weights[0] * bounds[0];
  }
  vector_multiply(particle->kernels, count, dynamics->bound_weights, bounds, bounds);
  return norm_of(particle->kernels, norm, count, bounds);
}

// Any rule that looks at the position alone may choose between valid rates.
static void bounce_on_whole_gradient(Particle *particle, double time) {
  const Target *const target = particle->dynamics->target;
  target->table->gradient(target, particle->position, particle->scratch, particle->gradient);
  particle->counts.bulk_terms += target->split.all_terms;
  whiten_gradient(particle);
  if (isfinite(vector_dot(particle->kernels, particle->dim, particle->force, particle->force))) {
    particle->dynamics->common_bounce(particle, time);
  } else {
    particle->fault = FAULT_NONFINITE;
  }
  particle->gradient_is_current = false;
}

void bounce_by_thinning(Particle *particle, double time, const Thinning *process) {
  if (!update_force(particle)) {
    return;
  }
  const Dynamics *const dynamics = particle->dynamics;
  const SplitSizes *const sizes = &dynamics->target->split;
  particle->counts.bulk_terms += sizes->common_terms;
  const double bound = term_bound(particle, process->norm);
  const double rate = process->speed * bound;
  if (sizes->break_even > 0 && !(rate * time <= sizes->break_even)) {
    bounce_on_whole_gradient(particle, time);
    return;
  }
  if (too_many_events(particle, rate * time)) {
    return;
  }
  // The common force acts alone between the terms, and catches up whenever one needs the velocity.
  Stream *const stream = &particle->stream;
  double caught_up = 0;
  double now = 0;
  while (!particle->fault && (now += stream_exponential(stream) / rate) < time) {
    if (!draw_term(particle)) {
      continue;
    }
    const double size =
        norm_of(particle->kernels, process->norm, particle->dim, particle->term_force);
    if (size > bound * BOUND_SLACK) {
      particle->fault = FAULT_BOUND;
      return;
    }
    dynamics->common_bounce(particle, now - caught_up);
    caught_up = now;
    process->jump(particle, stream_uniform(stream) * rate);
  }
  dynamics->common_bounce(particle, time - caught_up);
}
