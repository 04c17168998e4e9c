#include "models/image/blur.h"

#include <string.h>

typedef struct {
  const Blur *blur;
  const ImageKernels *kernels;
  BlurOperands operands;
  double *work;
  size_t work_stride;
  size_t first_tile, tile_count;
} Job;

typedef struct {
  size_t row, column;
  Shape shape;
} Tile;

static size_t tiles_down(const Blur *blur) {
  return divide_up(blur->result.rows, blur->tile.rows);
}

static size_t tiles_before(const Blur *blur, size_t column) {
  return tiles_down(blur) * divide_up(smaller(column, blur->result.columns), blur->tile.columns);
}

static Tile tile_at(const Blur *blur, size_t index) {
  const size_t row = index % tiles_down(blur) * blur->tile.rows;
  const size_t column = index / tiles_down(blur) * blur->tile.columns;
  return (Tile){row,
                column,
                {smaller(blur->tile.rows, blur->result.rows - row),
                 smaller(blur->tile.columns, blur->result.columns - column)}};
}

// Copies `count` pixels of a column, starting `top` above `row`.
static void gather_column(const Blur *blur, const double *column, size_t row, size_t count,
                          double *out) {
  const size_t rows = blur->source.rows;
  if (blur->periodic) {
    size_t from = (row + rows - blur->top) % rows;
    for (size_t done = 0; done < count; from = 0) {
      const size_t length = smaller(count - done, rows - from);
      memcpy(out + done, column + from, length * sizeof(double));
      done += length;
    }
    return;
  }
  const size_t blank = row < blur->top ? blur->top - row : 0;
  const size_t from = row + blank - blur->top;
  const size_t length = smaller(count - blank, rows - from);
  memset(out, 0, blank * sizeof(double));
  memcpy(out + blank, column + from, length * sizeof(double));
  memset(out + blank + length, 0, (count - blank - length) * sizeof(double));
}

// Copies all the pixels that a tile reads.
static void gather(const Job *job, Tile tile, double *out) {
  const Blur *const blur = job->blur;
  const size_t columns = blur->source.columns;
  const size_t height = tile.shape.rows + blur->weights.rows - 1;
  for (size_t j = 0; j < tile.shape.columns + blur->weights.columns - 1; j++) {
    const size_t shifted = tile.column + j;
    if (blur->periodic || (shifted >= blur->left && shifted - blur->left < columns)) {
      const size_t from = (shifted + columns - blur->left) % columns;
      gather_column(blur, job->operands.source + from * blur->source.rows, tile.row, height,
                    out + j * blur->stride);
    } else {
      memset(out + j * blur->stride, 0, height * sizeof(double));
    }
  }
}

static size_t result_offset(const Blur *blur, Tile tile, size_t j) {
  return (tile.column + j) * blur->result.rows + tile.row;
}

static void store_column(const Job *job, Tile tile, size_t j, const double *values) {
  const BlurOperands *const to = &job->operands;
  const size_t offset = result_offset(job->blur, tile, j);
  job->kernels->combine(tile.shape.rows, to->factor, values, to->addend_factor, to->addend + offset,
                        to->out + offset);
}

static void blur_by_taps(const void *shared, size_t index, size_t thread) {
  const Job *const job = shared;
  const Blur *const blur = job->blur;
  const ImageKernels *const kernels = job->kernels;
  const Tile tile = tile_at(blur, job->first_tile + index);
  const size_t height = tile.shape.rows + blur->weights.rows - 1;
  double *const line = job->work + thread * job->work_stride;
  double *const runs = line + blur_line_length(blur);
  double *const result = runs + blur_line_length(blur);
  double *const copy = result + blur_line_length(blur);
  gather(job, tile, copy);
  for (size_t j = 0; j < tile.shape.columns; j++) {
    const double *const window = copy + j * blur->stride;
    const size_t offset = result_offset(blur, tile, j);
    const double *const addend = job->operands.addend + offset;
    const double *const out = job->operands.out + offset;
    if (blur->method == BLUR_DIRECT) {
      kernels->apply_taps(tile.shape.rows, &blur->across, window, result, out);
    } else {
      if (blur->method == BLUR_BOX && j > 0) {
        kernels->slide_sum(height, window + (blur->weights.columns - 1) * blur->stride,
                           window - blur->stride, line);
      } else {
        kernels->apply_taps(height, &blur->across, window, line, addend);
      }
      if (blur->runs.count > 0) {
        kernels->apply_taps(height - blur->runs.count + 1, &blur->runs, line, runs, addend);
      }
      kernels->apply_taps(tile.shape.rows, &blur->down, line, result, out);
    }
    store_column(job, tile, j, result);
  }
}

// The weights are real, so one transform serves two tiles: its real and its imaginary part.
static void blur_by_fourier(const void *shared, size_t index, size_t thread) {
  const Job *const job = shared;
  const Blur *const blur = job->blur;
  const size_t size = fourier_size(&blur->fourier);
  const size_t parts = smaller(2, job->tile_count - 2 * index);
  double *const work = job->work + thread * job->work_stride;
  const Complexes pair = {work, work + size};
  const Complexes spectrum = {work + 2 * size, work + 3 * size};
  memset(work, 0, 4 * size * sizeof(double));
  for (size_t part = 0; part < parts; part++) {
    gather(job, tile_at(blur, job->first_tile + 2 * index + part), work + part * size);
  }
  fourier_transform(job->kernels, &blur->fourier, false, pair, spectrum);
  job->kernels->multiply_conjugate(size, blur->spectrum, spectrum);
  fourier_transform(job->kernels, &blur->fourier, true, spectrum, pair);
  for (size_t part = 0; part < parts; part++) {
    const Tile tile = tile_at(blur, job->first_tile + 2 * index + part);
    for (size_t j = 0; j < tile.shape.columns; j++) {
      store_column(job, tile, j, work + part * size + j * blur->stride);
    }
  }
}

size_t blur_work_length(const Blur *blur) {
  if (blur->method == BLUR_FOURIER) {
    return 4 * fourier_size(&blur->fourier);
  }
  return 4 * blur_line_length(blur) + (blur->tile.columns + blur->weights.columns) * blur->stride;
}

void blur_apply(const Blur *blur, Team team, Strip strip, BlurOperands operands, double *work,
                size_t work_stride) {
  const size_t first = tiles_before(blur, strip.begin);
  Job job = {blur,  image_kernels(team.kernels->backend), operands, NULL, work_stride,
             first, tiles_before(blur, strip.end) - first};
  job.work = work;
  if (blur->method == BLUR_FOURIER) {
    share_tasks(team.pool, (job.tile_count + 1) / 2, FORWARDS, blur_by_fourier, &job);
  } else {
    share_tasks(team.pool, job.tile_count, FORWARDS, blur_by_taps, &job);
  }
}
