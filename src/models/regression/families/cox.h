// Proportional hazards: a row's hazard is exp(eta) times the baseline of baseline.h. Its likelihood
// is that of the time during which it was at risk, so it costs the same with any number of
// intervals.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_COX_H
#define PDMP_MODELS_REGRESSION_FAMILIES_COX_H

#include "distributions/extreme.h"
#include "models/regression/baseline.h"
#include "models/regression/families/row.h"

// The columns of the response. A time is an interval, counted from 0, and the time since its start.
// A row that was at risk from the beginning enters at 0 and 0, in any stratum.
//
// An event may be known only to fall within a span that begins at the exit. Its probability is then
// divided by the span's length, so a span of 0 gives the density.
enum { COX_EVENT, COX_EXIT, COX_EXIT_TIME, COX_ENTRY, COX_ENTRY_TIME, COX_SPAN };

// A damaged response must not lead outside the table.
INLINE Lanes intervals_in(Row row, size_t column) {
  const Lanes given = row.columns[column];
  const Bits valid = (Bits)(given >= 0) & (Bits)(given < (Real)row.vector->priors.count);
  return (Lanes)(valid & (Bits)given);
}

// A time to predict may come before the first interval of its stratum, and then this is 0.
INLINE Lanes time_in_interval(Row row, size_t column) {
  return lanes_max(0, row.columns[column + 1]);
}

// Rows come sorted by their exits, so most often a vector of them has one interval.
INLINE bool is_one_interval(Lanes intervals) {
  return !lanes_any((Bits)(intervals != intervals[0]));
}

// The baseline's cumulative hazard and hazard.
typedef struct {
  Lanes passed, rate;
} Hazard;

// At the time that begins at a column of the response.
INLINE Hazard hazard_at(Row row, size_t column) {
  const Lanes intervals = intervals_in(row, column);
  const size_t first = 2 * (size_t)(int)intervals[0];
  Hazard hazard = {entry_of(row, first), entry_of(row, first + 1)};
  if (!is_one_interval(intervals)) {
    const size_t stride = row.auxiliary->stride * LANES;
    const Real *const entries = (const Real *)row.auxiliary->entries;
    UNROLLED
    for (size_t lane = 1; lane < LANES; lane++) {
      const size_t at = 2 * (size_t)(int)intervals[lane] * stride + lane;
      hazard.passed[lane] = entries[at];
      hazard.rate[lane] = entries[at + stride];
    }
  }
  hazard.passed += hazard.rate * time_in_interval(row, column);
  return hazard;
}

INLINE bool enters_late(Row row) {
  return lanes_any((Bits)(row.columns[COX_ENTRY] + row.columns[COX_ENTRY_TIME] > 0));
}

// `upper` is the slope in the cumulative hazard at the exit, and `lower` that in the hazard there.
INLINE Terms hazards_terms(Row row) {
  const Lanes event = row.columns[COX_EVENT];
  const Lanes risk = lanes_exp(row.eta[0]);
  Hazard hazard = hazard_at(row, COX_EXIT);
  if (enters_late(row)) {
    hazard.passed -= hazard_at(row, COX_ENTRY).passed;
  }
  const Lanes expected = risk * hazard.passed;
  Lanes rate = hazard.rate;
  Lanes force = event;
  Lanes curvature = expected;
  if (lanes_any((Bits)(row.columns[COX_SPAN] > 0))) {
    const Lanes within = risk * hazard.rate * row.columns[COX_SPAN];
    rate *= survival_ratio(within, lanes_exp(-within));
    force *= success_force(within);
    curvature += event * success_curvature(within);
  }
  return (Terms){.loss = expected - event * (row.eta[0] + lanes_log(rate)),
                 .slope = {expected - force},
                 .curvature = {curvature},
                 .lower = -force / hazard.rate,
                 .upper = risk};
}

INLINE void add_hazard_slopes(Row row, size_t column, Lanes passed, Lanes rate, Lanes *sums) {
  const Lanes intervals = intervals_in(row, column);
  rate += passed * time_in_interval(row, column);
  if (is_one_interval(intervals)) {
    sums[2 * (size_t)(int)intervals[0]] += passed;
    sums[2 * (size_t)(int)intervals[0] + 1] += rate;
    return;
  }
  UNROLLED
  for (size_t lane = 0; lane < LANES; lane++) {
    Real *const own = (Real *)(sums + 2 * (size_t)(int)intervals[lane]) + lane;
    own[0] += passed[lane];
    own[LANES] += rate[lane];
  }
}

INLINE void hazards_add_entry_slopes(Row row, Terms terms, Lanes weight, Lanes *sums) {
  add_hazard_slopes(row, COX_EXIT, weight * terms.upper, weight * terms.lower, sums);
  if (enters_late(row)) {
    add_hazard_slopes(row, COX_ENTRY, -weight * terms.upper, lanes_of(0), sums);
  }
}

// The rest is for predictions, in which all lanes have the same response.

// The area under the survival curve of the exit's stratum, up to the exit or else `to_the_end`.
INLINE Lanes area_under_survival(Row row, bool to_the_end) {
  const size_t exit = (size_t)(int)intervals_in(row, COX_EXIT)[0];
  const Lanes risk = lanes_exp(row.eta[0]);
  size_t j = first_interval(row.vector, exit);
  Lanes area = lanes_of(interval_start(row.vector, j));
  for (;; j++) {
    const Lanes survival = lanes_exp(-risk * entry_of(row, 2 * j));
    const Lanes rate = risk * entry_of(row, 2 * j + 1);
    if (to_the_end && ends_stratum(row.vector, j)) {
      return area + survival / rate;
    }
    const bool is_last = !to_the_end && j == exit;
    const Lanes length =
        is_last ? time_in_interval(row, COX_EXIT) : lanes_of(interval_length(row.vector, j));
    area += survival * length * survival_ratio(rate * length, lanes_exp(-rate * length));
    if (is_last) {
      return area + lanes_min(0, row.columns[COX_EXIT_TIME]);
    }
  }
}

// When the cumulative hazard at draw i has grown by `extra`, from the exit or else the beginning.
static inline double time_of_hazard(const RowDraws *draws, size_t i, bool from_exit, double extra) {
  const VectorParameter *const baseline = &draws->family->vector;
  const double given = draws->response ? draws->response[COX_EXIT * draws->stride] : 0;
  const size_t exit = given >= 0 && given < (double)baseline->priors.count ? (size_t)given : 0;
  const double *const entries = draws->entries + i;
  const size_t stride = draws->draw_stride;
  size_t j = from_exit ? exit : first_interval(baseline, exit);
  const double since =
      from_exit && draws->response ? fmax(draws->response[COX_EXIT_TIME * draws->stride], 0) : 0;
  const double goal =
      entries[2 * j * stride] + entries[(2 * j + 1) * stride] * since + extra * exp(-draws->eta[i]);
  while (!ends_stratum(baseline, j) && entries[(2 * j + 2) * stride] < goal) {
    j++;
  }
  return interval_start(baseline, j) +
         (goal - entries[2 * j * stride]) / entries[(2 * j + 1) * stride];
}

INLINE void random_event_times(const RowDraws *draws, size_t first, const DrawArguments *at,
                               Lanes *out) {
  for (size_t i = 0; i < at->count; i++) {
    const double hazard = stream_exponential(&at->generator->stream);
    ((Real *)out)[i] = (Real)time_of_hazard(draws, first * LANES + i, false, hazard);
  }
}

#define hazards_mean(row) area_under_survival(row, true)
#define hazards_restricted_mean(row) area_under_survival(row, false)
#define hazards_time_after(draws, i, positive, extra)                                              \
  ((void)(positive), time_of_hazard(draws, i, true, extra))
#define hazards_random random_event_times

#endif

// Its distribution is that of the whole table, so it has no header among the others.
#define DISTRIBUTION cox
#define FAMILY_FORM hazards
#define FAMILY_MORE_COLUMNS 5
#define FAMILY_VECTOR baseline_table
#define FAMILY_TIMES
#define FAMILY_SORTED_BY COX_EXIT
#include "distributions/register.h"
