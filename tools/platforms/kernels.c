// Runs kernels of every back end on threads and at several depths of the stack, and compares them
// with the portable ones. It needs no R, so that it can run under wine.
#include <stdio.h>
#include <stdlib.h>

#include "models/regression/rows.h"
#include "summaries/psis.h"
#include "threads/pool.h"

enum { ROWS = 203, COLUMNS = 5, DRAWS = 1000, DEPTHS = 4, MOST_RESULTS = 1000 };

// VALUES is the length of a family's vector.
enum { CATEGORIES = 3, VALUES = CATEGORIES - 1, MOST_PREDICTORS = 2 + MOST_POSITIVE };

typedef struct {
  size_t count;
  double values[MOST_RESULTS];
} Results;

static void *take(void *context, size_t count, size_t size) {
  (void)context;
  unsigned char *const block = calloc(count * size + ALIGNMENT, 1);
  return block + ALIGNMENT - (uintptr_t)block % ALIGNMENT; // NOLINT(clang-analyzer-unix.Malloc)
}

static const Allocator heap = {take, NULL};

static void never_interrupt(void) {
}

static double *waves(size_t count, double level, double height) {
  double *const values = allocate_vector(heap, count);
  for (size_t i = 0; i < count; i++) {
    values[i] = level + height * sin((double)(i * i % 1009));
  }
  return values;
}

static void note(Results *results, double value) {
  results->values[results->count++] = value;
}

static void run_vectors(const Kernels *kernels, Results *results) {
  double *const x = waves(ROWS, 0, 1);
  double *const v = waves(ROWS, 0.5, 1);
  note(results, kernels->flip(ROWS, 0.7, x, 1, v).log_ratio);
  kernels->rotate(ROWS, 0.6, 0.8, x, v);
  kernels->draw_laplace(ROWS, 2, x);
  note(results, kernels->dot(ROWS, x, v));
  // The order of the normal variables follows the width of a vector.
  kernels->mix_normals(DRAWS, 3, 0, 1, waves(DRAWS, 0, 0));

  const SummaryKernels *const summaries = summary_kernels(kernels->backend);
  Series series = new_series(summaries, (ChainLayout){DRAWS / 4, 4, true}, heap);
  Sorter sorter = new_sorter(DRAWS, heap);
  const PsisWork work = {&series, &sorter, waves(DRAWS, 0, 0), waves(DRAWS, 0, 0),
                         waves(DRAWS, 0, 0)};
  const double *const log_lik = waves(DRAWS, -2, 1);
  const LeftOut found = leave_out(&work, log_lik, summaries->extent(DRAWS, log_lik), NULL);
  note(results, found.elpd);
  note(results, found.relative_efficiency);
}

static Coefficients normal_priors(size_t first, size_t count) {
  const double *const ones = waves(count, 1, 0);
  return (Coefficients){first, count, waves(count, 0, 0), ones, ones, ones, ones};
}

// `predicted` gives each positive parameter a predictor.
static Family family_named(const Kernels *kernels, const char *name, bool predicted) {
  Family family;
  if (!glm_kernels(kernels->backend)->find_family(name, &family)) {
    abort();
  }
  if (family.predictor_count == 0) {
    family.predictor_count = family.response_columns = CATEGORIES - 1;
  }
  for (size_t k = 0; predicted && k < family.positive_count; k++) {
    family.predictor_of[k] = family.predictor_count++;
  }
  family.constant_count = predicted ? 0 : family.positive_count;
  if (family.vector.table) {
    family.vector.priors = normal_priors(0, VALUES);
    family.vector.constants = waves(VALUES * family.vector.table->constant_columns, 1, 0.5);
  }
  return family;
}

// Ordered categories, and counts with extra zeros, must be whole numbers. So must the places in a
// vector, by which rows are sorted.
static const double *response_of(const Family *family) {
  double *const response = waves(ROWS * family->response_columns, 0.5, 0.4);
  const size_t predicted = family->positive_count - family->constant_count;
  const bool is_whole =
      family->vector.table || (family->predictor_count > predicted + 1 && !family->has_categories);
  for (size_t i = 0; is_whole && i < ROWS; i++) {
    response[family->sorted_by * ROWS + i] = (double)((i + 1) % CATEGORIES);
  }
  return response;
}

static void run_rows(const Kernels *kernels, const Family *family, Results *results) {
  PredictorData predictors[MOST_PREDICTORS];
  Coefficients coefficients[MOST_PREDICTORS];
  for (size_t k = 0; k < family->predictor_count; k++) {
    predictors[k] = (PredictorData){.design = waves((size_t)ROWS * COLUMNS, 0, 1)};
    coefficients[k] = normal_priors(k * COLUMNS, COLUMNS);
  }
  const GlmData data = {family, ROWS, predictors, response_of(family), waves(ROWS, 2, 1)};
  const double *const ones = waves(COLUMNS, 1, 0);
  const AuxiliaryTerms terms[MOST_POSITIVE] = {
      {COLUMNS, ones, ones, 1, 1, 0, {1, {0, 0, INFINITY}}}, {.positive = {1, {0, 0, INFINITY}}}};
  const AuxiliaryBlock auxiliary = {family->predictor_count * COLUMNS, auxiliary_count(family),
                                    terms, family->vector};
  const Parameters parameters = {family->predictor_count, coefficients, auxiliary};
  Target target = {.kernels = kernels, .dim = auxiliary.first + auxiliary.count};
  set_up_rows(&data, &parameters, &(Resources){heap, heap, {never_interrupt, 0}}, &target);
  void *const scratch = allocate(heap, target.scratch_bytes, 1);
  const double *const x = waves(target.dim, 0.1, 0.3);
  double *const gradient = waves(target.dim, 0, 0);
  note(results, target.table->potential(&target, x, scratch));
  target.table->gradient(&target, x, scratch, gradient);
  note(results, gradient[target.dim - 1]);
  target.table->rough_gradient(&target, x, scratch, gradient);
  note(results, gradient[0]);
}

static void run_predictions(const Kernels *kernels, const Family *family, Results *results) {
  Generator *const generator = allocate(heap, 1, sizeof(Generator));
  start_generator(generator, kernels, (Stream){{1, 2, 3, 4}}, 0);
  const size_t stride = padded(DRAWS);
  double *const entries = waves(entry_count(&family->vector) * stride, 2, 0.4);
  // They rise, as cutpoints must.
  for (size_t k = 0; k < entry_count(&family->vector); k++) {
    for (size_t i = 0; i < stride; i++) {
      entries[k * stride + i] += (double)k;
    }
  }
  const double *const positive = waves(DRAWS, 3, 1);
  const RowDraws row = {.family = family,
                        .count = DRAWS,
                        .eta = waves(family->predictor_count * stride, 0, 4),
                        .response = response_of(family),
                        .stride = ROWS,
                        .eta_stride = stride,
                        .weight = 1,
                        .copies = 1,
                        .positive = {positive, positive},
                        .log_positive = {positive, positive},
                        .entries = entries,
                        .draw_stride = stride,
                        .generator = generator};
  for (int quantity = MEAN; quantity <= OUTCOME; quantity++) {
    double *const draws = waves(DRAWS, 0, 0);
    glm_kernels(kernels->backend)->predict_row(&row, (Quantity)quantity, draws);
    note(results, quantity == OUTCOME ? isfinite(draws[DRAWS - 1]) != 0 : draws[DRAWS - 1]);
  }
}

static void run_family(const Kernels *kernels, const char *name, Results *results) {
  for (int predicted = 0; predicted <= 1; predicted++) {
    const Family family = family_named(kernels, name, predicted);
    run_rows(kernels, &family, results);
    run_predictions(kernels, &family, results);
  }
}

typedef struct {
  const Kernels *kernels;
  char **families; // ends with NULL
  Results *results;
} Job;

// Each depth moves the stack by another 16 bytes.
static void run_at_depth(const void *shared, size_t depth, size_t thread) {
  (void)thread;
  const Job *const job = shared;
  volatile char *const gap = __builtin_alloca(16 * depth + 1);
  gap[0] = 0;
  // Through pointers, so that the calls are not inlined above the gap.
  void (*volatile const vectors)(const Kernels *, Results *) = run_vectors;
  void (*volatile const family)(const Kernels *, const char *, Results *) = run_family;
  vectors(job->kernels, &job->results[depth]);
  for (char **name = job->families; *name; name++) {
    family(job->kernels, *name, &job->results[depth]);
  }
}

// The arguments are names of families.
int main(int count, char **arguments) {
  (void)count;
  const Kernels *backends[MAX_BACKENDS];
  const size_t backend_count = supported_kernels(backends);
  Results expected = {0};
  run_at_depth(&(Job){backends[backend_count - 1], arguments + 1, &expected}, 0, 0);
  int wrong = 0;
  for (size_t b = 0; b < backend_count; b++) {
    Results found[DEPTHS] = {{0}};
    ThreadPool pool;
    open_threads(&pool, 2);
    share_tasks(&pool, DEPTHS, FORWARDS, run_at_depth, &(Job){backends[b], arguments + 1, found});
    close_threads(&pool);
    for (size_t k = 0; k < DEPTHS * expected.count; k++) {
      const double value = expected.values[k / DEPTHS];
      wrong += !(fabs(found[k % DEPTHS].values[k / DEPTHS] - value) <= 1e-5 * (1 + fabs(value)));
    }
    printf("%s: %d results, %d threads of %d processors, %d wrong so far\n", backends[b]->name,
           (int)(DEPTHS * expected.count), (int)pool.workers + 1, (int)count_processors(), wrong);
  }
  return wrong > 0;
}
