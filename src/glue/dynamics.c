#include "glue/dynamics.h"

#include <float.h>
#include <limits.h>

#include "baselines/baselines.h"
#include "glue/memory.h"
#include "moves/moves.h"
#include "targets/region.h"
#include "targets/split.h"

static Process read_process(SEXP settings, const Dynamics *dynamics) {
  static const char *const velocities[] = {"signs", "sphere", "gaussian", NULL};
  const bool canonical = !dynamics->smooth_rates && dynamics->excess_rate == 0;
  const Process processes[] = {
      {canonical ? zigzag_bounce : zigzag_bounce_both_ways, draw_signs, zigzag_rebound},
      {bouncy_bounce, draw_on_sphere, bouncy_rebound},
      {bouncy_bounce, draw_gaussian, bouncy_rebound}};
  return processes[choice_field(settings, "velocity", velocities)];
}

static Move split_bounce(const Dynamics *dynamics) {
  const SplitTable *const split = dynamics->target->table->split;
  if (dynamics->common_bounce == bouncy_bounce) {
    return split->bounds ? bouncy_bounce_thinned : bouncy_bounce_unthinned;
  }
  if (!split->bounds) {
    return zigzag_bounce_unthinned;
  }
  const bool separable = split->term_coordinate && !dynamics->metric.dense.values &&
                         dynamics->common_bounce == zigzag_bounce;
  return separable ? zigzag_bounce_by_coordinate : zigzag_bounce_thinned;
}

static void read_split(SEXP settings, Dynamics *dynamics) {
  const Target *const target = dynamics->target;
  if (!target->table->split) {
    fail("The tuning has a `split`, but the target offers none. Was this fit edited by hand?");
  }
  dynamics->split = true;
  dynamics->gradient = target->table->split->common;
  dynamics->common_bounce = dynamics->process.bounce;
  dynamics->process.bounce = split_bounce(dynamics);
  if (target->table->split->bounds) {
    const size_t count = target->split.bounds;
    dynamics->bound_weights = take_field(R_NilValue, settings, "bound_weights", count);
  }
}

static const void *read_hmc(SEXP baseline) {
  HmcSettings *const settings = take_memory(R_NilValue, 1, sizeof(HmcSettings));
  *settings = (HmcSettings){count_field(baseline, "n_outer", 1, INT_MAX),
                            count_field(baseline, "n_inner", 1, INT_MAX)};
  return settings;
}

static const void *read_ubu(SEXP baseline) {
  UbuSettings *const settings = take_memory(R_NilValue, 1, sizeof(UbuSettings));
  settings->friction = number_field(baseline, "friction", 0, DBL_MAX);
  return settings;
}

static const void *read_thinning(SEXP baseline) {
  ThinningSettings *const settings = take_memory(R_NilValue, 1, sizeof(ThinningSettings));
  settings->lipschitz = number_field(baseline, "lipschitz", DBL_MIN, DBL_MAX);
  return settings;
}

// A baseline takes the place of B, in a scheme of that one letter.
static void read_baseline(SEXP baseline, Dynamics *dynamics) {
  static const char *const names[] = {"hmc_laplace", "ula", "mala", "ubu", "zigzag_thinning", NULL};
  static const struct {
    Move move;
    const void *(*read)(SEXP baseline);
  } baselines[] = {{hmc_laplace, read_hmc},
                   {ula, NULL},
                   {mala, NULL},
                   {ubu, read_ubu},
                   {zigzag_thinning, read_thinning}};
  const size_t index = choice_field(baseline, "name", names);
  const Move move = dynamics->process.bounce = baselines[index].move;
  if (move == mala && !dynamics->target->table->potential) {
    fail("mala() needs a log density, and this target has only gradients.");
  }
  dynamics->baseline = baselines[index].read ? baselines[index].read(baseline) : NULL;
  // The path is integrated in the sampler's coordinates, which must then be the user's.
  dynamics->continuous = move == zigzag_thinning && map_is_identity(&dynamics->metric) &&
                         !dynamics->target->table->report;
  dynamics->gradients = NULL;
  dynamics->own_filter = move == mala;
}

// With atoms, R has put them and all walls on the metric's axes.
static void meet_region(SEXP settings, Dynamics *dynamics) {
  const Target *const target = dynamics->target;
  const Region *const region = target->region;
  const bool slanted = region->normals.columns > 0 || dynamics->metric.dense.values;
  dynamics->drift = slanted && !region->rate ? drift_between_walls : drift_along_axes;
  if (!region->rate) {
    return;
  }
  dynamics->moving_bounce = dynamics->process.bounce;
  dynamics->process.bounce = bounce_unfrozen;
  if (target->table->moving_gradient) {
    dynamics->gradient = target->table->moving_gradient;
  }
  if (target->table->survey && flag_field(settings, "adjust")) {
    dynamics->jumps = count_field(settings, "jumps", 0, target->dim);
    dynamics->coupling = optional_doubles_field(settings, "coupling", target->dim * target->dim);
  }
}

static bool is_plain_line(const Dynamics *dynamics) {
  const Move bounce = dynamics->process.bounce;
  return dynamics->target->dim == 1 && dynamics->gradient && map_is_identity(&dynamics->metric) &&
         (bounce == zigzag_bounce || bounce == bouncy_bounce);
}

Dynamics read_dynamics(SEXP settings, const Target *target) {
  const size_t dim = target->dim;
  const TargetTable *const table = target->table;
  const bool rough = flag_field(settings, "rough_gradient") && table->rough_gradient;
  Dynamics dynamics = {.target = target,
                       .gradient = rough ? table->rough_gradient : table->gradient,
                       .gradients = rough ? table->rough_gradients : table->gradients,
                       .drift = drift,
                       .metric = {.rows = dim, .columns = dim},
                       .refresh_rate = number_field(settings, "refresh_rate", 0, DBL_MAX),
                       .excess_rate = number_field(settings, "excess_rate", 0, DBL_MAX),
                       .smooth_rates = flag_field(settings, "smooth_rates")};
  if (!dynamics.gradient) {
    dynamics.difference_scale = doubles_field(settings, "difference_scale", dim);
  }
  SEXP factor = field(settings, "factor");
  if (!Rf_isNull(factor)) {
    dynamics.metric = take_map(R_NilValue, factor, "factor", dim, dim);
  }
  dynamics.process = read_process(settings, &dynamics);
  if (!Rf_isNull(field(settings, "split"))) {
    read_split(settings, &dynamics);
  }
  if (!Rf_isNull(field(settings, "baseline"))) {
    read_baseline(field(settings, "baseline"), &dynamics);
  }
  if (target->region) {
    meet_region(settings, &dynamics);
  } else if (is_plain_line(&dynamics)) {
    dynamics.drift = drift_one;
    dynamics.process.bounce = bounce_one;
  }
  return dynamics;
}

Scheme read_scheme(SEXP settings, const Dynamics *dynamics) {
  static const char *const names[] = {"D", "B", "R", "DR", "BR", NULL};
  const Move moves[] = {dynamics->drift, dynamics->process.bounce, refresh, drift_and_refresh,
                        bounce_and_refresh};
  SEXP word = field(settings, "moves");
  if (TYPEOF(word) != STRSXP) {
    fail("The scheme's `moves` must be a character vector.");
  }
  const size_t length = (size_t)Rf_xlength(word);
  const double *const shares = doubles_field(settings, "shares", length);
  Letter *const letters = take_memory(R_NilValue, length + 1, sizeof(Letter));
  const bool adjust = flag_field(settings, "adjust") && !dynamics->own_filter;
  if (adjust && (dynamics->split || !dynamics->target->table->potential)) {
    fail("The Metropolis filter needs the whole gradient and the log density.");
  }
  Scheme scheme = {.letters = letters, .jitter = number_field(settings, "jitter", 0, 1)};
  for (size_t i = 0; i < length; i++) {
    const Move move = moves[choose(CHAR(STRING_ELT(word, (R_xlen_t)i)), "moves", names)];
    if (move == refresh && dynamics->refresh_rate == 0) {
      continue;
    }
    // The filter spans all but the refreshments at both ends.
    if (adjust && move != refresh) {
      scheme.filter_begin = scheme_is_adjusted(&scheme) ? scheme.filter_begin : scheme.length;
      scheme.filter_end = scheme.length + 1;
    }
    letters[scheme.length++] = (Letter){move, shares[i]};
  }
  if (dynamics->jumps > 0) {
    letters[scheme.length++] = (Letter){jump, 0};
  }
  return scheme;
}
