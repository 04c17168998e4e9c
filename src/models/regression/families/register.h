// Makes a family of the distribution whose header has just ended (distributions/register.h).
// kernels/families.h reads list.h three times: for the headers' functions, to make each family's
// loops over rows from these, and to list the loops.
//
// A family that is more than its distribution defines some of these macros, and then includes the
// distribution's header again. They must be outside any include guard.
//   FAMILY               its name, here `name`, which is the `kernel` in R
//   FAMILY_FORM          how it joins predictors to the distribution: plain (row.h, the default),
//                        link (binomial.h), ordinal (ordinal.h), times (times.h), hazards (cox.h),
//                        or one of zeros.h. A form has the macros form_terms(row), form_mean(row)
//                        and form_random(draws, first, at, out), which writes the outcomes of a
//                        RowDraws from vector `first` on, whose DrawArguments are `at`.
//   FAMILY_LOOPS         in place of a form, a header that defines name_kernels by itself
//   FAMILY_PREDICTORS    the number of its own linear predictors, if above 1. Those of positive
//                        parameters need nothing here.
//   FAMILY_MORE_COLUMNS  the number of columns of the response that follow the distribution's
//   FAMILY_SHARE         the column of the response that is 1 where the distribution's normalisers
//                        and constant apply, and 0 elsewhere. By default they always do.
//   FAMILY_VECTOR        the VectorTable of its vector. form_add_entry_slopes(row, terms, weight,
//                        sums) adds the slopes in the entries.
//   FAMILY_SORTED_BY     a later column of the response than the first, which holds a place in the
//                        vector. A pass is quicker if the rows are sorted by it.
//   FAMILY_TIMES         nothing. Its form has form_restricted_mean(row), and
//                        form_time_after(draws, i, positive, extra), for draw i with that first
//                        positive parameter, as in distributions/times.h.
//   FAMILY_GIVEN         1, if the last positive parameter is known. Its logarithm is then the
//                        response's second column, which is 0 in the rows that pad a vector.
//   FAMILY_PREPARES      nothing. name_prepare() is its Family.prepare.
//   FAMILY_PRODUCT_SIGN  1 or -1. name_add_binary_loss(at, loss) returns the Loss with that of a
//                        response of 0 or 1 added, which spares a logarithm.
//   FAMILY_SUBSAMPLES    nothing. It has name_remainder, a Remainder, and name_envelope(at).
#ifndef DISTRIBUTION
#error "A distribution's header must define DISTRIBUTION before it includes register.h."
#endif
#ifndef FAMILY
#define FAMILY DISTRIBUTION
#endif

#if defined(LISTING_FAMILIES)
&OF_FAMILY(kernels),
#elif defined(MAKING_LOOPS) && defined(FAMILY_LOOPS)
#include FAMILY_LOOPS
#elif defined(MAKING_LOOPS)
#include "models/regression/families/loops.h"
#endif

#undef FAMILY
#undef FAMILY_FORM
#undef FAMILY_GIVEN
#undef FAMILY_LOOPS
#undef FAMILY_MORE_COLUMNS
#undef FAMILY_PREDICTORS
#undef FAMILY_PREPARES
#undef FAMILY_PRODUCT_SIGN
#undef FAMILY_SHARE
#undef FAMILY_SORTED_BY
#undef FAMILY_SUBSAMPLES
#undef FAMILY_TIMES
#undef FAMILY_VECTOR
