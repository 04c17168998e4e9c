// D: straight motion.
#include "core/moves/moves.h"
#include "core/target/region.h"

void drift(Particle *particle, double time) {
  update_direction(particle);
  particle_add_scaled(particle, time, particle->direction, particle->position);
  particle->gradient_is_current = false;
}

// D where walls and atoms lie on the metric's axes, so that each coordinate meets its own alone.

typedef struct {
  double lower, upper;
  double x, speed;
  double hits;
} Flight;

static double between(double lower, double x, double upper) {
  return x < lower ? lower : x > upper ? upper : x;
}

// Folds the straight path into the box, so any number of hits costs the same.
static void fly_between_walls(Flight *flight, double time) {
  const double end = flight->x + flight->speed * time;
  if (end >= flight->lower && end <= flight->upper) {
    flight->x = end;
    return;
  }
  const bool rising = flight->speed > 0;
  const double width = flight->upper - flight->lower;
  const double beyond = rising ? end - flight->upper : flight->lower - end;
  const double rest = fmod(beyond, 2 * width);
  const bool returning = rest <= width;
  const double depth = returning ? rest : 2 * width - rest;
  flight->x =
      between(flight->lower, rising ? flight->upper - depth : flight->lower + depth, flight->upper);
  flight->speed = returning ? -flight->speed : flight->speed;
  flight->hits = 1 + floor(beyond / width);
}

// A coordinate at 0 is frozen, and thaws at `rate` times its speed in its old direction. An atom on
// a wall is passed twice, once each way. Waits have no memory, so one Exp(1) `budget` serves all
// coordinates in turn and no clock is kept between drifts.
static void fly_past_atom(Flight *flight, double rate, double time, double *budget,
                          Particle *particle) {
  const double thaw_rate = rate * fabs(flight->speed);
  for (size_t events = 0; events < MOST_WALL_EVENTS; events++) {
    const bool rising = flight->speed > 0;
    const double wall = rising ? flight->upper : flight->lower;
    if (flight->x == 0) {
      if (*budget >= thaw_rate * time) {
        *budget -= thaw_rate * time;
        return;
      }
      time -= *budget / thaw_rate;
      *budget = stream_exponential(&particle->stream);
    }
    const bool to_atom = rising ? flight->x < 0 : flight->x > 0;
    const double stop = to_atom ? 0 : wall;
    const double needed = (stop - flight->x) / flight->speed;
    if (needed > time) {
      flight->x = between(flight->lower, flight->x + flight->speed * time, flight->upper);
      return;
    }
    time -= needed;
    flight->x = stop;
    if (!to_atom) {
      flight->speed = -flight->speed;
      flight->hits++;
    }
  }
  particle->fault = FAULT_WALLS;
}

static bool is_free(const Region *region, size_t i) {
  return !has_atom(region, i) && region->lower[i] == -INFINITY && region->upper[i] == INFINITY;
}

static double move_coordinate(Particle *particle, size_t i, double time, double *budget) {
  const Region *const region = particle->dynamics->target->region;
  const double speed = metric_diagonal(&particle->dynamics->metric, i) * particle->velocity[i];
  Flight flight = {region->lower[i], region->upper[i], particle->position[i], speed, 0};
  if (has_atom(region, i)) {
    fly_past_atom(&flight, region->rate[i], time, budget, particle);
  } else {
    fly_between_walls(&flight, time);
  }
  if (flight.hits > 0) {
    particle->velocity[i] *= flight.speed == speed ? 1 : -1;
    particle->counts.wall_hits += flight.hits;
    particle->direction_is_current = false;
  }
  return flight.x;
}

// Under a metric with correlations the free coordinates follow whatever way the others really went.
static void drift_with_coupling(Particle *particle, double time, double *budget) {
  const Metric *const metric = &particle->dynamics->metric;
  const Region *const region = particle->dynamics->target->region;
  double *const x = particle->position;
  double *const travel = work_vector(particle, 0);
  for (size_t i = 0; i < particle->dim; i++) {
    if (is_free(region, i)) {
      travel[i] = particle->velocity[i] * time;
    } else {
      const double end = move_coordinate(particle, i, time, budget);
      travel[i] = (end - x[i]) / metric_diagonal(metric, i);
      x[i] = end;
    }
  }
  metric_times(metric, travel, particle->direction);
  particle->direction_is_current = false;
  for (size_t i = 0; i < particle->dim; i++) {
    x[i] += is_free(region, i) ? particle->direction[i] : 0;
  }
}

// Among the many pixels of an image, few meet a wall in any step.
static void drift_in_box(Particle *particle, double time) {
  const Region *const region = particle->dynamics->target->region;
  const Metric metric = particle->dynamics->metric;
  double *const x = particle->position;
  double no_budget = 0;
  for (size_t i = 0; i < particle->dim; i++) {
    const double end = x[i] + metric_diagonal(&metric, i) * particle->velocity[i] * time;
    const bool inside = end >= region->lower[i] && end <= region->upper[i];
    x[i] = inside ? end : move_coordinate(particle, i, time, &no_budget);
  }
}

void drift_along_axes(Particle *particle, double time) {
  const Metric *const metric = &particle->dynamics->metric;
  const double *const rate = particle->dynamics->target->region->rate;
  double *const x = particle->position;
  double budget = rate ? stream_exponential(&particle->stream) : 0;
  particle->gradient_is_current = false;
  if (!metric_is_on_axes(metric)) {
    drift_with_coupling(particle, time, &budget);
    return;
  }
  if (!rate) {
    drift_in_box(particle, time);
    return;
  }
  for (size_t i = 0; i < particle->dim; i++) {
    // Among thousands of atoms, nearly all just stay frozen. Zig-Zag has speed 1.
    const double cost = x[i] == 0 ? rate[i] * time * metric_diagonal(metric, i) : INFINITY;
    if (cost <= budget) {
      budget -= cost;
    } else {
      x[i] = move_coordinate(particle, i, time, &budget);
    }
  }
}
