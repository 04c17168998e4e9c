// The draws of a source, their summaries and their diagnostics. These are computed here because the
// posterior and loo packages would take many times as long as a fit. Those packages stay the
// reference, and the tests compare with them.
#include <math.h>

#include "glue/entry_points.h"
#include "glue/source.h"
#include "summaries/convergence.h"

#include <Rmath.h>

typedef struct {
  size_t count;
  double *out;
} Copy;

static void copy_column(const void *settings, void *work, size_t column, const double *draws) {
  (void)work;
  const Copy *const copy = settings;
  memcpy(copy->out + column * copy->count, draws, copy->count * sizeof(double));
}

SEXP pdmp_source_draws(SEXP spec) {
  const DrawSource source = open_source(spec);
  SEXP result = PROTECT(new_matrix(source.stored.count, source.columns));
  const Copy copy = {source.stored.count, REAL(result)};
  summarise_source(spec, &source, (Summary){NULL, copy_column, &copy});
  UNPROTECT(1);
  return result;
}

enum { MOMENTS = 2, DIAGNOSTICS = sizeof(Convergence) / sizeof(double) };

typedef struct {
  const SummaryKernels *kernels;
  ChainLayout layout;
  size_t count, quantiles, size; // of the draws, the probabilities, and a column of the result
  const double *probabilities;
  const double *normal_scores; // NULL for no diagnostics
  double *out;
} Table;

typedef struct {
  Sorter sorter;
  ConvergenceWork convergence;
} TableWork;

static void *prepare_table(const void *settings) {
  const Table *const table = settings;
  const Allocator allocator = allocator_of(R_NilValue);
  TableWork *const work = allocate(allocator, 1, sizeof(TableWork));
  work->convergence.values = allocate_vector(allocator, table->count);
  if (table->quantiles > 0 || table->normal_scores) {
    work->sorter = new_sorter(table->count, allocator);
  }
  if (table->normal_scores) {
    work->convergence.series = new_series(table->kernels, table->layout, allocator);
    work->convergence.sorter = &work->sorter;
    work->convergence.normal_scores = table->normal_scores;
  }
  return work;
}

// The second pass corrects the rounding of the first.
static void find_moments(const Table *table, const double *draws, Extent extent, double *work,
                         double *out) {
  const double count = (double)table->count;
  const double center = extent.least == extent.most ? extent.least : extent.sum / count;
  const Sums sums = table->kernels->subtract(table->count, center, draws, work);
  const bool finite = isfinite(extent.sum);
  out[0] = finite ? center + sums.sum / count : extent.sum;
  out[1] = finite && count > 1
               ? sqrt(fmax(sums.squares - sums.sum * sums.sum / count, 0) / (count - 1))
               : NAN;
}

static bool holds_nan(size_t count, const double *draws, Extent extent) {
  for (size_t i = 0; isnan(extent.sum) && i < count; i++) {
    if (isnan(draws[i])) {
      return true;
    }
  }
  return false;
}

// A variable that is nearly always on its atom has too few other draws to diagnose.
static bool is_rare(size_t count, const double *draws) {
  size_t others = 0;
  for (size_t i = 0; i < count && 50 * others <= count; i++) {
    others += draws[i] != 0;
  }
  return 50 * others <= count;
}

static void fill_table(const void *settings, void *space, size_t column, const double *draws) {
  const Table *const table = settings;
  TableWork *const work = space;
  double *const out = table->out + column * table->size;
  const Extent extent = table->kernels->extent(table->count, draws);
  for (size_t k = 0; k < table->size; k++) {
    out[k] = NAN;
  }
  find_moments(table, draws, extent, work->convergence.values, out);
  if (table->size == MOMENTS || holds_nan(table->count, draws, extent)) {
    return;
  }
  Entry *const sorted = table->normal_scores ? sort_values(&work->sorter, draws, extent) : NULL;
  if (!sorted) {
    prepare_selection(&work->sorter, draws, extent);
  }
  for (size_t k = 0; k < table->quantiles; k++) {
    out[MOMENTS + k] = find_quantile(&work->sorter, sorted, table->probabilities[k]);
  }
  if (sorted && isfinite(extent.least) && isfinite(extent.most) && !is_rare(table->count, draws)) {
    const Convergence found = diagnose(&work->convergence, draws, sorted);
    memcpy(out + MOMENTS + table->quantiles, &found, sizeof(found));
  }
}

// They are symmetric about the middle rank.
static const double *find_normal_scores(size_t count) {
  double *const scores = take_vector(R_NilValue, NULL, 2 * count - 1);
  Pacer pacer = new_pacer();
  for (size_t k = 0; k < count; k++) {
    scores[k] = Rf_qnorm5(((double)k / 2 + 0.625) / ((double)count + 0.25), 0, 1, 1, 0);
    scores[2 * count - 2 - k] = -scores[k];
    pace(&pacer, 10);
  }
  return scores;
}

// For each column: its mean and sd, its quantiles, and then a Convergence unless `chains` is NULL.
SEXP pdmp_summarise_source(SEXP spec, SEXP probabilities, SEXP chains) {
  const DrawSource source = open_source(spec);
  Table table = {.kernels = summary_kernels(source.kernels->backend),
                 .count = source.stored.count,
                 .quantiles = (size_t)Rf_xlength(probabilities)};
  table.probabilities = as_doubles(probabilities, "probs", table.quantiles);
  for (size_t k = 0; k < table.quantiles; k++) {
    if (!(table.probabilities[k] >= 0 && table.probabilities[k] <= 1)) {
      fail("`probs` must lie from 0 to 1.");
    }
  }
  table.size = MOMENTS + table.quantiles;
  if (!Rf_isNull(chains)) {
    table.layout = read_layout(chains, &source, 6, true);
    table.normal_scores = find_normal_scores(table.layout.iterations / 2 * 2 * table.layout.chains);
    table.size += DIAGNOSTICS;
  }
  SEXP result = PROTECT(new_matrix(table.size, source.columns));
  table.out = REAL(result);
  summarise_source(spec, &source, (Summary){prepare_table, fill_table, &table});
  UNPROTECT(1);
  return result;
}

enum { SAMPLE_SIZE = 401, CUT_COUNT = 3 };

// The 5%, 50% and 95% points of evenly spaced draws.
static void choose_cuts(const double *draws, size_t count, double cuts[CUT_COUNT]) {
  static const int ranks[CUT_COUNT] = {20, 200, 380};
  double sample[SAMPLE_SIZE];
  for (size_t i = 0; i < SAMPLE_SIZE; i++) {
    sample[i] = draws[i * count / SAMPLE_SIZE];
  }
  // The median leaves each of the others to be found in one half.
  const int half = ranks[1];
  Rf_rPsort(sample, SAMPLE_SIZE, half);
  Rf_rPsort(sample, half, ranks[0]);
  Rf_rPsort(sample + half + 1, half, ranks[2] - half - 1);
  for (size_t k = 0; k < CUT_COUNT; k++) {
    cuts[k] = sample[ranks[k]];
  }
}

// A matrix with R-hat and ESS as rows, and a column for each of some `variables`.
SEXP pdmp_mixing(SEXP draws, SEXP variables) {
  SEXP shape = Rf_getAttrib(draws, R_DimSymbol);
  if (TYPEOF(draws) != REALSXP || Rf_xlength(shape) != 3 || INTEGER(shape)[0] < BATCHES ||
      INTEGER(shape)[1] < 1) {
    fail("`draws` must be an iteration x chain x variable array of at least %d iterations.",
         BATCHES);
  }
  const size_t iterations = (size_t)INTEGER(shape)[0];
  const size_t chains = (size_t)INTEGER(shape)[1];
  const size_t count = (size_t)Rf_xlength(variables);
  SEXP result = PROTECT(new_matrix(2, count));
  for (size_t j = 0; j < count; j++) {
    R_CheckUserInterrupt();
    const int variable = TYPEOF(variables) == INTSXP ? INTEGER_ELT(variables, (R_xlen_t)j) : 0;
    if (variable < 1 || variable > INTEGER(shape)[2]) {
      fail("`variables` must be among those of the draws.");
    }
    const double *const values = REAL_RO(draws) + (size_t)(variable - 1) * iterations * chains;
    double cuts[CUT_COUNT];
    choose_cuts(values, iterations * chains, cuts);
    const Mixing mixing = measure_mixing(values, iterations, chains, cuts, CUT_COUNT);
    REAL(result)[2 * j] = mixing.rhat;
    REAL(result)[2 * j + 1] = mixing.ess;
  }
  UNPROTECT(1);
  return result;
}
