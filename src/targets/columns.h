// Regression stored by columns, so that a coefficient at 0 costs no pass over the rows. It serves
// every family when there are atoms, and the Gaussian when there are walls, which need the
// coefficients themselves as coordinates.
#ifndef PDMP_TARGETS_COLUMNS_H
#define PDMP_TARGETS_COLUMNS_H

#include "targets/coefficients.h"
#include "targets/dispersion.h"

// All vectors are padded, and the design is standardised. The last coordinate is the logarithm of
// sigma or of the dispersion, if the family has one. A Gaussian model has no `outcomes`: its
// weights and response are already in its design and offset.
typedef struct {
  Coefficients coefficients;
  Matrix design;
  const double *offset;
  Outcomes outcomes;
  const DispersionTerms *dispersion; // or NULL
  bool gaussian;
  double total_weight, sigma_rate;
} ColumnModel;

extern const TargetTable column_table;

size_t column_scratch_bytes(const ColumnModel *model);

#endif
