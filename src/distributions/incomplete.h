// The incomplete gamma and beta functions, which give the tails of most distributions.
#ifndef PDMP_DISTRIBUTIONS_INCOMPLETE_H
#define PDMP_DISTRIBUTIONS_INCOMPLETE_H

#include "distributions/special.h"

// log P(X <= x) and log P(X > x).
typedef struct {
  double below, above;
} LogTails;

// For the rate 1. The argument is log(x), which does not underflow under a tiny shape. A shape of 0
// puts all mass below x, as the tails of counts need.
LogTails gamma_log_tails(double log_x, double shape);

// The argument is logit(x), which is precise near both ends. If b is 0 all mass is above x, and
// otherwise if a is 0 it is below.
LogTails beta_log_tails(double logit_x, double a, double b);

// log P(T <= t).
double student_log_below(double t, double df);

#endif
