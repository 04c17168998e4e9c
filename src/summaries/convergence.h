// The diagnostics of Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021), as the posterior
// package computes them.
#ifndef PDMP_SUMMARIES_CONVERGENCE_H
#define PDMP_SUMMARIES_CONVERGENCE_H

#include <stddef.h>

#include "summaries/ess.h"
#include "summaries/order.h"

// Each is NaN where its series is constant. summarise_source() in R reads these in order.
typedef struct {
  double ess_mean, rhat, ess_bulk, ess_lower, ess_upper;
} Convergence;

typedef struct {
  Series series; // split
  const Sorter *sorter;
  // Of the ranks 1, 1.5, 2 and so on, since equal draws share their mean rank.
  const double *normal_scores;
  double *values; // room for all draws
} ConvergenceWork;

// `sorted` is the sorter's result for the draws, which must be finite. It is spoilt.
Convergence diagnose(ConvergenceWork *work, const double *draws, Entry *sorted);

// A quick measure of mixing for the end of every run: one pass over the draws, with no sorting of
// them and no autocorrelations.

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
