// The run loop. It touches no R API and allocates nothing, so chains can run on threads.
#ifndef PDMP_CHAIN_CHAIN_H
#define PDMP_CHAIN_CHAIN_H

#include "moves/scheme.h"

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
  double *report;         // the position in the user's variables, and then the target's statistic
  double *mean, *squares; // of the report over all steps; NULL in warm-up
  double *nonzero;        // with atoms, the steps that each coordinate spent off 0
  Trace draws;            // of the report
  Trace sites, gradients; // for the metric: each gradient with the place where it was taken
  bool failed;
} Chain;

// A chain stops early, and sets `failed`, where an unadjusted step fails. Its particle holds the
// fault. A chain's draws depend on neither the number of threads nor how its steps are cut into
// calls.
void chains_advance(Chain *const *chains, size_t count, const Scheme *scheme, size_t steps,
                    int threads);

#endif
