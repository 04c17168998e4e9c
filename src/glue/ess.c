// The bulk and tail ESS of stored draws.
#include "core/chain/ess.h"

#include <limits.h>

#include "glue/entry_points.h"
#include "r/memory.h"

#include <Rmath.h>

// One variable's draws, with each chain cut in two. An odd chain loses its middle draw.
typedef struct {
  size_t length, halves;
  double *sorted, *series;
  int *places; // in `series`, of the sorted draws
} Halves;

static bool sort_halves(const double *draws, size_t iterations, const Halves *split) {
  for (size_t half = 0, at = 0; half < split->halves; half++) {
    const double *const first =
        draws + half / 2 * iterations + half % 2 * (iterations - split->length);
    for (size_t i = 0; i < split->length; i++, at++) {
      split->sorted[at] = first[i];
      split->places[at] = (int)at;
      if (!R_FINITE(first[i])) {
        return false;
      }
    }
  }
  R_qsort_I(split->sorted, split->places, 1, (int)(split->length * split->halves));
  return true;
}

// Equal draws, which rejections leave, share their mean rank.
static double bulk_ess(const Halves *split, Pacer *pacer) {
  const size_t count = split->length * split->halves;
  for (size_t first = 0, end = 0; first < count;) {
    while (end < count && split->sorted[end] == split->sorted[first]) {
      end++;
    }
    const double rank = (double)(first + end + 1) / 2;
    const double score = Rf_qnorm5((rank - 0.375) / ((double)count + 0.25), 0, 1, 1, 0);
    for (; first < end; first++) {
      split->series[split->places[first]] = score;
    }
  }
  return effective_size(split->series, split->length, split->halves, pacer);
}

static double quantile_ess(const Halves *split, double probability, Pacer *pacer) {
  const size_t count = split->length * split->halves;
  const double cut = split->sorted[(size_t)(probability * (double)(count - 1))];
  for (size_t k = 0; k < count; k++) {
    split->series[split->places[k]] = split->sorted[k] <= cut;
  }
  return effective_size(split->series, split->length, split->halves, pacer);
}

// The lesser of the two, for some `variables` of an iteration x chain x variable array.
SEXP pdmp_least_ess(SEXP draws, SEXP variables) {
  SEXP shape = Rf_getAttrib(draws, R_DimSymbol);
  if (TYPEOF(draws) != REALSXP || Rf_xlength(shape) != 3 || INTEGER(shape)[0] < 12 ||
      INTEGER(shape)[1] < 1 || INTEGER(shape)[1] > INT_MAX / INTEGER(shape)[0] ||
      TYPEOF(variables) != INTSXP) {
    fail("`draws` must be an iteration x chain x variable array of at least 12 iterations.");
  }
  const size_t iterations = (size_t)INTEGER(shape)[0];
  const size_t count = iterations * (size_t)INTEGER(shape)[1];
  const Halves split = {iterations / 2, 2 * (size_t)INTEGER(shape)[1],
                        take_vector(R_NilValue, NULL, count), take_vector(R_NilValue, NULL, count),
                        take_memory(R_NilValue, count, sizeof(int))};
  Pacer pacer = new_pacer();
  SEXP result = PROTECT(Rf_allocVector(REALSXP, Rf_xlength(variables)));
  for (R_xlen_t k = 0; k < Rf_xlength(variables); k++) {
    const int variable = INTEGER(variables)[k];
    if (variable < 1 || variable > INTEGER(shape)[2]) {
      fail("`variables` must be among those of the draws.");
    }
    double least = NAN;
    if (sort_halves(REAL_RO(draws) + (size_t)(variable - 1) * count, iterations, &split)) {
      least = fmin(bulk_ess(&split, &pacer), quantile_ess(&split, 0.05, &pacer));
      least = fmin(least, quantile_ess(&split, 0.95, &pacer));
    }
    REAL(result)[k] = least;
    pace(&pacer, 20 * count);
  }
  UNPROTECT(1);
  return result;
}
