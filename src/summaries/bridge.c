#include "summaries/bridge.h"

#include <math.h>

// The log of the mean chance, and the size of its derivative in the threshold.
typedef struct {
  double log_mean, slope;
} MeanChance;

static MeanChance find_chances(BridgeSide side, double sign, double threshold) {
  double sum = 0;
  double spread = 0;
  for (size_t i = 0; i < side.count; i++) {
    const double chance = side.chances[i] = 1 / (1 + exp(sign * (side.log_ratios[i] - threshold)));
    sum += chance;
    spread += chance * (1 - chance);
  }
  return (MeanChance){log(sum / (double)side.count), spread / sum};
}

static double least_ratio(BridgeSide side) {
  double least = INFINITY;
  for (size_t i = 0; i < side.count; i++) {
    least = fmin(least, side.log_ratios[i]);
  }
  return least;
}

// At the estimate, as many draws would be mistaken one way as the other. Newton's method finds that
// from the target's draw that is most like a proposal. The slope is below 2, and its floor keeps a
// step short where the chances are all near 0 or 1.
double bridge_estimate(BridgeSide target, BridgeSide proposal, double effective) {
  enum { MOST_STEPS = 500 };
  const double least_slope = 0.5;
  const double log_odds = log(effective / (double)proposal.count);
  double estimate = least_ratio(target);
  for (int step = 0; step < MOST_STEPS && isfinite(estimate); step++) {
    const MeanChance out = find_chances(target, 1, estimate - log_odds);
    const MeanChance in = find_chances(proposal, -1, estimate - log_odds);
    const double gap = in.log_mean - out.log_mean - log_odds;
    if (fabs(gap) < 1e-6) {
      return estimate;
    }
    estimate += gap / fmax(in.slope + out.slope, least_slope);
  }
  return NAN;
}
