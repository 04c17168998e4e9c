#include "core/baselines/baselines.h"

static const BaselineTable *const baselines[] = {&hmc_laplace_table, &ula_table, &mala_table,
                                                 &ubu_table, &zigzag_thinning_table};

const BaselineTable *find_baseline(const char *name) {
  for (size_t i = 0; i < sizeof(baselines) / sizeof(baselines[0]); i++) {
    if (strcmp(name, baselines[i]->name) == 0) {
      return baselines[i];
    }
  }
  return NULL;
}

void add_baseline(Dynamics *dynamics, const Baseline *baseline) {
  dynamics->baseline = baseline;
  dynamics->process.bounce = baseline->table->step;
  dynamics->gradients = NULL;
  dynamics->work_vectors = baseline->table->work_vectors;
}

// The path is integrated in the sampler's coordinates, which must then be the user's.
PathMoments *new_path_moments(const Dynamics *dynamics, Allocator allocator) {
  const Target *const target = dynamics->target;
  if (!dynamics->baseline->table->leaves_path || !metric_is_identity(&dynamics->metric) ||
      target->table->constrain) {
    return NULL;
  }
  PathMoments *const path = allocate(allocator, 1, sizeof(PathMoments));
  path->mean = allocate_vector(allocator, target->dim);
  path->variance = allocate_vector(allocator, target->dim);
  return path;
}
