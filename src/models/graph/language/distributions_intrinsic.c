// WinBUGS's priors that leave a level free: dflat, and the intrinsic conditional autoregression
// car.normal(adj, weights, num, tau).
#include "models/graph/expression/elimination.h"
#include "models/graph/language/distribution_parts.h"
#include "models/graph/language/neighbours.h"
#include "models/graph/language/sparse_matrices.h"

static Expr flat_validity(Graph *g, const Array *p) {
  (void)g;
  (void)p;
  return constant(0);
}

static Expr flat_log_density(Graph *g, const Array *p, const Expr *x) {
  (void)x;
  return flat_validity(g, p);
}

static void flat_typical(Graph *g, const Array *p, Expr *x) {
  (void)g;
  (void)p;
  *x = constant(0);
}

// A term of no weight, since a law without terms is given some information.
static size_t flat_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                           ScoringTerm *terms) {
  (void)g;
  (void)p;
  (void)is_continuous_unknown;
  *terms = (ScoringTerm){*x, constant(1), constant(0), constant(0)};
  return 1;
}

static bool always(const Array *p) {
  (void)p;
  return true;
}

static const char *flat_impropriety(Graph *g, const Array *p) {
  (void)g;
  (void)p;
  return "is improper";
}

static const char *car_shape(const Array *p, Array *value) {
  *value = vector_array(NULL, p[2].length);
  return p[0].rank > 1 || p[1].rank > 1 || p[2].rank > 1 || p[3].length != 1
             ? "needs the vectors `adj`, `weights` and `num`, and one precision"
             : NULL;
}

static Expr car_validity(Graph *g, const Array *p) {
  return require_positive(g, parameter(p, 3));
}

static const char *car_impropriety(Graph *g, const Array *p) {
  return count_components(g, p) > 1 ? "is improper on a map with several connected parts" : NULL;
}

static double car_rank(Graph *g, const Array *p) {
  return (double)(count_linked(p) - count_components(g, p));
}

// One for each pair of neighbours.
static size_t difference_terms(Graph *g, const Array *p, const Expr *x, ScoringTerm *terms) {
  const Sparse map = neighbours_of(g, p);
  size_t count = 0;
  for (int area = 0; area < (int)map.columns; area++) {
    for (int at = map.starts[area]; at < map.starts[area + 1]; at++) {
      if (map.index[at] > area) {
        terms[count++] = residual_term(minus(g, x[area], x[map.index[at]]),
                                       scaled(parameter(p, 3), map.values[at]));
      }
    }
  }
  return count;
}

// As in WinBUGS, it lacks the determinant of the map, which is constant.
static Expr car_log_density(Graph *g, const Array *p, const Expr *x) {
  ScoringTerm *const terms = temporary_room(g, p->length, sizeof(ScoringTerm));
  const Expr squares = sum_of_squares(g, difference_terms(g, p, x, terms), terms);
  const Expr per_rank = affine(log_of(g, parameter(p, 3)), 0.5, -LOG_ROOT_TWO_PI);
  return plus(g, scaled(per_rank, car_rank(g, p)), scaled(squares, -0.5));
}

static size_t car_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                          ScoringTerm *terms) {
  (void)is_continuous_unknown;
  *terms = spread_term(g, parameter(p, 3), constant(car_rank(g, p) / 2));
  return 1 + difference_terms(g, p, x, terms + 1);
}

static void car_typical(Graph *g, const Array *p, Expr *x) {
  for (size_t k = 0; k < p[2].length; k++) {
    flat_typical(g, p, x + k);
  }
}

// The precision for a tau of 1, made proper by a prior on the islands and on one other area.
static SparseMatrix pinned_precision(Graph *g, const Array *p) {
  const Sparse map = neighbours_of(g, p);
  int *const starts = temporary_room(g, map.columns + 1, sizeof(int));
  int *const index = temporary_room(g, map.columns + p->length, sizeof(int));
  Expr *const entries = temporary_exprs(g, map.columns + p->length);
  int count = starts[0] = 0;
  for (int area = 0; area < (int)map.columns; area++) {
    const int diagonal = count++;
    double total = is_island(p, (size_t)area) ? 1 : area == map.index[0] ? map.values[0] : 0;
    for (int at = map.starts[area]; at < map.starts[area + 1]; at++) {
      total += map.values[at];
      if (map.index[at] > area) {
        index[count] = map.index[at];
        entries[count++] = constant(-map.values[at]);
      }
    }
    index[diagonal] = area;
    entries[diagonal] = constant(total);
    starts[area + 1] = count;
  }
  return (SparseMatrix){{map.columns, map.columns, starts, index, NULL}, entries};
}

// The product of the nonzero eigenvalues is the number of areas times the total weight of the
// spanning trees, which the pinned matrix gives. The flows' Jacobian is the root of that number.
static double car_omitted(Graph *g, const Array *p, bool is_unknown) {
  const SparseMatrix precision = pinned_precision(g, p);
  const SparseLdl ldl = sparse_ldl_of(g, &precision);
  double sum =
      (is_unknown ? 2 : 1) * log((double)count_linked(p)) - log(neighbours_of(g, p).values[0]);
  for (size_t k = 0; k < p[2].length; k++) {
    sum += log(pivot_at(&ldl, k).offset * ldl.scale.offset);
  }
  return sum / 2;
}

// Centring removes all trace of the prior on one area.
static void car_draw(Graph *g, const Array *p, Expr *x) {
  const size_t size = p[2].length;
  const SparseMatrix precision = pinned_precision(g, p);
  SparseLdl ldl = sparse_ldl_of(g, &precision);
  ldl.scale = parameter(p, 3);
  sparse_noise(g, &ldl, x);
  for (size_t k = 0; k < size; k++) {
    x[k] = is_island(p, k) ? constant(0) : x[k];
  }
  const Expr mean = scaled(sum_of(g, size, x), 1 / (double)count_linked(p));
  for (size_t k = 0; k < size; k++) {
    x[k] = is_island(p, k) ? x[k] : minus(g, x[k], mean);
  }
}

const Distribution intrinsic_distributions[] = {{.name = "dflat",
                                                 .support = SUPPORT_REAL,
                                                 .bounds = unbounded,
                                                 .validity = flat_validity,
                                                 .log_density = flat_log_density,
                                                 .impropriety = flat_impropriety,
                                                 .typical = flat_typical,
                                                 .scoring = flat_scoring},
                                                {.name = "car.normal",
                                                 .parameter_count = 4,
                                                 .support = SUPPORT_CENTRED,
                                                 .shape = car_shape,
                                                 .check = check_neighbours,
                                                 .is_sparse = always,
                                                 .bounds = unbounded,
                                                 .validity = car_validity,
                                                 .log_density = car_log_density,
                                                 .omitted = car_omitted,
                                                 .impropriety = car_impropriety,
                                                 .draw = car_draw,
                                                 .typical = car_typical,
                                                 .scoring = car_scoring},
                                                {.name = NULL}};
