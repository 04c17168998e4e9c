#include "core/subsampling/subsampling.h"

#include "core/moves/moves.h"

static Move choose_bounce(const Dynamics *dynamics) {
  const TermTable *const terms = dynamics->target->table->terms;
  const Move common_bounce = dynamics->process.bounce;
  if (common_bounce == bouncy_bounce) {
    return terms->bounds ? bouncy_bounce_thinned : bouncy_bounce_unthinned;
  }
  if (!terms->bounds) {
    return zigzag_bounce_unthinned;
  }
  const bool separable = terms->term_coordinate && metric_is_on_axes(&dynamics->metric) &&
                         common_bounce == zigzag_bounce;
  return separable ? zigzag_bounce_by_coordinate : zigzag_bounce_thinned;
}

void add_subsampling(Dynamics *dynamics, const double *bound_weights, Allocator allocator) {
  const Target *const target = dynamics->target;
  Subsampling *const subsampling = allocate(allocator, 1, sizeof(Subsampling));
  *subsampling =
      (Subsampling){target->table->terms->sizes(target), dynamics->process.bounce, bound_weights};
  dynamics->subsampling = subsampling;
  dynamics->gradient = target->table->terms->common;
  dynamics->process.bounce = choose_bounce(dynamics);
}

Term *new_term(const Dynamics *dynamics, Allocator allocator) {
  const size_t dim = dynamics->target->dim;
  Term *const term = allocate(allocator, 1, sizeof(Term));
  term->gradient = allocate_vector(allocator, dim);
  term->force =
      metric_is_identity(&dynamics->metric) ? term->gradient : allocate_vector(allocator, dim);
  return term;
}

// Terms, their bounds, and the thinning that both processes share.

bool draw_term(Particle *particle) {
  const Dynamics *const dynamics = particle->dynamics;
  const Target *const target = dynamics->target;
  particle->counts.terms++;
  if (!target->table->terms->term(target, particle->position, particle->scratch, &particle->stream,
                                  particle->term->gradient)) {
    return false;
  }
  double *const force = particle->term->force;
  if (force != particle->term->gradient) {
    metric_transposed_times(&dynamics->metric, particle->term->gradient, force);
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
  const size_t count = dynamics->subsampling->sizes.bounds;
  double *const bounds = particle->term->gradient;
  target->table->terms->bounds(target, particle->position, particle->scratch, bounds);
  if (count == 1) {
    return dynamics->subsampling->bound_weights[0] * bounds[0];
  }
  vector_multiply(particle->kernels, count, dynamics->subsampling->bound_weights, bounds, bounds);
  return norm_of(particle->kernels, norm, count, bounds);
}

// Any rule that looks at the position alone may choose between valid rates.
static void bounce_on_whole_gradient(Particle *particle, double time) {
  const Target *const target = particle->dynamics->target;
  target->table->gradient(target, particle->position, particle->scratch, particle->gradient);
  particle->counts.bulk_terms += particle->dynamics->subsampling->sizes.all_terms;
  whiten_gradient(particle);
  if (isfinite(vector_dot(particle->kernels, particle->dim, particle->force, particle->force))) {
    particle->dynamics->subsampling->common_bounce(particle, time);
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
  const TermSizes *const sizes = &dynamics->subsampling->sizes;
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
        norm_of(particle->kernels, process->norm, particle->dim, particle->term->force);
    if (size > bound * BOUND_SLACK) {
      particle->fault = FAULT_BOUND;
      return;
    }
    dynamics->subsampling->common_bounce(particle, now - caught_up);
    caught_up = now;
    process->jump(particle, stream_uniform(stream) * rate);
  }
  dynamics->subsampling->common_bounce(particle, time - caught_up);
}
