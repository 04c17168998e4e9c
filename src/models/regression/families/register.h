// A family's header ends by including this, outside its include guard. The first time, that makes
// the family's loops over rows from its functions of one Row. The second time, it lists them.
//
// The header defines FAMILY as its name, here `name`, and these functions, which return Lanes:
//   name_loss(row)        minus the log likelihood, less constants and the record's auxiliary terms
//   name_slope(row)       its derivative in eta
//   name_curvature(row)   its second derivative, or a stand-in if that can be negative
//   name_mean(row)        the expected response, for any eta up to infinity
// They must be finite where the response and eta are 0, as in the rows that pad a vector. Two more
// return a double:
//   name_constant(y, weight)          for Family.constant
//   name_random(generator, outcome)   a random response
//
// It may define any of these macros, and must then define what they name:
//   FAMILY_BINOMIAL       nothing, and it needs neither name_constant nor name_random
//   FAMILY_AUXILIARY      the number of positive auxiliary parameters. name_normaliser(row) is the
//                         rest of the log likelihood, beside minus the loss and the constant.
//   FAMILY_PREDICTORS     the number of linear predictors, if above 1
//   FAMILY_CUTPOINTS      nothing. With any of these three, name_terms(row) returns Terms in place
//                         of the first three functions.
//   FAMILY_COLUMNS        2, if the response has a second column
//   FAMILY_COUNTS, FAMILY_NO_CONSTANT   nothing. It needs no name_constant, which is -log(y!) or 0.
//   FAMILY_PREPARES       name_prepare, for Family.prepare
//   FAMILY_PRODUCT_SIGN   1 or -1. name_add_binary_loss(row, loss) returns the Loss with that of
//                         a response of 0 or 1 added, which spares a logarithm.
//   FAMILY_SUBSAMPLES     name_remainder, a Remainder, and name_envelope(row)
#ifndef FAMILY
#error "A family's header must define FAMILY before it includes register.h."
#endif

#ifdef LISTING_FAMILIES
&OF_FAMILY(kernels),
#else
#include "models/regression/families/loops.h"
#endif

#undef FAMILY
#undef FAMILY_AUXILIARY
#undef FAMILY_BINOMIAL
#undef FAMILY_COLUMNS
#undef FAMILY_COUNTS
#undef FAMILY_CUTPOINTS
#undef FAMILY_NO_CONSTANT
#undef FAMILY_PREDICTORS
#undef FAMILY_PREPARES
#undef FAMILY_PRODUCT_SIGN
#undef FAMILY_SUBSAMPLES
