// With D the differences, the gradient is weight D'p for a field p in the unit ball: the direction
// of D x without smoothing, and otherwise the maximiser of the envelope's dual,
//   weight p'D x - smoothing |weight D'p|^2 / 2.
// Projected gradient steps with Nesterov's inertia find it (Beck and Teboulle). A step reaches one
// column to each side, so all steps run in one sweep, each a column behind the one before. Only the
// columns in flight are stored.
#include "models/image/variation.h"

#include <string.h>

typedef struct {
  const Variation *variation;
  Team team;
  Strip strip;
  VariationOperands operands;
  double *work;
  size_t work_stride;
} Job;

// What the solver holds of one column.
typedef struct {
  Field dual, ahead;
  double *point; // the proximal point that `ahead` implies, over weight times smoothing
} Slot;

enum { SLOT_LINES = 5, SPARE_LINES = 3 };

// One thread's stretch of columns.
typedef struct {
  const Job *job;
  size_t begin, end;
  double *zeros, *gradient, *midpoint, *slots;
} Band;

static const ImageKernels *kernels_of(const Job *job) {
  return image_kernels(job->team.kernels->backend);
}

// The padding puts a zero in front of the next line.
static size_t line_length(const Variation *variation) {
  return padded(variation->shape.rows) + PADDING;
}

static size_t slot_count(const Variation *variation) {
  const size_t in_flight = variation->iterations + 2;
  return smaller(in_flight, variation->shape.columns);
}

size_t variation_work_length(const Variation *variation) {
  return (SPARE_LINES + SLOT_LINES * slot_count(variation)) * line_length(variation);
}

static Slot slot_of(const Band *band, size_t column) {
  const Variation *const variation = band->job->variation;
  const size_t length = line_length(variation);
  double *const start = band->slots + column % slot_count(variation) * SLOT_LINES * length;
  return (Slot){
      {start, start + length}, {start + 2 * length, start + 3 * length}, start + 4 * length};
}

static const double *image_column(const Band *band, size_t column) {
  return band->job->operands.image + column * band->job->variation->shape.rows;
}

// Writes ridge x + weight D'p, once p is final in this column and the one before.
static void write_gradient(const Band *band, size_t column, double ridge, double *out) {
  const Job *const job = band->job;
  const double *const previous = column > 0 ? slot_of(band, column - 1).dual.across : band->zeros;
  kernels_of(job)->add_adjoint_differences(job->variation->shape.rows, ridge,
                                           image_column(band, column), job->variation->weight,
                                           slot_of(band, column).dual, previous, out);
}

static void sweep_directions(const Band *band) {
  const Job *const job = band->job;
  const Variation *const variation = job->variation;
  const size_t rows = variation->shape.rows;
  const double *const upcoming =
      job->operands.gradient ? job->operands.gradient : job->operands.image;
  for (size_t j = band->begin > 0 ? band->begin - 1 : 0; j < band->end; j++) {
    const size_t next = j + 1 < variation->shape.columns ? j + 1 : j;
    const double total = kernels_of(job)->unit_differences(
        rows, variation->isotropic, image_column(band, j), image_column(band, next),
        slot_of(band, j).dual, upcoming + j * rows);
    if (j >= band->begin && job->operands.gradient) {
      write_gradient(band, j, job->operands.ridge, job->operands.gradient + j * rows);
    } else if (j >= band->begin) {
      job->operands.values[j] = variation->weight * total;
    }
  }
}

// The value is the dual's, whose error is of second order in that of p.
static void finish_column(const Band *band, size_t column) {
  const Job *const job = band->job;
  const size_t rows = job->variation->shape.rows;
  if (job->operands.gradient) {
    write_gradient(band, column, job->operands.ridge, job->operands.gradient + column * rows);
    return;
  }
  write_gradient(band, column, 0, band->gradient);
  kernels_of(job)->combine(rows, 1, image_column(band, column), -job->variation->smoothing / 2,
                           band->gradient, band->midpoint);
  job->operands.values[column] = job->team.kernels->dot(rows, band->gradient, band->midpoint);
}

static void update_point(const Band *band, size_t column, size_t step, const double *previous) {
  const Variation *const variation = band->job->variation;
  const Slot slot = slot_of(band, column);
  if (step == 0) {
    memset(slot.dual.down, 0, (size_t)(slot.point - slot.dual.down) * sizeof(double));
  }
  kernels_of(band->job)->add_adjoint_differences(
      padded(variation->shape.rows), 1 / (variation->weight * variation->smoothing),
      image_column(band, column), -1, slot.ahead, previous, slot.point);
}

// The sweep covers a margin as wide as the steps reach, so the band does not feel its ends.
static void sweep_dual(const Band *band) {
  const Variation *const variation = band->job->variation;
  const size_t steps = variation->iterations;
  const size_t columns = variation->shape.columns;
  const size_t first = band->begin > steps ? band->begin - steps : 0;
  const size_t last = band->end + steps < columns ? band->end + steps : columns;
  for (size_t front = first; front + 1 < band->end + steps; front++) {
    for (size_t step = front < last ? 0 : front + 1 - last; step < steps && step <= front - first;
         step++) {
      const size_t j = front - step;
      const Slot slot = slot_of(band, j);
      const double *next = slot.point;
      if (j == first) {
        update_point(band, j, step, band->zeros);
      }
      if (j + 1 < last) {
        update_point(band, j + 1, step, slot.ahead.across);
        next = slot_of(band, j + 1).point;
      }
      kernels_of(band->job)->dual_step(variation->shape.rows, variation->isotropic,
                                       (double)step / (double)(step + 3), slot.point, next,
                                       slot.dual, slot.ahead);
      if (step + 1 == steps && j >= band->begin) {
        finish_column(band, j);
      }
    }
  }
}

static void sweep_band(const void *shared, size_t index, size_t thread) {
  const Job *const job = shared;
  const size_t columns = job->strip.end - job->strip.begin;
  const size_t length = line_length(job->variation);
  double *const work = job->work + thread * job->work_stride;
  const Band band = {.job = job,
                     .begin = job->strip.begin + columns * index / job->team.threads,
                     .end = job->strip.begin + columns * (index + 1) / job->team.threads,
                     .zeros = work,
                     .gradient = work + length,
                     .midpoint = work + 2 * length,
                     .slots = work + SPARE_LINES * length};
  if (job->variation->iterations > 0) {
    sweep_dual(&band);
  } else {
    sweep_directions(&band);
  }
}

void variation_apply(const Variation *variation, Team team, Strip strip, VariationOperands operands,
                     double *work, size_t work_stride) {
  Job job = {variation, team, strip, operands, NULL, work_stride};
  job.work = work;
  share_tasks(team.pool, team.threads, FORWARDS, sweep_band, &job);
}
