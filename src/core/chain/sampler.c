#include "core/chain/sampler.h"

#include "core/baselines/baselines.h"
#include "core/moves/moves.h"
#include "core/selection/selection.h"
#include "core/subsampling/subsampling.h"
#include "core/target/region.h"

static bool scheme_has_filter(const SamplerSettings *settings) {
  return settings->adjust && !(settings->baseline && settings->baseline->table->own_filter);
}

const char *settings_problem(const SamplerSettings *settings, const Target *target) {
  const TargetTable *const table = target->table;
  if (!table->gradient && !settings->difference_scale) {
    return "A target with no gradient needs a `difference_scale`.";
  }
  if (settings->subsample && !table->terms) {
    return "The tuning has a `split`, but the target has no terms to subsample.";
  }
  if (settings->subsample && table->terms->bounds && !settings->bound_weights) {
    return "Terms with bounds need `bound_weights`.";
  }
  const bool filtered =
      settings->adjust || (settings->baseline && settings->baseline->table->own_filter);
  if (filtered && (settings->subsample || !table->potential)) {
    return "The Metropolis filter needs the whole gradient and the log density.";
  }
  return NULL;
}

static Process choose_process(const SamplerSettings *settings) {
  const bool canonical = !settings->smooth_rates && settings->excess_rate == 0;
  const Process processes[] = {
      [VELOCITY_SIGNS] = {canonical ? zigzag_bounce : zigzag_bounce_both_ways, draw_signs,
                          zigzag_rebound},
      [VELOCITY_SPHERE] = {bouncy_bounce, draw_on_sphere, bouncy_rebound},
      [VELOCITY_GAUSSIAN] = {bouncy_bounce, draw_gaussian, bouncy_rebound}};
  return processes[settings->velocity];
}

// With atoms, R has put them and all walls on the metric's axes.
static void add_region(Dynamics *dynamics, const SamplerSettings *settings, Allocator allocator) {
  const Region *const region = dynamics->target->region;
  const bool slanted = region->normals.columns > 0 || !metric_is_on_axes(&dynamics->metric);
  dynamics->drift = slanted && !region->rate ? drift_between_walls : drift_along_axes;
  if (dynamics->work_vectors == 0) {
    dynamics->work_vectors = 1;
  }
  if (settings->bounces_on_chords && settings->adjust && !slanted && !region->rate &&
      dynamics->process.bounce == zigzag_bounce) {
    dynamics->process.bounce = zigzag_bounce_on_chords;
    dynamics->work_vectors = 2;
  }
  if (region->rate) {
    add_selection(dynamics, settings->adjust ? settings->jumps : 0, settings->coupling, allocator);
  }
}

static bool is_plain_line(const Dynamics *dynamics) {
  const Move bounce = dynamics->process.bounce;
  return dynamics->target->dim == 1 && dynamics->gradient &&
         metric_is_identity(&dynamics->metric) &&
         (bounce == zigzag_bounce || bounce == bouncy_bounce);
}

static Dynamics new_dynamics(const SamplerSettings *settings, const Target *target,
                             Allocator allocator) {
  const TargetTable *const table = target->table;
  const bool rough = settings->rough_gradient && table->rough_gradient;
  Dynamics dynamics = {.target = target,
                       .gradient = rough ? table->rough_gradient : table->gradient,
                       .difference_scale = settings->difference_scale,
                       .metric = settings->metric,
                       .process = choose_process(settings),
                       .drift = drift,
                       .refresh_rate = settings->refresh_rate,
                       .excess_rate = settings->excess_rate,
                       .smooth_rates = settings->smooth_rates};
  if (table->batch) {
    dynamics.gradients = rough ? table->batch->rough_gradients : table->batch->gradients;
  }
  if (settings->subsample) {
    add_subsampling(&dynamics, settings->bound_weights, allocator);
  }
  if (settings->baseline) {
    add_baseline(&dynamics, settings->baseline);
  }
  if (settings->mode_shifts.columns > 0 && settings->adjust && !settings->baseline &&
      !target->region) {
    dynamics.mode_shifts = settings->mode_shifts;
    dynamics.work_vectors = 1;
  }
  if (target->region) {
    add_region(&dynamics, settings, allocator);
  } else if (is_plain_line(&dynamics)) {
    dynamics.drift = drift_one;
    dynamics.process.bounce = bounce_one;
  }
  return dynamics;
}

static Scheme new_scheme(const SamplerSettings *settings, const Dynamics *dynamics,
                         Allocator allocator) {
  const Move moves[] = {[LETTER_D] = dynamics->drift,
                        [LETTER_B] = dynamics->process.bounce,
                        [LETTER_R] = refresh,
                        [LETTER_DR] = drift_and_refresh,
                        [LETTER_BR] = bounce_and_refresh};
  Letter *const letters = allocate(allocator, 2 * settings->length + 1, sizeof(Letter));
  Scheme scheme = {.letters = letters, .jitter = settings->jitter};
  for (size_t i = 0; i < settings->length; i++) {
    const Move move = moves[settings->word[i]];
    if (move == refresh && dynamics->refresh_rate == 0) {
      continue;
    }
    if (move == zigzag_bounce_on_chords) {
      letters[scheme.length++] = (Letter){go_to_chord_centers, settings->shares[i]};
    }
    // The filter spans all but the refreshments at both ends.
    if (scheme_has_filter(settings) && move != refresh) {
      scheme.filter_begin = scheme_is_adjusted(&scheme) ? scheme.filter_begin : scheme.length;
      scheme.filter_end = scheme.length + 1;
    }
    letters[scheme.length++] = (Letter){move, settings->shares[i]};
  }
  if (dynamics->mode_shifts.columns > 0) {
    letters[scheme.length++] = (Letter){jump_between_modes, 0};
  } else if (has_jumps(dynamics)) {
    letters[scheme.length++] = (Letter){jump, 0};
  }
  return scheme;
}

static bool works_by_passes(const Dynamics *dynamics, const Scheme *scheme) {
  const BaselineTable *const baseline = dynamics->baseline ? dynamics->baseline->table : NULL;
  for (size_t i = 0; i < scheme->length; i++) {
    const Move move = scheme->letters[i].move;
    if (move != drift && move != zigzag_bounce &&
        !(baseline && move == baseline->step && baseline->by_passes)) {
      return false;
    }
  }
  const Target *const target = dynamics->target;
  return target->dim >= LONG_VECTOR && !target->table->constrain && !scheme_is_adjusted(scheme) &&
         metric_is_identity(&dynamics->metric);
}

Sampler new_sampler(const SamplerSettings *settings, const Target *target, Allocator allocator) {
  Sampler sampler = {.dynamics = new_dynamics(settings, target, allocator)};
  sampler.scheme = new_scheme(settings, &sampler.dynamics, allocator);
  sampler.queues_passes = works_by_passes(&sampler.dynamics, &sampler.scheme);
  return sampler;
}
