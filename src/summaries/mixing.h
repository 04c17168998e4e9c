// A quick measure of mixing for the end of every run: one pass over the draws, with no sorting of
// them and no autocorrelations.
#ifndef PDMP_SUMMARIES_MIXING_H
#define PDMP_SUMMARIES_MIXING_H

#include <stddef.h>

// NaN where a variable never varies.
typedef struct {
  double rhat, ess;
} Mixing;

enum { BATCHES = 20 };

// Takes one variable's iteration x chain draws, with at least BATCHES iterations. Returns the worst
// split R-hat and the worst batch-means ESS of the indicators [draw <= cut] over the cuts, which
// need no moments and so suit heavy tails.
Mixing measure_mixing(const double *draws, size_t iterations, size_t chains, const double *cuts,
                      size_t cut_count);

#endif
