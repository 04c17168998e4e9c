// Compares the derivatives of the distribution in HEADER with differences of its whole log density.
// Regressions use only some of them, and the package's tests reach no others.
#include <stdio.h>

#include "simd/portable.h"

#ifndef HEADER
#define HEADER "distributions/normal.h"
#endif

#define JOIN(name, part) name##_##part
#define PART(name, part) JOIN(name, part)

// The first time, the header brings in the other distributions that it needs.
#include HEADER
#define EACH_DISTRIBUTION "../tools/checks/distribution.h"
#include HEADER
