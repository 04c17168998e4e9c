// The paper's chain of interacting particles. It has no model and needs no scratch.
//
// The potential does not change under translation, so users see positions from their mean. The
// whole potential also holds that mean by a spring, which leaves the law of those positions as it
// is and gives mode search and warm-up a proper target. Under subsampling it is free to wander.
#include "core/target/terms.h"
#include "models/models.h"
#include "models/particles/kernels/kernels.h"

static const ParticleKernels *kernels_of(const Target *target) {
  return particle_kernels(target->kernels->backend);
}

static double mean_position(size_t count, const double *x) {
  double sum = 0;
  for (size_t i = 0; i < count; i++) {
    sum += x[i];
  }
  return sum / (double)count;
}

static double potential(const Target *target, const double *x, void *scratch) {
  (void)scratch;
  const double mean = mean_position(target->dim, x);
  double sum = 0.5 * (double)target->dim * mean * mean;
  for (size_t i = 1; i < target->dim; i++) {
    const double square = (x[i] - x[i - 1]) * (x[i] - x[i - 1]);
    sum += square * square;
  }
  return sum + kernels_of(target)->repulsion_energy(target->dim, x);
}

static void springs(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  kernels_of(target)->spring_gradient(target->dim, x, out);
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  springs(target, x, scratch, out);
  kernels_of(target)->add_repulsion(target->dim, x, out);
  const double mean = mean_position(target->dim, x);
  for (size_t i = 0; i < target->dim; i++) {
    out[i] += mean;
  }
}

// The term of particle J is W'(x[i] - x[J]) in each coordinate i.
static bool term(const Target *target, const double *x, void *scratch, Stream *stream,
                 double *out) {
  (void)scratch;
  kernels_of(target)->repulsion_from(target->dim, x, x[draw_index(stream, target->dim)], out);
  return true;
}

static double term_coordinate(const Target *target, const double *x, Stream *stream, size_t index) {
  const double gap = x[index] - x[draw_index(stream, target->dim)];
  return -gap / sqrt(1 + gap * gap);
}

// One bound serves every coordinate.
static void bounds(const Target *target, const double *x, void *scratch, double *out) {
  (void)target;
  (void)x;
  (void)scratch;
  out[0] = 1;
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  kernels_of(target)->subtract_mean(target->dim, x, out);
}

// Half the mean square distance between two particles is the variance of their positions.
static double spread(const Target *target, const double *centered) {
  return vector_dot(target->kernels, target->dim, centered, centered) / (double)target->dim;
}

static TermSizes sizes(const Target *target) {
  return (TermSizes){.bounds = 1, .all_terms = (double)target->dim};
}

static const TermTable terms = {.sizes = sizes,
                                .common = springs,
                                .term = term,
                                .bounds = bounds,
                                .term_coordinate = term_coordinate};

static const TargetTable particles_table = {.potential = potential,
                                            .gradient = gradient,
                                            .constrain = constrain,
                                            .statistic = spread,
                                            .terms = &terms};

void open_particles_target(SEXP handle, SEXP spec, Target *target) {
  (void)handle;
  (void)spec;
  target->table = &particles_table;
}
