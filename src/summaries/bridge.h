// The optimal bridge estimate of the ratio of two normalising constants (Meng and Wong, Stat.
// Sinica 6, 1996).
#ifndef PDMP_SUMMARIES_BRIDGE_H
#define PDMP_SUMMARIES_BRIDGE_H

#include <stddef.h>

// The log ratio of the target's density to the proposal's, at draws of one of the two. It is
// infinite where only one has mass.
typedef struct {
  size_t count;
  const double *log_ratios;
  // The result: the chance that each draw came from the other density. The relative variances of
  // the two sides' means add up to the variance of the estimate.
  double *chances;
} BridgeSide;

// The log of the target's integral, or NaN if the two do not overlap. The target's draws are worth
// `effective` independent ones.
double bridge_estimate(BridgeSide target, BridgeSide proposal, double effective);

#endif
