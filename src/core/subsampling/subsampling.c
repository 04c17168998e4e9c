#include "core/subsampling/subsampling.h"

#include "core/moves/moves.h"

static Move choose_bounce(const Dynamics *dynamics) {
  const TermTable *const terms = dynamics->target->table->terms;
  const Move common_bounce = dynamics->process.bounce;
  if (common_bounce == bouncy_bounce) {
    return terms->bounds ? bouncy_bounce_thinned : bouncy_bounce_unthinned;
  }
  if (!terms->bounds) {
    return zigzag_bounce_unthinned;
  }
  const bool separable = terms->term_coordinate && metric_is_on_axes(&dynamics->metric) &&
                         common_bounce == zigzag_bounce;
  return separable ? zigzag_bounce_by_coordinate : zigzag_bounce_thinned;
}

void add_subsampling(Dynamics *dynamics, const double *bound_weights, Allocator allocator) {
  const Target *const target = dynamics->target;
  Subsampling *const subsampling = allocate(allocator, 1, sizeof(Subsampling));
  *subsampling =
      (Subsampling){target->table->terms->sizes(target), dynamics->process.bounce, bound_weights};
  dynamics->subsampling = subsampling;
  dynamics->gradient = target->table->terms->common;
  dynamics->process.bounce = choose_bounce(dynamics);
}

Term *new_term(const Dynamics *dynamics, Allocator allocator) {
  const size_t dim = dynamics->target->dim;
  Term *const term = allocate(allocator, 1, sizeof(Term));
  term->gradient = allocate_vector(allocator, dim);
  term->force =
      metric_is_identity(&dynamics->metric) ? term->gradient : allocate_vector(allocator, dim);
  return term;
}
