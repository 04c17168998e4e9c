// The samplers that the paper compares with. Each is one move, which the chain loop runs in the
// place of B, in a scheme of that one letter.
#ifndef PDMP_CORE_BASELINES_BASELINES_H
#define PDMP_CORE_BASELINES_BASELINES_H

#include "core/moves/particle.h"

enum { MOST_SETTINGS = 4 };

// A number that the sampler's list in R holds under this name.
typedef struct {
  const char *name;
  double lower, upper;
  bool whole;
} Setting;

typedef struct {
  const char *name;
  Move step;
  Setting settings[MOST_SETTINGS]; // unused ones have no name
  size_t work_vectors;
  bool own_filter;  // it runs its own Metropolis test, so the scheme has none
  bool leaves_path; // it fills the particle's PathMoments, if there are any
  bool by_passes;   // it is fit for a PassQueue
} BaselineTable;

struct Baseline {
  const BaselineTable *table;
  double settings[MOST_SETTINGS]; // in the table's order
};

// Over the time of the last step, for a sampler in continuous time.
struct PathMoments {
  double *mean, *variance;
};

extern const BaselineTable hmc_laplace_table, ula_table, mala_table, ubu_table,
    zigzag_thinning_table;

// NULL if there is none of that name.
const BaselineTable *find_baseline(const char *name);

void add_baseline(Dynamics *dynamics, const Baseline *baseline);

// NULL unless the dynamics leaves them.
PathMoments *new_path_moments(const Dynamics *dynamics, Allocator allocator);

#endif
