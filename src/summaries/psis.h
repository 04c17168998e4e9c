// Leaves one observation out by Pareto-smoothed importance sampling (Vehtari, Simpson, Gelman, Yao
// and Gabry, 2024), as the loo package does.
#ifndef PDMP_SUMMARIES_PSIS_H
#define PDMP_SUMMARIES_PSIS_H

#include "summaries/ess.h"
#include "summaries/order.h"

// leave_one_out() in R reads these in order.
typedef struct {
  double lpd, elpd; // the log predictive density with the observation, and without it
  double pareto_k, relative_efficiency, tail_length;
  double log_total, squared_weights; // of the weights, and the sum of their squared shares
  double relative_variance;          // of the estimate of exp(elpd), were the draws independent
  double range;                      // of the log likelihood
} LeftOut;

typedef struct {
  Series *series;
  Sorter *sorter;
  double *values, *tail, *gains; // each has room for all draws
} PsisWork;

// The log likelihood must be finite. `log_weights` is NULL, or gets the smoothed log weights.
LeftOut leave_out(const PsisWork *work, const double *log_lik, Extent extent, double *log_weights);

#endif
