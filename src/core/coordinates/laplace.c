#include "core/coordinates/laplace.h"

#include <math.h>

// Of the Newton decrement, which is the squared distance to the mean in standard deviations. One
// more step follows, and the last Hessian that is allowed need only bring it below the second.
#define TOLERANCE 0.2
#define LAST_TOLERANCE 2.0
#define LEVEL_NOISE 0.3 // a greater rise shows that the last factor was better
// If one step shrinks the decrement so much, the potential is quadratic.
#define QUADRATIC_FALL 1e-7

typedef struct {
  const Target *target;
  const LaplacePlan *plan;
  Laplace *at;
  Pacer *pacer;
  void *scratch;
  double *gradient, *trial, *point, *base, *moved; // in the order of the variables
  double *offsets;                                 // likewise, with a column for each pair
  double *force, *direction; // these and the rest are in the order of elimination
  double *steps, *changes;   // `changes` has a column for each colour
  double *hessian, *damping, *schur, *work;
  int *diagonal, *segments, *links;
} Search;

static void gradient_at(const Search *search, double *x, double *out) {
  const Target *const target = search->target;
  if (target->table->gradient) {
    target->table->gradient(target, x, search->scratch, out);
  } else {
    difference_gradient(target, search->plan->scales, x, search->scratch, out);
  }
  // Its cost is unknown, and may be great.
  pace(search->pacer, WORK_PER_CHECK);
}

static size_t point_count(const Search *search) {
  return search->plan->pairs > 0 ? 2 * search->plan->pairs : 1;
}

// Point k of those around x. NULL if it has overflowed, which a user's function must not see.
static double *place_point(const Search *search, const double *x, size_t k, double reach) {
  const Target *const target = search->target;
  vector_copy(target->dim, x, search->point);
  vector_add_scaled(target->kernels, target->dim, k % 2 ? -reach : reach,
                    search->offsets + k / 2 * padded(target->dim), search->point);
  const double size = vector_dot(target->kernels, target->dim, search->point, search->point);
  return isfinite(size) ? search->point : NULL;
}

static double mean_potential(const Search *search, const double *x) {
  const Target *const target = search->target;
  double sum = 0;
  for (size_t k = 0; k < point_count(search) && isfinite(sum); k++) {
    const double *const point = place_point(search, x, k, 1);
    sum += point ? target->table->potential(target, point, search->scratch) : NAN;
  }
  return isfinite(sum) ? sum / (double)point_count(search) : INFINITY;
}

// Where the mean potential is finite.
static void update_gradient(const Search *search) {
  const Target *const target = search->target;
  memset(search->gradient, 0, target->dim * sizeof(double));
  for (size_t k = 0; k < point_count(search); k++) {
    gradient_at(search, place_point(search, search->at->x, k, 1), search->moved);
    vector_add_scaled(target->kernels, target->dim, 1 / (double)point_count(search), search->moved,
                      search->gradient);
  }
}

static Sparse factor_of(const Search *search) {
  Sparse factor = search->plan->factor;
  factor.values = search->at->factor;
  return factor;
}

// Spreads the points by the present factor. Returns the mean potential plus its log determinant.
static double spread_points(const Search *search) {
  const LaplacePlan *const plan = search->plan;
  const Sparse factor = factor_of(search);
  for (size_t k = 0; k < plan->pairs; k++) {
    for (size_t j = 0; j < factor.columns; j++) {
      search->direction[j] = plan->is_held[j] ? 0 : plan->noise[k * factor.columns + j];
    }
    sparse_solve(&factor, true, search->direction, search->pacer);
    for (size_t j = 0; j < factor.columns; j++) {
      search->offsets[k * padded(factor.columns) + (size_t)plan->variables[j] - 1] =
          search->direction[j];
    }
  }
  search->at->potential = mean_potential(search, search->at->x);
  double level = search->at->potential;
  for (size_t j = 0; j < factor.columns; j++) {
    level += log(factor.values[factor.starts[j]]);
  }
  return level;
}

// Puts L^-1 times the gradient into `force`, and returns its squared length.
static double find_decrement(const Search *search, double *force) {
  const LaplacePlan *const plan = search->plan;
  const Sparse factor = factor_of(search);
  for (size_t j = 0; j < factor.columns; j++) {
    force[j] = plan->is_held[j] ? 0 : search->gradient[plan->variables[j] - 1];
  }
  sparse_solve(&factor, false, force, search->pacer);
  return vector_dot(search->target->kernels, factor.columns, force, force);
}

// Puts the point that lies `length` against the force into `trial`.
static void place_trial(const Search *search, double length) {
  const Sparse factor = factor_of(search);
  vector_copy(factor.columns, search->force, search->direction);
  sparse_solve(&factor, true, search->direction, search->pacer);
  vector_copy(factor.columns, search->at->x, search->trial);
  for (size_t j = 0; j < factor.columns; j++) {
    search->trial[search->plan->variables[j] - 1] -= length * search->direction[j];
  }
}

// Moves by `length`, or less. Returns how far, which is 0 if nothing is lower.
static double step_down(const Search *search, double length, double decrement) {
  for (int tries = 0; tries < 12; tries++, length /= 4) {
    place_trial(search, length);
    const double potential = mean_potential(search, search->trial);
    if (potential < search->at->potential - 0.1 * length * decrement) {
      search->at->potential = potential;
      vector_copy(search->target->dim, search->trial, search->at->x);
      update_gradient(search);
      return length;
    }
  }
  return 0;
}

// Steps with the factor as it is, whose lengths are those of Barzilai and Borwein. They cost far
// less than a Hessian of many colours. True if the first showed the potential to be quadratic.
static bool descend(const Search *search, size_t most_steps) {
  const size_t dim = search->target->dim;
  double decrement = find_decrement(search, search->force);
  double length = 1;
  for (size_t step = 0; step < most_steps && decrement > TOLERANCE / 2; step++) {
    length = step_down(search, length, decrement);
    if (length == 0) {
      break;
    }
    const double next = find_decrement(search, search->direction);
    if (step == 0 && next < QUADRATIC_FALL * decrement) {
      return true;
    }
    const double left = vector_dot(search->target->kernels, dim, search->direction, search->force);
    length /= fmax(1 - left / decrement, 0.25);
    vector_copy(dim, search->direction, search->force);
    decrement = next;
  }
  return false;
}

// Each step is a share of what the last factor takes for its conditional standard deviation.
static void choose_steps(const Search *search, const double *point) {
  const Sparse factor = factor_of(search);
  memset(search->steps, 0, factor.columns * sizeof(double));
  for (size_t at = 0; at < sparse_entries(&factor); at++) {
    search->steps[factor.index[at]] += factor.values[at] * factor.values[at];
  }
  for (size_t j = 0; j < factor.columns; j++) {
    const double x = point[search->plan->variables[j] - 1];
    // This leaves no rounding error in the step, which matters deep in the neck of a funnel.
    const double moved = x + search->plan->width / sqrt(search->steps[j]);
    search->steps[j] = search->plan->is_held[j] ? 0 : moved - x;
  }
}

static void find_changes(const Search *search, double *point) {
  const LaplacePlan *const plan = search->plan;
  const size_t dim = search->target->dim;
  gradient_at(search, point, search->base);
  for (size_t colour = 0; colour < plan->colour_count; colour++) {
    bool moves = false;
    vector_copy(dim, point, search->trial);
    for (size_t j = 0; j < dim; j++) {
      if ((size_t)plan->colours[j] == colour && !plan->is_held[j]) {
        search->trial[plan->variables[j] - 1] += search->steps[j];
        moves = true;
      }
    }
    if (moves) {
      gradient_at(search, search->trial, search->moved);
    }
    for (size_t i = 0; moves && i < dim; i++) {
      const int at = plan->variables[i] - 1;
      search->changes[colour * dim + i] = search->moved[at] - search->base[at];
    }
  }
}

// A held variable gets a row of the identity.
static void add_hessian(const Search *search, double *point, double share) {
  const LaplacePlan *const plan = search->plan;
  const Sparse *const pattern = &plan->hessian;
  choose_steps(search, point);
  find_changes(search, point);
  for (size_t j = 0; j < pattern->columns; j++) {
    for (int at = pattern->starts[j]; at < pattern->starts[j + 1]; at++) {
      const size_t i = (size_t)pattern->index[at];
      const bool by_row = plan->colours[i] < plan->colours[j];
      const size_t moved = by_row ? i : j;
      const double *const changes = search->changes + (size_t)plan->colours[moved] * pattern->rows;
      search->hessian[at] += share * (plan->is_held[i] || plan->is_held[j]
                                          ? (double)(i == j)
                                          : changes[by_row ? j : i] / search->steps[moved]);
    }
  }
}

static void find_hessian(const Search *search, double reach) {
  const size_t count = reach > 0 ? 2 : 1;
  memset(search->hessian, 0, sparse_entries(&search->plan->hessian) * sizeof(double));
  for (size_t k = 0; k < count; k++) {
    add_hessian(search, place_point(search, search->at->x, k, reach), 1 / (double)count);
  }
}

// Of the Hessian with its diagonal raised by the share `damping`.
static bool factorise(const Search *search, double damping) {
  const LaplacePlan *const plan = search->plan;
  const size_t size = plan->hessian.columns;
  Factorisation task = {.h = plan->hessian,
                        .p = {size, size, search->diagonal, search->diagonal, search->damping},
                        .pattern = plan->factor,
                        .segment = search->segments,
                        .factor = search->at->factor,
                        .schur = search->schur,
                        .work = search->work,
                        .links = search->links};
  task.h.values = search->hessian;
  for (size_t j = 0; j < size; j++) {
    const double own = search->hessian[plan->hessian.starts[j]];
    search->damping[j] = damping > 0 ? (1 + damping) * fabs(own) - own : 0;
  }
  memset(search->work, 0, 2 * size * sizeof(double));
  memset(search->links, 0, 3 * size * sizeof(int));
  return sparse_cholesky(&task, search->pacer);
}

// Factorises the Hessian, spreads the points and returns the level, which is infinite on failure. A
// Hessian that is not positive definite is damped. One that is hardly so spreads the points too
// far, and so is damped for as long as that lowers a level that is above the `last`.
static double renew_factor(const Search *search, double last) {
  static const double dampings[] = {0, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 10, 1e3};
  double level = INFINITY;
  for (size_t k = 0; k < sizeof(dampings) / sizeof(double); k++) {
    const double next = factorise(search, dampings[k]) ? spread_points(search) : INFINITY;
    if (k > 0 && next > level) {
      factorise(search, dampings[k - 1]);
      return spread_points(search);
    }
    level = next;
    if (isfinite(level) && (search->plan->pairs == 0 || (k == 0 && level < last + LEVEL_NOISE))) {
      break;
    }
    search->at->is_convex &= isfinite(level);
  }
  return level;
}

static Search new_search(const Target *target, const LaplacePlan *plan, Laplace *at,
                         Resources *resources) {
  const Allocator memory = resources->temporary;
  const size_t dim = target->dim;
  const Search search = {.target = target,
                         .plan = plan,
                         .at = at,
                         .pacer = &resources->pacer,
                         .scratch = allocate(memory, target->scratch_bytes, 1),
                         .gradient = allocate_vector(memory, dim),
                         .trial = allocate_vector(memory, dim),
                         .point = allocate_vector(memory, dim),
                         .base = allocate_vector(memory, dim),
                         .offsets = allocate_vector(memory, padded(dim) * (plan->pairs + 1)),
                         .moved = allocate_vector(memory, dim),
                         .force = allocate_vector(memory, dim),
                         .direction = allocate_vector(memory, dim),
                         .steps = allocate_vector(memory, dim),
                         .changes = allocate_vector(memory, dim * plan->colour_count),
                         .hessian = allocate_vector(memory, sparse_entries(&plan->hessian)),
                         .damping = allocate_vector(memory, dim),
                         .schur = allocate_vector(memory, sparse_entries(&plan->factor)),
                         .work = allocate_vector(memory, 2 * dim),
                         .diagonal = allocate(memory, dim + 1, sizeof(int)),
                         .segments = allocate(memory, dim, sizeof(int)),
                         .links = allocate(memory, 3 * dim, sizeof(int))};
  for (size_t j = 0; j <= dim; j++) {
    search.diagonal[j] = (int)j;
  }
  return search;
}

bool find_laplace(const Target *target, const LaplacePlan *plan, size_t most, Laplace *found,
                  Resources *resources) {
  const Search search = new_search(target, plan, found, resources);
  // Steps are worth taking while they cost less than the Hessian that they may spare.
  const size_t steps = smaller(plan->colour_count / (4 * point_count(&search)), 30);
  if (steps > 2 && isfinite(spread_points(&search))) {
    update_gradient(&search);
    descend(&search, steps);
  }
  found->is_convex = true;
  // The points of another factor may lie far out, so the first Hessian is that at the start.
  if (!place_point(&search, found->x, 0, 0) ||
      !isfinite(target->table->potential(target, found->x, search.scratch))) {
    return false;
  }
  double level = INFINITY;
  for (size_t count = 0; count < most; count++) {
    const double reach = count > 0 ? plan->reach : 0;
    find_hessian(&search, reach);
    level = renew_factor(&search, level);
    if (!isfinite(level)) {
      return false;
    }
    update_gradient(&search);
    const double decrement = find_decrement(&search, search.force);
    const double tolerance = count + 1 < most ? TOLERANCE : LAST_TOLERANCE;
    if (decrement < tolerance && reach == plan->reach) {
      place_trial(&search, 1);
      vector_copy(target->dim, search.trial, found->x);
      found->potential -= decrement / 2;
      return true;
    }
    level -= found->potential;
    if (descend(&search, 2 + steps + 2 * count) && plan->pairs == 0) {
      return true;
    }
    level += found->potential;
  }
  return false;
}
