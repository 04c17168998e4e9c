// D from wall to wall, where these need not lie on the metric's axes.
#include "core/moves/moves.h"
#include "core/target/region.h"

// Walls are numbered by coordinate first, and then the slanted ones.
typedef struct {
  double time;
  size_t wall;
} Hit;

static Hit first_hit(const Particle *particle, double time) {
  const Region *const region = particle->dynamics->target->region;
  const size_t dim = particle->dim;
  const double *const x = particle->position;
  const double *const direction = particle->direction;
  Hit hit = {time, SIZE_MAX};
  for (size_t i = 0; i < dim; i++) {
    const double end = x[i] + hit.time * direction[i];
    if ((end < region->lower[i]) | (end > region->upper[i])) {
      const double wall = direction[i] > 0 ? region->upper[i] : region->lower[i];
      hit = (Hit){(wall - x[i]) / direction[i], i};
    }
  }
  for (size_t k = 0; k < region->normals.columns; k++) {
    const double *const normal = matrix_column(&region->normals, k);
    const double speed = vector_dot(particle->kernels, dim, normal, direction);
    if (speed > 0) {
      const double slack = region->limits[k] - vector_dot(particle->kernels, dim, normal, x);
      hit = slack < hit.time * speed ? (Hit){fmax(slack, 0) / speed, dim + k} : hit;
    }
  }
  return hit;
}

// The wall's outward normal, in the coordinates of the velocity.
static const double *whitened_normal(Particle *particle, size_t wall) {
  const Metric *const metric = &particle->dynamics->metric;
  const size_t dim = particle->dim;
  double *const normal = work_vector(particle, 0);
  if (wall >= dim) {
    const Matrix *const normals = &particle->dynamics->target->region->normals;
    metric_transposed_times(metric, matrix_column(normals, wall - dim), normal);
    return normal;
  }
  const double side = particle->direction[wall] > 0 ? 1 : -1;
  if (metric_is_on_axes(metric)) {
    memset(normal, 0, dim * sizeof(double));
    normal[wall] = side;
  } else {
    metric->table->row(metric, wall, normal);
    vector_scale(dim, side, normal, normal);
  }
  return normal;
}

// Rounding must not carry the particle out of the box.
static void advance(Particle *particle, double time) {
  const Region *const region = particle->dynamics->target->region;
  for (size_t i = 0; i < particle->dim; i++) {
    const double end = particle->position[i] + time * particle->direction[i];
    const double above = end < region->lower[i] ? region->lower[i] : end;
    particle->position[i] = above > region->upper[i] ? region->upper[i] : above;
  }
}

void drift_between_walls(Particle *particle, double time) {
  particle->gradient_is_current = false;
  for (size_t events = 0; events < MOST_WALL_EVENTS; events++) {
    update_direction(particle);
    const Hit hit = first_hit(particle, time);
    advance(particle, hit.time);
    if (hit.wall == SIZE_MAX) {
      return;
    }
    time = fmax(time - hit.time, 0);
    particle->dynamics->process.rebound(particle, whitened_normal(particle, hit.wall));
    particle->direction_is_current = false;
    particle->counts.wall_hits++;
  }
  particle->fault = FAULT_WALLS;
}

void bouncy_rebound(Particle *particle, const double *normal) {
  const Kernels *const kernels = particle->kernels;
  const size_t dim = particle->dim;
  const double factor = -2 * vector_dot(kernels, dim, particle->velocity, normal) /
                        vector_dot(kernels, dim, normal, normal);
  vector_add_scaled(kernels, dim, factor, normal, particle->velocity);
}

static double outward_part(double slope) {
  return 0.5 * (slope + fabs(slope));
}

// A mirror image would not be a vector of signs. So the wall is taken as the limit of ever steeper
// ramps, and the particle leaves as Zig-Zag would leave those: coordinates that lead deeper flip at
// their rates until it is back at the surface (Chevallier, Power, Wang and Fearnhead).
void zigzag_rebound(Particle *particle, const double *normal) {
  double *const v = particle->velocity;
  const size_t dim = particle->dim;
  double slope = 0;
  double rate = 0;
  for (size_t i = 0; i < dim; i++) {
    slope += v[i] * normal[i];
    rate += outward_part(v[i] * normal[i]);
  }
  double depth = 0;
  while (rate > 0) {
    depth += slope * stream_exponential(&particle->stream) / rate;
    if (depth < 0) {
      return;
    }
    double threshold = stream_uniform(&particle->stream) * rate;
    size_t i = 0;
    while (i < dim && (threshold -= outward_part(v[i] * normal[i])) >= 0) {
      i++;
    }
    // All that is left of the rate is rounding error.
    if (i == dim) {
      return;
    }
    rate -= v[i] * normal[i];
    slope -= 2 * v[i] * normal[i];
    v[i] = -v[i];
  }
}
