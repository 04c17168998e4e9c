// Cross-validation and the widely applicable information criterion, from a source of pointwise log
// likelihoods. The results of a column that is not finite are NaN.
#include <math.h>

#include "glue/entry_points.h"
#include "glue/source.h"
#include "summaries/psis.h"

enum { LOO_RESULTS = sizeof(LeftOut) / sizeof(double), WAIC_RESULTS = 2 };

typedef struct {
  const SummaryKernels *kernels;
  ChainLayout layout;
  size_t count;
  double *out, *log_weights;
} Criterion;

static void *prepare_draws(const void *settings) {
  return take_vector(R_NilValue, NULL, ((const Criterion *)settings)->count);
}

static void *prepare_loo(const void *settings) {
  const Criterion *const criterion = settings;
  const Allocator allocator = allocator_of(R_NilValue);
  PsisWork *const work = allocate(allocator, 1, sizeof(PsisWork));
  *work = (PsisWork){allocate(allocator, 1, sizeof(Series)), allocate(allocator, 1, sizeof(Sorter)),
                     prepare_draws(settings), prepare_draws(settings), prepare_draws(settings)};
  *work->series = new_series(criterion->kernels, criterion->layout, allocator);
  *work->sorter = new_sorter(criterion->count, allocator);
  return work;
}

static void take_loo(const void *settings, void *work, size_t column, const double *log_lik) {
  const Criterion *const criterion = settings;
  const Extent extent = criterion->kernels->extent(criterion->count, log_lik);
  double *const weights =
      criterion->log_weights ? criterion->log_weights + column * criterion->count : NULL;
  const LeftOut found =
      isfinite(extent.sum) ? leave_out(work, log_lik, extent, weights) : (LeftOut){.lpd = NAN};
  memcpy(criterion->out + column * LOO_RESULTS, &found, sizeof(found));
}

// A list of the results in a matrix, and of the log weights if `save_weights`.
SEXP pdmp_leave_one_out(SEXP spec, SEXP settings) {
  const DrawSource source = open_source(spec);
  const bool split = flag_field(settings, "split");
  Criterion criterion = {summary_kernels(source.kernels->backend),
                         read_layout(field(settings, "chains"), &source, split ? 6 : 2, split),
                         source.stored.count, NULL, NULL};
  SEXP result = PROTECT(Rf_allocVector(VECSXP, 2));
  criterion.out = REAL(SET_VECTOR_ELT(result, 0, new_matrix(LOO_RESULTS, source.columns)));
  if (flag_field(settings, "save_weights")) {
    criterion.log_weights =
        REAL(SET_VECTOR_ELT(result, 1, new_matrix(criterion.count, source.columns)));
  }
  summarise_source(spec, &source, (Summary){prepare_loo, take_loo, &criterion});
  UNPROTECT(1);
  return result;
}

static void take_density(const void *settings, void *work, size_t column, const double *log_lik) {
  const Criterion *const criterion = settings;
  const SummaryKernels *const kernels = criterion->kernels;
  const size_t count = criterion->count;
  const Extent extent = kernels->extent(count, log_lik);
  const double total = kernels->exponentials(count, 1, extent.most, log_lik, work).sum;
  const Sums gaps = kernels->subtract(count, extent.sum / (double)count, log_lik, work);
  double *const out = criterion->out + column * WAIC_RESULTS;
  out[0] = isfinite(extent.sum) ? extent.most + log(total / (double)count) : NAN;
  out[1] = gaps.squares / (double)(count - 1);
}

// For each column, the log of the mean likelihood and the variance of the log likelihood.
SEXP pdmp_predictive_densities(SEXP spec) {
  const DrawSource source = open_source(spec);
  SEXP result = PROTECT(new_matrix(WAIC_RESULTS, source.columns));
  const Criterion criterion = {.kernels = summary_kernels(source.kernels->backend),
                               .count = source.stored.count,
                               .out = REAL(result)};
  summarise_source(spec, &source, (Summary){prepare_draws, take_density, &criterion});
  UNPROTECT(1);
  return result;
}
