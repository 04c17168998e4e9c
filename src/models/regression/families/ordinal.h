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

INLINE void random_categories(const RowDraws *draws, size_t first, const DrawArguments *at,
                              void (*standard)(const DrawArguments *, Lanes *), Lanes *out) {
  standard(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    const Lanes latent = at->location[i] + out[i];
    Lanes category = lanes_of(1);
    for (size_t k = 0; k < draws->family->vector.priors.count; k++) {
      const Lanes cutpoint = ((const Lanes *)(draws->entries + k * draws->draw_stride))[first + i];
      category += lanes_select((Bits)(latent > cutpoint), lanes_of(1), lanes_of(0));
    }
    out[i] = category;
  }
}

#define ordinal_terms(row) category_terms(row, OF_DISTRIBUTION(interval))
#define ordinal_mean(row) mean_category(row, OF_DISTRIBUTION(below))
#define ordinal_random(draws, first, at, out)                                                      \
  random_categories(draws, first, at, OF_DISTRIBUTION(random_standard), out)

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
