// The one list of families. It has no include guard: see register.h.
//
// A distribution's header alone makes a family, whose linear predictor is its location. To add one,
// see distributions/distribution.h.
#include "distributions/beta.h"
#include "distributions/beta_binomial.h"
#include "distributions/negative_binomial.h"
#include "distributions/student_t.h"

// These have other links, more predictors or shortcuts, as register.h describes.
#include "models/regression/families/binomial.h"
#include "models/regression/families/cox.h"
#include "models/regression/families/gamma.h"
#include "models/regression/families/ordinal.h"
#include "models/regression/families/poisson.h"
#include "models/regression/families/times.h"
#include "models/regression/families/zeros.h"

// Most of its fits come from sufficient statistics (models/regression/linear).
#define FAMILY gaussian
#include "distributions/normal.h"

#define FAMILY gaussian_given
#define FAMILY_GIVEN 1
#include "distributions/normal.h"

#define FAMILY student_t_given
#define FAMILY_GIVEN 1
#include "distributions/student_t.h"

#define DISTRIBUTION categorical
#define FAMILY_LOOPS "models/regression/families/categorical.h"
#include "distributions/register.h"
