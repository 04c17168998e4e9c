#include "core/chain/chain.h"

#include "core/baselines/baselines.h"
#include "core/moves/moves.h"
#include "core/moves/passes.h"
#include "core/selection/selection.h"
#include "core/subsampling/subsampling.h"
#include "core/target/discrete.h"
#include "threads/pool.h"

// What a chain needs beyond its saved state.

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

static void *new_scratch(const Target *target, void *first, Allocator allocator) {
  const BatchTable *const batch = target->table->batch;
  if (first && batch && batch->scratch_beside) {
    return batch->scratch_beside(target, first, allocator);
  }
  return allocate(allocator, target->scratch_bytes + (target->threads - 1) * target->thread_bytes,
                  1);
}

static void prepare_particle(Particle *particle, const Dynamics *dynamics, Allocator allocator) {
  const Target *const target = dynamics->target;
  const size_t dim = particle->dim = target->dim;
  const bool shared = metric_is_identity(&dynamics->metric);
  particle->dynamics = dynamics;
  particle->kernels = target->kernels;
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

void prepare_chain(Chain *chain, const Chain *first, const Sampler *sampler, Allocator allocator) {
  const Target *const target = sampler->dynamics.target;
  Particle *const particle = &chain->particle;
  particle->scratch = new_scratch(target, first->particle.scratch, allocator);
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
  if (chain->positions.next) {
    particle->gradient_position = allocate_vector(allocator, target->dim);
    vector_copy(target->dim, particle->position, particle->gradient_position);
  }
}

// Threads work within each chain where the target allows it and there are too few chains for them.
// That takes a copy of the target, which would lose what a wrapper such as RadiusTarget keeps
// behind it.
size_t threads_in_chain(const Target *target, size_t available, size_t chains) {
  const size_t threads = smaller(available, target->dim / (LONG_VECTOR / 2));
  return target->thread_bytes > 0 && !target->table->constrain && chains < threads ? threads : 1;
}

static inline void trace_add(Trace *trace, const double *values) {
  if (trace->next) {
    for (size_t k = 0; k < trace->variable_count; k++) {
      trace->next[k * trace->stride] = values[trace->variables[k] - 1];
    }
    trace->next++;
  }
}

static inline const double *current_variables(Chain *chain) {
  Particle *const particle = &chain->particle;
  const Target *const target = particle->dynamics->target;
  if (!target->table->constrain) {
    return particle->position;
  }
  if (!chain->has_variables) {
    target->table->constrain(target, particle->position, particle->scratch, chain->variables);
  }
  return chain->variables;
}

static inline void store_draw(Chain *chain, const double *variables) {
  if (!chain->draws.next) {
    return;
  }
  catch_up(&chain->particle);
  const Target *const target = chain->particle.dynamics->target;
  if (!chain->variables || !target->table->statistic) {
    trace_add(&chain->draws, variables);
    return;
  }
  chain->variables[target->dim] = target->table->statistic(target, variables);
  trace_add(&chain->draws, variables);
  chain->variables[target->dim] = 0; // it lies in the padding
}

static inline void add_to_moments(Chain *chain, const double *values) {
  Particle *const particle = &chain->particle;
  const double share = 1 / particle->counts.steps;
  const size_t count = particle->dynamics->target->variable_count;
  if (count < LONG_VECTOR || count != particle->dim) {
    vector_update_moments(particle->kernels, count, share, values, chain->mean, chain->squares);
  } else {
    submit_pass(particle, moments_pass(share, values, chain->mean, chain->squares));
  }
}

// The variance over time is that between the means of the steps plus that within them.
static void add_path_to_moments(Chain *chain) {
  add_to_moments(chain, chain->particle.path->mean);
  particle_add_scaled(&chain->particle, 1, chain->particle.path->variance, chain->squares);
}

// Each draw stands for the `thin` steps that led to it. Between draws the squares grow with the
// steps, so that their ratio is always the variance. Returns NULL between draws.
static const double *add_draw_to_moments(Chain *chain) {
  const Particle *const particle = &chain->particle;
  const size_t count = particle->dynamics->target->variable_count;
  const double steps = particle->counts.steps;
  const double thin = (double)chain->thin;
  if (chain->since_stored + 1 < chain->thin) {
    vector_scale(count, steps / (steps - 1), chain->squares, chain->squares);
    return NULL;
  }
  const double *const variables = current_variables(chain);
  vector_scale(count, (steps - thin) / ((steps - 1) * thin), chain->squares, chain->squares);
  vector_update_moments(particle->kernels, count, thin / steps, variables, chain->mean,
                        chain->squares);
  vector_scale(count, thin, chain->squares, chain->squares);
  return variables;
}

// A chain that is stopped before its first draw has the moments of its steps.
static inline bool moments_are_of_draws(const Chain *chain) {
  const Particle *const particle = &chain->particle;
  return chain->thin > 1 && particle->dynamics->target->table->constrains_only_draws &&
         particle->counts.steps >= (double)chain->thin;
}

static void store_state(Chain *chain) {
  Particle *const particle = &chain->particle;
  const Target *const target = particle->dynamics->target;
  const DiscreteTable *const table = target->table->discrete;
  catch_up(particle);
  update_potential(particle);
  memcpy(chain->states, particle->position, target->dim * sizeof(double));
  chain->states += target->dim;
  if (table) {
    memcpy(chain->states, table->values(target, particle->scratch), table->count * sizeof(double));
    chain->states += table->count;
  }
  *chain->states++ = particle->potential;
}

static inline void record_step(Chain *chain) {
  const Particle *const particle = &chain->particle;
  const double *variables = NULL;
  if (chain->mean && moments_are_of_draws(chain)) {
    variables = add_draw_to_moments(chain);
  } else if (chain->mean) {
    variables = current_variables(chain);
    if (particle->path) {
      add_path_to_moments(chain);
    } else {
      add_to_moments(chain, variables);
    }
  }
  for (size_t i = 0; chain->nonzero && i < particle->dim; i++) {
    chain->nonzero[i] += particle->position[i] != 0;
  }
  if (++chain->since_stored == chain->thin) {
    chain->since_stored = 0;
    if (variables) {
      store_draw(chain, variables);
    } else if (chain->states) {
      store_state(chain);
    } else {
      trace_add(&chain->positions, particle->gradient_position);
      trace_add(&chain->gradients, particle->gradient);
    }
  }
}

// The streams are only read, so what is stored does not change the chains.
static void draw_variables(Chain *const *chains, size_t count, const Target *target) {
  PointBatch points = {0};
  Stream seeds[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    Chain *const chain = chains[p];
    chain->has_variables =
        chain->mean && (!moments_are_of_draws(chain) || chain->since_stored + 1 == chain->thin);
    if (chain->has_variables) {
      points.x[points.count] = chain->particle.position;
      points.scratch[points.count] = chain->particle.scratch;
      points.out[points.count] = chain->variables;
      seeds[points.count++] = chain->particle.stream;
    }
  }
  if (points.count > 0) {
    target->table->batch->draw_variables(target, &points, seeds);
  }
}

static void batch_advance(Chain *const *chains, size_t count, const Scheme *scheme, size_t steps) {
  const Target *const target = chains[0]->particle.dynamics->target;
  const bool has_discrete = target->table->discrete != NULL;
  const bool simulates = target->table->batch && target->table->batch->draw_variables;
  ParticleBatch batch = {.count = count};
  for (size_t p = 0; p < count; p++) {
    Chain *const chain = chains[p];
    batch.members[p] = &chain->particle;
    batch.origins[p] = &chain->origin;
    batch.step_sizes[p] = chain->step_size;
    chain->since_stored = (size_t)fmod(chain->particle.counts.steps, (double)chain->thin);
  }
  for (size_t step = 0; step < steps; step++) {
    for (size_t p = 0; p < count; p++) {
      chains[p]->particle.counts.steps++;
    }
    if (!scheme_step(scheme, &batch)) {
      chains[0]->failed = true;
      break;
    }
    if (has_discrete) {
      move_discrete(&batch);
    }
    if (simulates) {
      draw_variables(chains, count, target);
    }
    for (size_t p = 0; p < count; p++) {
      record_step(chains[p]);
    }
  }
  catch_up(&chains[0]->particle);
}

// Every thread gets a batch before any batch grows.
size_t batch_size(const Sampler *sampler, size_t count, size_t threads) {
  if (!sampler->dynamics.gradients || !scheme_is_adjusted(&sampler->scheme)) {
    return 1;
  }
  return smaller(divide_up(count, threads), MOST_POINTS);
}

typedef struct {
  Chain *const *chains;
  const Scheme *scheme;
  size_t count, size, steps;
} Batches;

static void run_batch(const void *job, size_t index, size_t thread) {
  (void)thread;
  const Batches *const all = job;
  const size_t left = all->count - index * all->size;
  batch_advance(all->chains + index * all->size, smaller(left, all->size), all->scheme, all->steps);
}

void chains_advance(Chain *const *chains, size_t count, size_t per_batch, const Scheme *scheme,
                    size_t steps, ThreadPool *pool) {
  deal_tasks(pool, 0, divide_up(count, per_batch), run_batch,
             &(Batches){chains, scheme, count, per_batch, steps});
}
