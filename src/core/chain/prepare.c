// What a chain needs beyond its saved state.
#include "core/baselines/baselines.h"
#include "core/chain/chain.h"
#include "core/moves/passes.h"
#include "core/selection/shear.h"
#include "core/subsampling/subsampling.h"

static void add_optional_parts(Particle *particle, const Sampler *sampler, Allocator allocator) {
  const Dynamics *const dynamics = &sampler->dynamics;
  if (dynamics->subsampling) {
    particle->term = new_term(dynamics, allocator);
  }
  if (has_jumps(dynamics)) {
    particle->shear = allocate(allocator, 1, sizeof(Shear));
  }
  if (dynamics->baseline) {
    particle->path = new_path_moments(dynamics, allocator);
  }
  if (sampler->queues_passes) {
    particle->queue = allocate(allocator, 1, sizeof(PassQueue));
  }
}

static void prepare_particle(Particle *particle, const Dynamics *dynamics, Allocator allocator) {
  const Target *const target = dynamics->target;
  const size_t dim = particle->dim = target->dim;
  const bool shared = metric_is_identity(&dynamics->metric);
  particle->dynamics = dynamics;
  particle->kernels = target->kernels;
  particle->scratch =
      allocate(allocator, target->scratch_bytes + (target->threads - 1) * target->thread_bytes, 1);
  particle->direction = shared ? particle->velocity : allocate_vector(allocator, dim);
  particle->force = shared ? particle->gradient : allocate_vector(allocator, dim);
  if (dynamics->work_vectors > 0) {
    particle->work = allocate_vector(allocator, dynamics->work_vectors * padded(dim));
  }
  if (particle->gradient_is_current) {
    whiten_gradient(particle);
  }
  if (isnan(particle->refresh_clock)) {
    dynamics->process.draw_velocity(particle);
    particle->refresh_clock = stream_exponential(&particle->stream);
  }
}

void prepare_chain(Chain *chain, const Sampler *sampler, Allocator allocator) {
  const Target *const target = sampler->dynamics.target;
  Particle *const particle = &chain->particle;
  prepare_particle(particle, &sampler->dynamics, allocator);
  add_optional_parts(particle, sampler, allocator);
  if (scheme_is_adjusted(&sampler->scheme)) {
    chain->origin.position = allocate_vector(allocator, target->dim);
    chain->origin.velocity = allocate_vector(allocator, target->dim);
    chain->origin.direction = allocate_vector(allocator, target->dim);
  }
  if (target->table->constrain) {
    chain->variables = allocate_vector(allocator, target->variable_count + 1);
  }
  if (chain->sites.next) {
    particle->site = allocate_vector(allocator, target->dim);
    vector_copy(target->dim, particle->position, particle->site);
  }
}

// Threads work within each chain where the target allows it and there are too few chains for them.
// That takes a copy of the target, which would lose what a wrapper such as RadiusTarget keeps
// behind it.
size_t threads_in_chain(const Target *target, size_t available, size_t chains) {
  const size_t useful = target->dim / (LONG_VECTOR / 2);
  const size_t threads = available < useful ? available : useful;
  return target->thread_bytes > 0 && !target->table->constrain && chains < threads ? threads : 1;
}
