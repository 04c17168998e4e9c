#include "summaries/mixing.h"

#include "glue/entry_points.h"

enum { SAMPLE_SIZE = 401, CUT_COUNT = 3 };

// The 5%, 50% and 95% points of evenly spaced draws.
static void choose_cuts(const double *draws, size_t count, double cuts[CUT_COUNT]) {
  static const int ranks[CUT_COUNT] = {20, 200, 380};
  double sample[SAMPLE_SIZE];
  for (size_t i = 0; i < SAMPLE_SIZE; i++) {
    sample[i] = draws[i * count / SAMPLE_SIZE];
  }
  for (size_t k = 0; k < CUT_COUNT; k++) {
    Rf_rPsort(sample, SAMPLE_SIZE, ranks[k]);
    cuts[k] = sample[ranks[k]];
  }
}

// A matrix with R-hat and ESS as rows, and a column a variable.
SEXP pdmp_mixing(SEXP draws) {
  SEXP shape = Rf_getAttrib(draws, R_DimSymbol);
  if (TYPEOF(draws) != REALSXP || Rf_xlength(shape) != 3 || INTEGER(shape)[0] < BATCHES ||
      INTEGER(shape)[1] < 1) {
    fail("`draws` must be an iteration x chain x variable array of at least %d iterations.",
         BATCHES);
  }
  const size_t iterations = (size_t)INTEGER(shape)[0];
  const size_t chains = (size_t)INTEGER(shape)[1];
  const int variables = INTEGER(shape)[2];
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, 2, variables));
  for (size_t j = 0; j < (size_t)variables; j++) {
    R_CheckUserInterrupt();
    const double *const values = REAL_RO(draws) + j * iterations * chains;
    double cuts[CUT_COUNT];
    choose_cuts(values, iterations * chains, cuts);
    const Mixing mixing = measure_mixing(values, iterations, chains, cuts, CUT_COUNT);
    REAL(result)[2 * j] = mixing.rhat;
    REAL(result)[2 * j + 1] = mixing.ess;
  }
  UNPROTECT(1);
  return result;
}
