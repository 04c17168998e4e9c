// From the list that sampler_dynamics() makes in R to a Sampler.
#include "glue/entry_points.h"

#include <float.h>

#include "core/baselines/baselines.h"
#include "core/target/terms.h"

static const LowRank *read_low_rank(SEXP list, size_t dim) {
  const size_t rank = (size_t)Rf_xlength(field(list, "left")) / dim;
  LowRank *const root = take_memory(R_NilValue, 1, sizeof(LowRank));
  *root = (LowRank){take_field(R_NilValue, list, "scales", dim),
                    take_matrix(R_NilValue, doubles_field(list, "left", dim * rank), dim, rank),
                    take_matrix(R_NilValue, doubles_field(list, "right", dim * rank), dim, rank)};
  return root;
}

// Each kind of metric has its own type in R.
Metric read_metric(SEXP value, const Target *target) {
  const size_t dim = target->dim;
  if (Rf_isNull(value)) {
    return diagonal_metric(target->kernels, dim, NULL);
  }
  if (Rf_inherits(value, "pdmp_low_rank")) {
    return low_rank_metric(target->kernels, read_low_rank(value, dim), allocator_of(R_NilValue));
  }
  if (!Rf_isMatrix(value)) {
    const double *const scales = as_doubles(value, "factor", dim);
    return diagonal_metric(target->kernels, dim, take_vector(R_NilValue, scales, dim));
  }
  LinearMap *const root = take_memory(R_NilValue, 1, sizeof(LinearMap));
  *root = take_map(R_NilValue, value, "factor", dim, dim);
  return dense_metric(target->kernels, root, allocator_of(R_NilValue));
}

static const Baseline *read_baseline(SEXP list) {
  if (Rf_isNull(list)) {
    return NULL;
  }
  Baseline *const baseline = take_memory(R_NilValue, 1, sizeof(Baseline));
  baseline->table = find_baseline(as_string(field(list, "name"), "name"));
  if (!baseline->table) {
    fail_damaged("name", "a value that this version of pdmpsplit knows");
  }
  for (size_t k = 0; k < MOST_SETTINGS && baseline->table->settings[k].name; k++) {
    const Setting setting = baseline->table->settings[k];
    baseline->settings[k] =
        setting.whole
            ? (double)count_field(list, setting.name, (size_t)setting.lower, (size_t)setting.upper)
            : number_field(list, setting.name, setting.lower, setting.upper);
  }
  return baseline;
}

static const LetterName *read_word(SEXP moves) {
  static const char *const names[] = {[LETTER_D] = "D",   [LETTER_B] = "B",   [LETTER_R] = "R",
                                      [LETTER_DR] = "DR", [LETTER_BR] = "BR", NULL};
  if (TYPEOF(moves) != STRSXP) {
    fail("The scheme's `moves` must be a character vector.");
  }
  LetterName *const word = take_memory(R_NilValue, (size_t)Rf_xlength(moves), sizeof(LetterName));
  for (R_xlen_t i = 0; i < Rf_xlength(moves); i++) {
    word[i] = (LetterName)choose(CHAR(STRING_ELT(moves, i)), "moves", names);
  }
  return word;
}

static const double *read_bound_weights(SEXP list, const Target *target) {
  const TermTable *const terms = target->table->terms;
  if (!terms || Rf_isNull(field(list, "bound_weights"))) {
    return NULL;
  }
  return take_field(R_NilValue, list, "bound_weights", terms->sizes(target).bounds);
}

// It has no columns if the field is missing.
static Matrix read_columns(SEXP list, const char *name, size_t rows) {
  const size_t columns = (size_t)Rf_xlength(field(list, name)) / rows;
  return columns == 0
             ? (Matrix){0}
             : take_matrix(R_NilValue, doubles_field(list, name, rows * columns), rows, columns);
}

Sampler read_sampler(SEXP list, const Target *target) {
  static const char *const velocities[] = {[VELOCITY_SIGNS] = "signs",
                                           [VELOCITY_SPHERE] = "sphere",
                                           [VELOCITY_GAUSSIAN] = "gaussian",
                                           NULL};
  const size_t dim = target->dim;
  const size_t length = (size_t)Rf_xlength(field(list, "moves"));
  const SamplerSettings settings = {
      .word = read_word(field(list, "moves")),
      .shares = doubles_field(list, "shares", length),
      .length = length,
      .velocity = (Velocity)choice_field(list, "velocity", velocities),
      .metric = read_metric(field(list, "factor"), target),
      .refresh_rate = number_field(list, "refresh_rate", 0, DBL_MAX),
      .excess_rate = number_field(list, "excess_rate", 0, DBL_MAX),
      .jitter = number_field(list, "jitter", 0, 1),
      .smooth_rates = flag_field(list, "smooth_rates"),
      .adjust = flag_field(list, "adjust"),
      .rough_gradient = flag_field(list, "rough_gradient"),
      .bounces_on_chords =
          !Rf_isNull(field(list, "bounces_on_chords")) && flag_field(list, "bounces_on_chords"),
      .subsample = !Rf_isNull(field(list, "split")),
      .difference_scale = optional_doubles_field(list, "difference_scale", dim),
      .bound_weights = read_bound_weights(list, target),
      .coupling = optional_doubles_field(list, "coupling", dim * dim),
      .mode_shifts = read_columns(list, "mode_shifts", dim),
      .jumps = Rf_isNull(field(list, "jumps")) ? 0 : count_field(list, "jumps", 0, dim),
      .baseline = read_baseline(field(list, "baseline"))};
  const char *const problem = settings_problem(&settings, target);
  if (problem) {
    fail("%s Was this target, sampler or fit edited by hand?", problem);
  }
  return new_sampler(&settings, target, allocator_of(R_NilValue));
}
