// Products of a panel of regression data with vectors, in either precision.
//
// Several points, which are the chains of a batch, share each load of the data. A point's own
// operations, and their order, do not depend on the other points, so neither do a chain's draws.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_PANELS_H
#define PDMP_MODELS_REGRESSION_KERNELS_PANELS_H

#include "models/regression/kernels/families.h"
#include "simd/lanes.h"

// Eight independent sums of doubles hide the latency of a multiply-add.
enum {
  PANEL_ROWS = MOST_PANEL_VECTORS * (VECTOR_BYTES / sizeof(double)),
  PANEL_VECTORS = PANEL_ROWS / LANES
};

// A number for each row of a panel.
typedef Lanes Piece[PANEL_VECTORS];

INLINE const Lanes *panel_at(const Panels *data, size_t index) {
  const size_t width = data->columns + data->family->response_columns + data->weighted;
  return (const Lanes *)data->values + index * width * PANEL_VECTORS;
}

// The vectors of a piece that each of `count` points can keep in registers.
INLINE size_t strip_height(size_t count) {
  return SPARE_REGISTERS / count < PANEL_VECTORS ? SPARE_REGISTERS / count : PANEL_VECTORS;
}

INLINE void predict_strips(size_t count, const Lanes *panel, size_t columns,
                           const Real *const *coefficients, Piece *eta) {
  const size_t height = strip_height(count);
  for (size_t first = 0; first < PANEL_VECTORS; first += height) {
    Lanes sums[SPARE_REGISTERS] = {{0}};
    for (size_t j = 0; j < columns; j++) {
      UNROLLED
      for (size_t i = 0; i < count * height; i++) {
        sums[i] = lanes_fma(panel[j * PANEL_VECTORS + first + i % height],
                            coefficients[i / height][j] - (Lanes){0}, sums[i]);
      }
    }
    UNROLLED
    for (size_t i = 0; i < count * height; i++) {
      eta[i / height][first + i % height] = sums[i];
    }
  }
}

INLINE void panel_predictors(size_t count, const Lanes *panel, size_t columns,
                             const Real *const *coefficients, Piece *eta) {
  if (count == 4) {
    predict_strips(4, panel, columns, coefficients, eta);
    return;
  }
  if (count >= 2) {
    predict_strips(2, panel, columns, coefficients, eta);
  }
  if (count % 2 == 1) {
    predict_strips(1, panel, columns, coefficients + count - 1, eta + count - 1);
  }
}

// Those of one point and predictor, in panel `index`.
INLINE double *shifts_of(const RowPoint *point, size_t predictor, size_t index) {
  return point->shifts + predictor * point->shift_length + index * PANEL_ROWS * point->shift_stride;
}

INLINE void add_shifts(size_t count, const RowPoint *points, size_t predictor, size_t index,
                       Piece *eta) {
  for (size_t p = 0; p < count; p++) {
    const size_t stride = points[p].shift_stride;
    const double *const shifts = shifts_of(&points[p], predictor, index);
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      Lanes shift = {0};
      UNROLLED
      for (size_t lane = 0; lane < LANES; lane++) {
        shift[lane] = (Real)shifts[(k * LANES + lane) * stride];
      }
      eta[p][k] += shift;
    }
  }
}

// Calls pass(predictors, data, ...). One predictor gets a copy of the pass with no loops over
// predictors, which would cost a narrow design about 3% of its time.
#define BY_PREDICTORS(pass, data, ...)                                                             \
  ((data)->family->predictor_count == 1                                                            \
       ? pass(1, data, __VA_ARGS__)                                                                \
       : pass((data)->family->predictor_count, data, __VA_ARGS__))

// A number for each point and row of a panel.
typedef Piece Pieces[MOST_POINTS];

// The parts of the points' scratch. They share the first one's `eta`, which has all predictors.
typedef struct {
  Auxiliary auxiliary[MOST_POINTS];
  const Real *coefficients[MOST_POINTS];
  Lanes *sums[MOST_POINTS];
  Pieces *eta;
} PassWork;

// Rounds the coefficients to the precision of the pass, and adds the 1 of each offset.
INLINE void begin_pass(const Panels *data, size_t count, const RowPoint *points, PassWork *work) {
  work->eta = NULL; // GCC cannot tell that there is a point
  for (size_t p = count; p-- > 0;) {
    char *const scratch = points[p].scratch;
    find_auxiliary(data->family, points[p].x + points[p].auxiliary, scratch, &work->auxiliary[p]);
    work->sums[p] = (Lanes *)(scratch + auxiliary_scratch_bytes(data->family));
    work->eta = (Pieces *)(work->sums[p] + padded(data->slots));
    Real *const room = (Real *)(work->eta + data->family->predictor_count);
    work->coefficients[p] = room;
    for (size_t k = 0; k < data->family->predictor_count; k++) {
      const PanelPredictor predictor = data->predictors[k];
      for (size_t j = 0; j < predictor.count; j++) {
        room[predictor.slot + j] = (Real)points[p].x[predictor.first + j];
      }
      if (predictor.columns > predictor.count) {
        room[predictor.slot + predictor.count] = 1;
      }
    }
  }
}

INLINE const Lanes *columns_of(const Panels *data, size_t index, size_t predictor) {
  return panel_at(data, index) + data->predictors[predictor].start * PANEL_VECTORS;
}

// The rows of a panel at the first of `count` points, with the linear predictors of all in the
// work.
INLINE Rows panel_rows(size_t predictors, const Panels *data, size_t index, size_t count,
                       const RowPoint *points, const PassWork *work) {
  for (size_t k = 0; k < predictors; k++) {
    const PanelPredictor *const own = &data->predictors[k];
    const Real *coefficients[MOST_POINTS];
    for (size_t p = 0; p < count; p++) {
      coefficients[p] = work->coefficients[p] + own->slot;
    }
    panel_predictors(count, columns_of(data, index, k), own->columns, coefficients, work->eta[k]);
    if (own->is_shifted) {
      add_shifts(count, points, k, index, work->eta[k]);
    }
  }
  const Lanes *const response = panel_at(data, index) + data->columns * PANEL_VECTORS;
  const Lanes *const padding = index + 1 == data->panels ? data->last_weights : NULL;
  return (Rows){.family = data->family,
                .count = PANEL_VECTORS,
                .eta = (const Lanes *)work->eta,
                .y = response,
                .weights = data->weighted
                               ? response + data->family->response_columns * PANEL_VECTORS
                               : padding,
                .auxiliary = work->auxiliary,
                .y_stride = PANEL_VECTORS,
                .eta_stride = sizeof(Pieces) / sizeof(Lanes)};
}

INLINE void replace_shifts(size_t count, const RowPoint *points, size_t predictor, size_t index,
                           Piece *slopes) {
  for (size_t p = 0; p < count; p++) {
    const size_t stride = points[p].shift_stride;
    double *const shifts = shifts_of(&points[p], predictor, index);
    UNROLLED
    for (size_t i = 0; i < PANEL_ROWS; i++) {
      shifts[i * stride] = slopes[p][i / LANES][i % LANES];
    }
  }
}

INLINE void add_products(size_t count, const Lanes *panel, size_t columns, Piece *slopes,
                         Lanes *const *sums) {
  const size_t height = strip_height(count);
  for (size_t first = 0; first < PANEL_VECTORS; first += height) {
    // Local copies, which the stores below cannot be taken to change.
    Lanes held[SPARE_REGISTERS];
    Lanes *targets[MOST_POINTS];
    UNROLLED
    for (size_t i = 0; i < count * height; i++) {
      held[i] = slopes[i / height][first + i % height];
      targets[i / height] = sums[i / height];
    }
    for (size_t j = 0; j < columns; j++) {
      Lanes sum[MOST_POINTS];
      UNROLLED
      for (size_t i = 0; i < count * height; i++) {
        sum[i / height] = lanes_fma(panel[j * PANEL_VECTORS + first + i % height], held[i],
                                    i % height == 0 ? targets[i / height][j] : sum[i / height]);
      }
      UNROLLED
      for (size_t point = 0; point < count; point++) {
        targets[point][j] = sum[point];
      }
    }
  }
}

// Adds each column's product with a point's slopes, lane by lane, to that point's sums.
INLINE void add_panel_products(size_t count, const Lanes *panel, size_t columns, Piece *slopes,
                               Lanes *const *sums) {
  if (count == 4) {
    add_products(4, panel, columns, slopes, sums);
    return;
  }
  if (count >= 2) {
    add_products(2, panel, columns, slopes, sums);
  }
  if (count % 2 == 1) {
    add_products(1, panel, columns, slopes + count - 1, sums + count - 1);
  }
}

#endif
