// Makes a family of the distribution whose header has just ended (distributions/register.h).
// kernels/families.h reads list.h three times: for the headers' functions, to make each family's
// loops over rows from these, and to list the loops.
//
// A family that is more than its distribution defines some of these macros, and then includes the
// distribution's header again. They must be outside any include guard.
//   FAMILY               its name, here `name`, which is the `kernel` in R
//   FAMILY_FORM          how it joins predictors to the distribution: plain (row.h, the default),
//                        link (binomial.h), ordinal (ordinal.h), inflated or hurdle (zeros.h).
//                        A form has the macros form_terms(row), form_mean(row) and
//                        form_random(draws, i, at), which gives the outcome at draw i of a
//                        RowDraws, whose DrawArguments are `at`.
//   FAMILY_PREDICTORS    the number of linear predictors, if above 1
//   FAMILY_CUTPOINTS     nothing. The family has cutpoints.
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
#elif defined(MAKING_LOOPS)
#include "models/regression/families/loops.h"
#endif

#undef FAMILY
#undef FAMILY_CUTPOINTS
#undef FAMILY_FORM
#undef FAMILY_GIVEN
#undef FAMILY_PREDICTORS
#undef FAMILY_PREPARES
#undef FAMILY_PRODUCT_SIGN
#undef FAMILY_SUBSAMPLES
