// Regression stored by columns, so that a coefficient at 0 costs no pass over the rows. It serves
// every family when there are atoms, and the Gaussian when there are walls, which need the
// coefficients themselves as coordinates.
#ifndef PDMP_TARGETS_COLUMNS_H
#define PDMP_TARGETS_COLUMNS_H

#include "targets/coefficients.h"
#include "targets/target.h"

// All vectors are padded, and the design is standardised. A Gaussian model has log(sigma) as its
// last coordinate, with its weights and offset already in its rows.
typedef struct {
  Coefficients coefficients;
  Matrix design;
  const double *response, *offset, *weights;
  Family family;
  bool gaussian;
  double total_weight, sigma_rate;
} ColumnModel;

extern const TargetTable column_table;

size_t column_scratch_bytes(const ColumnModel *model);

#endif
