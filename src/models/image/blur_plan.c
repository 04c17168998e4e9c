// Chooses how to compute a blur, and prepares what that needs: running sums for a box, two passes
// of taps for a separable kernel, one for a sparse kernel, and otherwise Fourier transforms.
#include "models/image/blur.h"

#include <math.h>

#include "simd/algebra.h"

// Beyond this many products per pixel, Fourier transforms are faster.
enum { MOST_TAPS = 160, TILE_ROWS = 2048, TILE_COLUMNS = 64, TILE_PIXELS = 49152 };

// A tap of weight 0 is left out, which makes a thin streak of motion blur cheap.
static void add_tap(Taps *taps, size_t offset, double weight) {
  if (weight != 0) {
    taps->list[taps->count++] = (Tap){offset, weight};
  }
}

static Taps take_taps(Allocator memory, size_t most) {
  return (Taps){0, allocate(memory, most, sizeof(Tap))};
}

typedef struct {
  size_t nonzero, pivot; // the pivot is the position of the largest weight
  bool constant, separable;
} Structure;

static Structure find_structure(const double *weights, Shape shape) {
  Structure found = {.constant = true, .separable = true};
  for (size_t k = 0; k < shape.rows * shape.columns; k++) {
    found.nonzero += weights[k] != 0;
    found.constant = found.constant && weights[k] == weights[0];
    found.pivot = fabs(weights[k]) > fabs(weights[found.pivot]) ? k : found.pivot;
  }
  const double largest = weights[found.pivot];
  const double *const row = weights + found.pivot % shape.rows;
  const double *const column = weights + found.pivot / shape.rows * shape.rows;
  for (size_t b = 0; b < shape.columns; b++) {
    for (size_t a = 0; a < shape.rows; a++) {
      const double error =
          weights[b * shape.rows + a] - column[a] * (row[b * shape.rows] / largest);
      found.separable = found.separable && fabs(error) <= 1e-14 * fabs(largest);
    }
  }
  return found;
}

static void plan_direct(Allocator memory, const double *weights, size_t nonzero, Blur *blur) {
  blur->method = BLUR_DIRECT;
  blur->across = take_taps(memory, nonzero);
  for (size_t b = 0; b < blur->weights.columns; b++) {
    for (size_t a = 0; a < blur->weights.rows; a++) {
      add_tap(&blur->across, b * blur->stride + a, weights[b * blur->weights.rows + a]);
    }
  }
}

static void plan_separable(Allocator memory, const double *weights, Structure structure,
                           Blur *blur) {
  const size_t rows = blur->weights.rows;
  const double largest = weights[structure.pivot];
  blur->method = structure.constant ? BLUR_BOX : BLUR_SEPARABLE;
  blur->across = take_taps(memory, blur->weights.columns);
  for (size_t b = 0; b < blur->weights.columns; b++) {
    add_tap(&blur->across, b * blur->stride, weights[b * rows + structure.pivot % rows] / largest);
  }
  // A long box is summed in runs, which takes about 2 sqrt(rows) taps.
  blur->down = take_taps(memory, rows);
  size_t a = 0;
  if (structure.constant && rows >= 9) {
    const size_t run = (size_t)sqrt((double)rows);
    blur->runs = take_taps(memory, run);
    for (size_t k = 0; k < run; k++) {
      add_tap(&blur->runs, k, 1);
    }
    for (; a + run <= rows; a += run) {
      add_tap(&blur->down, blur_line_length(blur) + a, largest);
    }
  }
  for (; a < rows; a++) {
    add_tap(&blur->down, a, weights[structure.pivot / rows * rows + a]);
  }
}

// The power of two whose tiles cover a side of the result most cheaply. The cost of a pixel rises
// a little with the side, as tiles outgrow the cache.
static size_t transform_side(size_t result, size_t weights) {
  size_t best = 0;
  double least = INFINITY;
  for (size_t side = PADDING; side < 2 * (result + weights + PADDING); side *= 2) {
    if (side >= weights) {
      const double cost = (double)divide_up(result, side - weights + 1) * pow((double)side, 1.25);
      best = cost < least ? side : best;
      least = fmin(cost, least);
    }
  }
  return best;
}

static Fourier take_fourier(Allocator memory, size_t rows, size_t columns) {
  const size_t period = rows > columns ? rows : columns;
  double *const cosines = allocate_vector(memory, period / 2);
  double *const sines = allocate_vector(memory, period / 2);
  for (size_t k = 0; k < period / 2; k++) {
    const double angle = 6.283185307179586 * (double)k / (double)period;
    cosines[k] = cos(angle);
    sines[k] = sin(angle);
  }
  return (Fourier){rows, columns, period, cosines, sines};
}

static void plan_fourier(const Resources *resources, const ImageKernels *kernels,
                         const double *weights, Blur *blur) {
  const Shape shape = blur->weights;
  const size_t rows = transform_side(blur->result.rows, shape.rows);
  const size_t columns = transform_side(blur->result.columns, shape.columns);
  blur->method = BLUR_FOURIER;
  blur->fourier = take_fourier(resources->lasting, rows, columns);
  blur->tile = (Shape){rows - shape.rows + 1, columns - shape.columns + 1};
  blur->stride = fourier_stride(rows);

  const size_t size = fourier_size(&blur->fourier);
  const Complexes tile = {allocate_vector(resources->temporary, size),
                          allocate_vector(resources->temporary, size)};
  for (size_t b = 0; b < shape.columns; b++) {
    vector_scale(shape.rows, 1 / ((double)rows * (double)columns), weights + b * shape.rows,
                 tile.real + b * blur->stride);
  }
  blur->spectrum = (Complexes){allocate_vector(resources->lasting, size),
                               allocate_vector(resources->lasting, size)};
  fourier_transform(kernels, &blur->fourier, false, tile, blur->spectrum);
}

// Tiles of about equal size, none above `most` by more than rounding.
static size_t tile_side(size_t result, size_t most) {
  return divide_up(result, divide_up(result, most));
}

void plan_blur(const Resources *resources, const ImageKernels *kernels, const double *weights,
               Blur *blur) {
  const Shape shape = blur->weights;
  const Structure structure = find_structure(weights, shape);
  const size_t separable_taps = structure.constant ? 0 : shape.rows + shape.columns;
  // Tall tiles read memory in long runs. They are narrow enough for the cache, unless the kernel's
  // margin would then be most of the work.
  blur->tile.rows = padded(tile_side(blur->result.rows, TILE_ROWS));
  const double width =
      fmax((double)TILE_PIXELS / (double)blur->tile.rows, 2.0 * (double)shape.columns);
  blur->tile.columns = tile_side(blur->result.columns, (size_t)fmin(width, TILE_COLUMNS));
  blur->stride = divide_up(blur->tile.rows + shape.rows - 1, TAP_STRIP) * TAP_STRIP + PADDING;
  if (structure.separable && separable_taps < structure.nonzero && separable_taps <= MOST_TAPS) {
    plan_separable(resources->lasting, weights, structure, blur);
  } else if (structure.nonzero <= MOST_TAPS) {
    plan_direct(resources->lasting, weights, structure.nonzero, blur);
  } else {
    plan_fourier(resources, kernels, weights, blur);
  }
}
