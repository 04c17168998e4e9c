// The one list of families. It has no include guard: see register.h.
#include "models/glm/families/cauchit.h"
#include "models/glm/families/cloglog.h"
#include "models/glm/families/gamma.h"
#include "models/glm/families/gaussian.h"
#include "models/glm/families/logit.h"
#include "models/glm/families/negative_binomial.h"
#include "models/glm/families/poisson.h"
#include "models/glm/families/probit.h"
