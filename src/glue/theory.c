// What the expansion is compared with: the exact law on a grid, and simulated chains.
#include <limits.h>
#include <math.h>

#include "glue/entry_points.h"
#include "theory/grid.h"

// From the list that grid_word() makes in R.
static Grid read_grid(SEXP word, SEXP slopes, SEXP site_count) {
  const size_t length = (size_t)Rf_xlength(field(word, "ticks"));
  const double *const ticks = doubles_field(word, "ticks", length);
  const double *const bounce_times = doubles_field(word, "bounce_times", length);
  const double *const refreshments = doubles_field(word, "refreshments", length);
  GridLetter *const letters = take_memory(R_NilValue, length, sizeof(GridLetter));
  Grid grid = {.letters = letters, .length = length};
  for (size_t k = 0; k < length; k++) {
    if (!(ticks[k] >= 0 && ticks[k] <= (double)(MOST_TICKS - grid.step_ticks))) {
      fail("`scheme` is too long for the exact law: it cuts a step into more than %d drifts.",
           MOST_TICKS);
    }
    letters[k] = (GridLetter){(size_t)ticks[k], bounce_times[k], refreshments[k]};
    grid.step_ticks += letters[k].ticks;
  }
  grid.site_ticks = count_field(word, "site_ticks", 1, 2 - grid.step_ticks % 2);
  grid.sites = as_count(site_count, "sites", grid.step_ticks + 1, INT_MAX / 2);
  grid.slopes =
      as_doubles(slopes, "slopes", (grid.sites - 1) * grid.site_ticks + 2 * grid.step_ticks + 1);
  return grid;
}

// A matrix with a row for each velocity and a column for each site. `anchor` is a site near the
// mode, counted from 1.
SEXP pdmp_grid_law(SEXP word, SEXP slopes, SEXP site_count, SEXP anchor) {
  const Grid grid = read_grid(word, slopes, site_count);
  const size_t first_anchor = 2 * (as_count(anchor, "anchor", 1, grid.sites) - 1);
  const size_t states = 2 * grid.sites;
  const size_t width = grid_band_width(&grid);
  const Band band = {states, width,
                     take_memory(R_NilValue, states, (2 * width + 1) * sizeof(double))};
  double *const work = take_vector(R_NilValue, NULL, states);
  SEXP law = PROTECT(Rf_allocMatrix(REALSXP, 2, (int)grid.sites));
  Pacer pacer = new_pacer();
  grid_transitions(&grid, &band, &pacer);
  if (!band_stationary_law(&band, first_anchor, work, &pacer, REAL(law))) {
    fail("`step_size` is too large for this target: some bounces are certain to the last digit, "
         "and trap the chain in a part of its grid.");
  }
  UNPROTECT(1);
  return law;
}

// A target whose first variable is the radius statistic min(|x|^2, cap). The run loop
// keeps the mean of every variable, so a replicate needs no loop of its own and no draws.
typedef struct {
  Target target; // first, so that its address is that of the whole
  TargetTable table;
  double cap;
} RadiusTarget;

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const double cap = ((const RadiusTarget *)target)->cap;
  const double radius = vector_dot(target->kernels, target->dim, x, x);
  out[0] = radius < cap ? radius : cap;
}

// A second handle on an open target, whose chains keep the mean of the radius statistic.
SEXP pdmp_open_radius(SEXP source, SEXP cap) {
  const Target *const target = target_from_handle(source);
  if (target->table->constrain) {
    fail("The radius statistic needs a target that is sampled in its own variables.");
  }
  SEXP handle = PROTECT(new_target_handle());
  keep_alive(handle, source);
  RadiusTarget *const radius = take_memory(handle, 1, sizeof(RadiusTarget));
  *radius = (RadiusTarget){*target, *target->table, as_number(cap, "cap", 0, INFINITY)};
  radius->table.constrain = constrain;
  radius->target.table = &radius->table;
  R_SetExternalPtrAddr(handle, &radius->target);
  UNPROTECT(1);
  return handle;
}
