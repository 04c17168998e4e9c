// Each thread makes a block of a source's columns in its cache, and reduces it at once. So a matrix
// of draws by observations exists only when it is the result.
#include "glue/source.h"

#include <limits.h>

#include "glue/entry_points.h"
#include "models/models.h"
#include "threads/pool.h"

// A summary takes about as long for a draw as reading this many numbers. Each thread does so much
// work between two looks for an interrupt, and a thread is not worth starting for much less.
enum { SUMMARY_WORK = 100, ROUND_WORK = 1 << 29, THREAD_WORK = 1 << 22 };

static StoredDraws read_stored(SEXP spec) {
  SEXP values = field(spec, "draws");
  StoredDraws draws = {.rows = count_field(spec, "stored", 1, INT_MAX)};
  draws.columns = (size_t)Rf_xlength(values) / draws.rows;
  draws.values = as_doubles(values, "draws", draws.rows * draws.columns);
  draws.count = draws.rows;
  if (!Rf_isNull(field(spec, "used"))) {
    draws.count = count_field(spec, "count", 1, INT_MAX);
    draws.used = places_field(spec, "used", draws.count, draws.rows, false);
  }
  return draws;
}

static void fill_stored(const DrawSource *source, size_t first, size_t count, void *scratch,
                        double *out) {
  (void)count;
  (void)scratch;
  const int *const variables = source->model;
  const double *const draws = used_draws(&source->stored, (size_t)variables[first] - 1, out);
  memmove(out, draws, source->stored.count * sizeof(double));
}

DrawSource open_source(SEXP spec) {
  DrawSource source = {.kernels = read_kernels(field(spec, "backend")),
                       .stored = read_stored(spec),
                       .columns = (size_t)Rf_xlength(field(spec, "columns")),
                       .block = 1};
  if (Rf_isNull(field(spec, "model"))) {
    source.fill = fill_stored;
    source.model = places_field(spec, "columns", source.columns, source.stored.columns, false);
  } else {
    open_model_source(as_string(field(spec, "model"), "model"), spec, &source);
  }
  return source;
}

ChainLayout read_layout(SEXP chains, const DrawSource *source, size_t fewest, bool split) {
  const size_t count = as_count(chains, "chains", 1, source->stored.count / fewest);
  if (source->stored.count % count != 0) {
    fail_damaged("draws", "as many from each chain");
  }
  return (ChainLayout){source->stored.count / count, count, split};
}

typedef struct {
  void *scratch, *work;
  double *draws;
} ThreadSpace;

typedef struct {
  const DrawSource *source;
  Summary summary;
  const ThreadSpace *spaces;
} Job;

static void take_block(const void *shared, size_t index, size_t thread) {
  const Job *const job = shared;
  const DrawSource *const source = job->source;
  const ThreadSpace space = job->spaces[thread];
  const size_t first = index * source->block;
  const size_t count = smaller(source->columns - first, source->block);
  source->fill(source, first, count, space.scratch, space.draws);
  for (size_t k = 0; k < count; k++) {
    job->summary.take(job->summary.settings, space.work, first + k,
                      space.draws + k * source_stride(source));
  }
}

void summarise_source(SEXP spec, const DrawSource *source, Summary summary) {
  const size_t blocks = divide_up(source->columns, source->block);
  const size_t work = source->block * source_stride(source) * (source->work + SUMMARY_WORK);
  const size_t threads = thread_count(count_field(spec, "cores", 1, INT_MAX),
                                      work > THREAD_WORK ? blocks : blocks * work / THREAD_WORK);
  ThreadSpace *const spaces = take_memory(R_NilValue, threads, sizeof(ThreadSpace));
  for (size_t k = 0; k < threads; k++) {
    spaces[k] = (ThreadSpace){take_memory(R_NilValue, source->scratch_bytes, 1),
                              summary.prepare ? summary.prepare(summary.settings) : NULL,
                              take_vector(R_NilValue, NULL, source->block * source_stride(source))};
  }
  const size_t round = threads * (ROUND_WORK / work + 1);
  for (size_t first = 0; first < blocks; first += round) {
    check_interrupt();
    ThreadPool pool;
    open_threads(&pool, threads);
    deal_tasks(&pool, first, smaller(first + round, blocks), take_block,
               &(Job){source, summary, spaces});
    close_threads(&pool);
  }
}
