// Ordered categories. The response is the number of cutpoints that lie below eta plus a standard
// variable, whose distribution gives the link.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_H

#include "distributions/extreme.h"
#include "distributions/logistic.h"
#include "distributions/normal.h"
#include "models/regression/cutpoints.h"
#include "models/regression/families/row.h"

// With the usual few categories, a pass over all cutpoints finds the two around y faster than a
// look-up in each lane.
INLINE Terms category_terms(Row row, Interval (*between)(Lanes, Lanes)) {
  Lanes lower = lanes_of(-UNBOUNDED);
  Lanes upper = lanes_of(UNBOUNDED);
  Lanes above = row.at.y;
  for (size_t k = 0; k < row.vector->priors.count; k++, above -= 1) {
    const Lanes bound = entry_of(row, k) - row.eta[0];
    lower = lanes_select((Bits)(above == 1), bound, lower);
    upper = lanes_select((Bits)(above == 0), bound, upper);
  }
  const Interval interval = between(lower, upper);
  return (Terms){.loss = interval.loss,
                 .slope = {-(interval.lower + interval.upper)},
                 .curvature = {interval.curvature},
                 .lower = interval.lower,
                 .upper = interval.upper};
}

INLINE void ordinal_add_entry_slopes(Row row, Terms terms, Lanes weight, Lanes *sums) {
  const Lanes lower = weight * terms.lower;
  const Lanes upper = weight * terms.upper;
  const size_t count = row.vector->priors.count;
  Lanes y = row.at.y;
  for (size_t k = 0; k < count; k++, y -= 1) {
    sums[k] += (Lanes)(((Bits)(y == 1) & (Bits)lower) | ((Bits)(y == 0) & (Bits)upper));
  }
}

// Outcomes and means count the categories from 1.
INLINE Lanes mean_category(Row row, Lanes (*below)(Lanes)) {
  Lanes mean = lanes_of(1);
  for (size_t k = 0; k < row.vector->priors.count; k++) {
    mean += 1 - below(entry_of(row, k) - row.eta[0]);
  }
  return mean;
}

static inline double find_category(const RowDraws *draws, size_t i, double latent) {
  size_t category = 0;
  while (category < draws->family->vector.priors.count &&
         latent > draws->entries[category * draws->draw_stride + i]) {
    category++;
  }
  return (double)category + 1;
}

#define ordinal_terms(row) category_terms(row, OF_DISTRIBUTION(interval))
#define ordinal_mean(row) mean_category(row, OF_DISTRIBUTION(below))
#define ordinal_random(draws, i, at)                                                               \
  find_category(draws, i, (at).location + EXPAND_AND_JOIN(random, DISTRIBUTION)((draws)->generator))

#endif

// A standard variable has no parameters, so these do not take the macros of its header.
#define DISTRIBUTION extreme
#define FAMILY ordinal_cloglog
#define FAMILY_FORM ordinal
#define FAMILY_VECTOR cutpoints_table
#include "distributions/register.h"

#define DISTRIBUTION logistic
#define FAMILY ordinal_logit
#define FAMILY_FORM ordinal
#define FAMILY_VECTOR cutpoints_table
#include "distributions/register.h"

#define DISTRIBUTION normal
#define FAMILY ordinal_probit
#define FAMILY_FORM ordinal
#define FAMILY_VECTOR cutpoints_table
#include "distributions/register.h"
