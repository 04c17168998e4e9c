// Chains and their run loop. The loop touches no R API and allocates nothing, so it can run on
// threads.
#ifndef PDMP_CORE_CHAIN_CHAIN_H
#define PDMP_CORE_CHAIN_CHAIN_H

#include "core/chain/sampler.h"

// A chain's part of an iteration x chain x variable array.
typedef struct {
  double *next; // the next row; NULL stores nothing
  size_t stride;
  const int *variables; // counted from 1
  size_t variable_count;
} Trace;

typedef struct {
  Particle particle;
  Origin origin;
  double step_size;
  size_t thin; // steps between rows of the traces
  size_t since_stored;
  double *variables;      // the position in the user's variables, and then the target's statistic
  double *mean, *squares; // of the variables over all steps; NULL in warm-up
  double *nonzero;        // with atoms, the steps that each coordinate spent off 0
  Trace draws;            // of the variables
  Trace positions, gradients; // for the metric: each gradient with the position where it was taken
  double
      *states; // NULL, or the next column for the position, any discrete unknowns and the potential
  bool has_variables; // of this step
  bool failed;
} Chain;

// Completes a chain that holds only its saved state, and is otherwise zero. One that has no refresh
// clock yet draws it, along with its first velocity. `first` is the first chain of its batch.
void prepare_chain(Chain *chain, const Chain *first, const Sampler *sampler, Allocator allocator);

// How many of `count` chains step side by side.
size_t batch_size(const Sampler *sampler, size_t count, size_t threads);

// How many of the `available` threads work within each chain. If more than one, the chains
// themselves run one after the other.
size_t threads_in_chain(const Target *target, size_t available, size_t chains);

// A chain stops early, and sets `failed`, where an unadjusted step fails. Its particle holds the
// fault. A chain's draws depend on neither the number of threads nor how its steps are cut into
// calls. With NULL for the pool, the chains run one after the other.
void chains_advance(Chain *const *chains, size_t count, size_t per_batch, const Scheme *scheme,
                    size_t steps, ThreadPool *pool);

#endif
