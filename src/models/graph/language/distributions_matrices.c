// The Wishart distribution, and that of Lewandowski, Kurowicka and Joe (2009) on correlations.
#include "models/graph/language/distribution_parts.h"
#include "models/graph/language/matrices.h"

// The parameters are R and the degrees of freedom k, and the mean is k times the inverse of R.
static const char *wishart_shape(const Array *p, Array *value) {
  const size_t size = square_size(p);
  *value = matrix_array(NULL, size, size);
  return size == 0 || p[1].length != 1
             ? "needs a square matrix and one number of degrees of freedom"
             : NULL;
}

static Expr wishart_validity(Graph *g, const Array *p) {
  return plus(g, require_definite(g, p),
              require_positive(g, shifted(parameter(p, 1), 1 - (double)square_size(p))));
}

// Of the gamma variable in that place on the diagonal of Bartlett's decomposition.
static Expr bartlett_shape(const Array *p, size_t place) {
  return affine(parameter(p, 1), 0.5, -0.5 * (double)place);
}

static Expr wishart_log_density(Graph *g, const Array *p, const Expr *x) {
  const size_t size = square_size(p);
  const double n = (double)size;
  const Expr log_rate = ldl_log_determinant(g, ldl_of(g, size, p->at));
  Expr *terms = temporary_exprs(g, size + 3);
  for (size_t k = 0; k < size; k++) {
    terms[k] = negated(log_gamma_of(g, bartlett_shape(p, k)));
  }
  terms[size] = times(g, bartlett_shape(p, 0), shifted(log_rate, -n * LOG_OF_TWO));
  terms[size + 1] =
      times(g, bartlett_shape(p, size + 1), ldl_log_determinant(g, ldl_of(g, size, x)));
  terms[size + 2] =
      affine(dot_of(g, p->length, p->at, 1, x, 1), -0.5, -n * (n - 1) / 4 * LOG_OF_PI);
  return sum_of(g, size + 3, terms);
}

static void wishart_draw(Graph *g, const Array *p, Expr *x) {
  const size_t size = square_size(p);
  const Expr *scale = ldl_root(g, ldl_of(g, size, ldl_inverse(g, ldl_of(g, size, p->at))));
  Expr *root = temporary_exprs(g, p->length);
  Expr *noise = temporary_exprs(g, size);
  for (size_t j = 0; j < size; j++) {
    for (size_t i = j; i < size; i++) {
      noise[i] =
          i > j ? normal_noise(g)
                : exp_of(g, affine(log_gamma_noise(g, bartlett_shape(p, j)), 0.5, LOG_OF_TWO / 2));
      root[i + size * j] = dot_of(g, i - j + 1, scale + i + size * j, size, noise + j, 1);
    }
  }
  root_product(g, size, root, x);
}

static void wishart_typical(Graph *g, const Array *p, Expr *x) {
  const Expr *inverse = ldl_inverse(g, ldl_of(g, square_size(p), p->at));
  for (size_t k = 0; k < p->length; k++) {
    x[k] = times(g, parameter(p, 1), inverse[k]);
  }
}

// With R = C C' and x = L L', the density of L is normal in the elements of C' L, times powers of
// its diagonal.
static size_t wishart_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                              ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const size_t size = square_size(p);
  const Expr *rate = ldl_root(g, ldl_of(g, size, p->at));
  const Expr *root = ldl_root(g, ldl_of(g, size, x));
  size_t count = 0;
  for (size_t j = 0; j < size; j++) {
    for (size_t i = 0; i < size; i++) {
      const size_t from = i > j ? i : j;
      const Expr element =
          dot_of(g, size - from, rate + from + size * i, 1, root + from + size * j, 1);
      terms[count++] = (ScoringTerm){element, constant(1), constant(1), constant(0)};
    }
    terms[count++] = spread_term(g, root[j + size * j], scaled(bartlett_shape(p, j), 2));
  }
  return count;
}

// The parameters are eta and the number of rows.
enum { LARGEST_CORRELATION_MATRIX = 1000 };

static size_t lkj_size(const Array *p) {
  return (size_t)parameter(p, 1).offset;
}

// The partial correlations in a column are symmetric beta variables on (-1, 1), with this shape.
static Expr partial_shape(const Array *p, size_t column) {
  return shifted(parameter(p, 0), ((double)(lkj_size(p) - column) - 2) / 2);
}

static const char *lkj_shape(const Array *p, Array *value) {
  if (p->length != 1 || p[1].length != 1) {
    return "needs one shape and one number of rows";
  }
  const Expr rows = parameter(p, 1);
  if (!is_constant(rows) || !is_value(require_whole(rows), 0) || rows.offset < 1 ||
      rows.offset > LARGEST_CORRELATION_MATRIX) {
    return "needs a fixed, whole number of rows from 1 to 1000";
  }
  *value = matrix_array(NULL, lkj_size(p), lkj_size(p));
  return NULL;
}

static void lkj_bounds(Graph *g, const Array *p, Expr *lower, Expr *upper) {
  (void)g;
  (void)p;
  *lower = constant(-1);
  *upper = constant(1);
}

static Expr lkj_log_density(Graph *g, const Array *p, const Expr *x) {
  const size_t size = lkj_size(p);
  Expr *terms = temporary_exprs(g, size);
  for (size_t j = 0; j + 1 < size; j++) {
    const Expr shape = partial_shape(p, j);
    const Expr log_normaliser =
        plus(g, log_beta_of(g, shape, shape), affine(shape, 2 * LOG_OF_TWO, -LOG_OF_TWO));
    terms[j] = scaled(log_normaliser, -(double)(size - 1 - j));
  }
  terms[size - 1] =
      times(g, shifted(parameter(p, 0), -1), ldl_log_determinant(g, ldl_of(g, size, x)));
  return sum_of(g, size, terms);
}

static void lkj_draw(Graph *g, const Array *p, Expr *x) {
  const size_t size = lkj_size(p);
  Expr *u = temporary_exprs(g, size * size);
  for (size_t j = 0, k = 0; j < size; j++) {
    for (size_t i = j + 1; i < size; i++) {
      u[k++] = scaled(logit_beta_noise(g, partial_shape(p, j), partial_shape(p, j)), 0.5);
    }
  }
  correlations_from_partials(g, size, u, x);
}

static void lkj_typical(Graph *g, const Array *p, Expr *x) {
  (void)g;
  const size_t size = lkj_size(p);
  for (size_t k = 0; k < size * size; k++) {
    x[k] = constant(k % (size + 1) == 0);
  }
}

static size_t lkj_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                          ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const size_t size = lkj_size(p);
  Expr *u = temporary_exprs(g, size * size);
  partials_from_correlations(g, size, x, u);
  size_t count = 0;
  for (size_t j = 0; j < size; j++) {
    for (size_t i = j + 1; i < size; i++, count++) {
      terms[count] = residual_term(u[count], scaled(partial_shape(p, j), 2));
    }
  }
  return count;
}

const Distribution matrix_distributions[] = {{.name = "dwish",
                                              .parameter_count = 2,
                                              .support = SUPPORT_COVARIANCE,
                                              .shape = wishart_shape,
                                              .bounds = unbounded,
                                              .validity = wishart_validity,
                                              .log_density = wishart_log_density,
                                              .draw = wishart_draw,
                                              .typical = wishart_typical,
                                              .scoring = wishart_scoring},
                                             {.name = "dlkj",
                                              .parameter_count = 2,
                                              .support = SUPPORT_CORRELATION,
                                              .shape = lkj_shape,
                                              .bounds = lkj_bounds,
                                              .validity = one_positive,
                                              .log_density = lkj_log_density,
                                              .draw = lkj_draw,
                                              .typical = lkj_typical,
                                              .scoring = lkj_scoring},
                                             {.name = NULL}};
