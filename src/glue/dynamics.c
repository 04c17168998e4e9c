#include "glue/dynamics.h"

#include <float.h>

#include "glue/memory.h"
#include "moves/moves.h"

static Process read_process(SEXP settings, const Dynamics *dynamics) {
  static const char *const velocities[] = {"signs", "sphere", "gaussian", NULL};
  const bool canonical = !dynamics->smooth_rates && dynamics->excess_rate == 0;
  const Process processes[] = {{canonical ? zigzag_bounce : zigzag_bounce_both_ways, draw_signs},
                               {bouncy_bounce, draw_on_sphere},
                               {bouncy_bounce, draw_gaussian}};
  return processes[choice_field(settings, "velocity", velocities)];
}

Dynamics read_dynamics(SEXP settings, const Target *target) {
  const size_t dim = target->dim;
  const TargetTable *const table = target->table;
  const bool rough = flag_field(settings, "rough_gradient") && table->rough_gradient;
  Dynamics dynamics = {.target = target,
                       .gradient = rough ? table->rough_gradient : table->gradient,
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
  return dynamics;
}

Scheme read_scheme(SEXP settings, const Dynamics *dynamics) {
  static const char *const names[] = {"D", "B", "R", "DR", "BR", NULL};
  const Move moves[] = {drift, dynamics->process.bounce, refresh, drift_and_refresh,
                        bounce_and_refresh};
  SEXP word = field(settings, "moves");
  if (TYPEOF(word) != STRSXP) {
    fail("The scheme's `moves` must be a character vector.");
  }
  const size_t length = (size_t)Rf_xlength(word);
  const double *const shares = doubles_field(settings, "shares", length);
  Letter *const letters = take_memory(R_NilValue, length, sizeof(Letter));
  const bool adjust = flag_field(settings, "adjust");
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
  return scheme;
}
