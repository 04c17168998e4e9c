// The generalised Pareto distribution, fitted by the method of Zhang and Stephens (2009) with the
// weak prior on its shape that the loo package adds.
#ifndef PDMP_SUMMARIES_PARETO_H
#define PDMP_SUMMARIES_PARETO_H

#include "summaries/kernels/kernels.h"

typedef struct {
  double k, sigma;
} Pareto;

// The `excesses` are in ascending order, and padded. k is infinite where no fit is possible.
Pareto fit_pareto(const SummaryKernels *kernels, size_t count, const double *excesses);

double pareto_quantile(Pareto law, double probability);

#endif
