// From a sampler's settings to the rules of a step. Every choice of a move is made here.
#ifndef PDMP_CORE_CHAIN_SAMPLER_H
#define PDMP_CORE_CHAIN_SAMPLER_H

#include "core/moves/scheme.h"

typedef enum { VELOCITY_SIGNS, VELOCITY_SPHERE, VELOCITY_GAUSSIAN } Velocity;
typedef enum { LETTER_D, LETTER_B, LETTER_R, LETTER_DR, LETTER_BR } LetterName;

// What sampler_dynamics() in R lists. Any pointer but the first two may be NULL.
typedef struct {
  const LetterName *word;
  const double *shares;
  size_t length;
  Velocity velocity;
  Metric metric;
  double refresh_rate, excess_rate, jitter;
  bool smooth_rates, adjust, rough_gradient, bounces_on_chords, subsample;
  const double *difference_scale, *bound_weights, *coupling;
  Matrix mode_shifts;
  size_t jumps;
  const Baseline *baseline;
} SamplerSettings;

typedef struct {
  Dynamics dynamics;
  Scheme scheme;
  bool queues_passes; // see core/moves/passes.h
} Sampler;

// NULL, or a sentence on why these settings cannot run on this target.
const char *settings_problem(const SamplerSettings *settings, const Target *target);

// For settings with no problem. What they point to must outlive the sampler.
Sampler new_sampler(const SamplerSettings *settings, const Target *target, Allocator allocator);

#endif
