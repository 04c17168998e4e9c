// Scheme DJD for any piecewise deterministic Markov process.
#ifndef PDMP_THEORY_DJD_H
#define PDMP_THEORY_DJD_H

#include <stdbool.h>

#include "random/stream.h"

typedef struct {
  size_t dim;
  const void *model;
  // One of these two is NULL.
  void (*flow)(const void *model, double time, double *state);
  void (*vector_field)(const void *model, const double *state, double *out);
  double (*rate)(const void *model, const double *state);
  void (*jump)(const void *model, double *state);
} Pdmp;

typedef struct {
  double *state;
  double *midpoint, *velocity; // room for following a vector field
  Stream stream;
  double jumps;
} Path;

enum { MOST_JUMPS = 100000 };

// Returns false if the step would take more than MOST_JUMPS jumps.
bool djd_step(const Pdmp *process, double step_size, Path *path);

#endif
