// The samplers that the paper compares with. Each is one move, which the chain loop runs in the
// place of B, in a scheme of that one letter. Its settings are in Dynamics.baseline.
#ifndef PDMP_BASELINES_BASELINES_H
#define PDMP_BASELINES_BASELINES_H

#include "moves/particle.h"

typedef struct {
  size_t outer_steps, inner_steps;
} HmcSettings;

// One trajectory from a fresh momentum. `time` is the length of an outer step.
void hmc_laplace(Particle *particle, double time);

void ula(Particle *particle, double time);
// It runs its own Metropolis test, so the scheme has no filter.
void mala(Particle *particle, double time);

typedef struct {
  double friction;
} UbuSettings;

void ubu(Particle *particle, double time);

typedef struct {
  double lipschitz;
} ThinningSettings;

// Follows the process for the given time, and leaves the moments of that path in the particle.
void zigzag_thinning(Particle *particle, double time);

#endif
