// The last line of a distribution's header includes this: see distribution.h. A model that wants
// code for each of some distributions names its template as EACH_DISTRIBUTION, and includes their
// headers. So the model knows the distributions, and they do not know it.
#ifdef EACH_DISTRIBUTION
#include EACH_DISTRIBUTION
#endif

#undef DISTRIBUTION
#undef DISTRIBUTION_COLUMNS
#undef DISTRIBUTION_CONSTANT
#undef DISTRIBUTION_NORMALISER
#undef DISTRIBUTION_POSITIVES
