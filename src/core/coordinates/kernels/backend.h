// The table of kernels.h, for the back end that the including file has chosen.
#include "core/coordinates/kernels/map.h"

KERNEL void add_prior(const Hierarchy *given, const LaneWork *work) {
  const Hierarchy prior = *given;
  const Lanes *const x = lanes_at(work->latent);
  const Lanes *const values = lanes_at(work->values);
  Lanes *const gradient = lanes_at(work->gradient);
  Lanes *const slopes = lanes_at(work->value_slopes);
  Lanes twice = lanes_of(0);
  for (size_t j = 0; j < prior.size; j++) {
    const size_t diagonal = (size_t)prior.diagonal[j];
    if (diagonal >= prior.value_count) {
      continue;
    }
    Lanes own = gradient[j] + values[diagonal] * x[j];
    slopes[diagonal] += 0.5 * x[j] * x[j];
    for (int at = prior.starts[j], end = prior.starts[j + 1]; at < end; at++) {
      const PriorEntry entry = prior.below[at];
      own += values[entry.value] * x[entry.row];
      gradient[entry.row] += values[entry.value] * x[j];
      slopes[entry.value] += x[j] * x[entry.row];
    }
    gradient[j] = own;
    twice += own * x[j];
  }
  *lanes_at(work->potential) += 0.5 * twice;
}

const MapKernels FOR_BACKEND(map_kernels) = {LANES, find_latent, standardise, add_prior, pull_back};
