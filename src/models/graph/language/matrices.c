#include "models/graph/language/matrices.h"

#include "models/graph/expression/formulas.h"

size_t square_size(const Array *a) {
  if (a->length == 1) {
    return 1;
  }
  return a->rank == 2 && a->extent[0] == a->extent[1] ? a->extent[0] : 0;
}

Expr dot_of(Graph *g, size_t count, const Expr *a, size_t a_stride, const Expr *b,
            size_t b_stride) {
  // Constants are added at once, so that a large matrix of data takes no room per product.
  double known = 0;
  Expr *terms = NULL;
  size_t used = 0;
  for (size_t k = 0; k < count; k++) {
    const Expr term = times(g, a[k * a_stride], b[k * b_stride]);
    if (is_constant(term)) {
      known += term.offset;
      continue;
    }
    if (!terms) {
      terms = temporary_exprs(g, count - k);
    }
    terms[used++] = term;
  }
  return terms ? shifted(sum_of(g, used, terms), known) : constant(known);
}

bool may_be_symmetric(size_t size, const Expr *a) {
  for (size_t j = 0; j < size; j++) {
    for (size_t i = j + 1; i < size; i++) {
      const Expr below = a[i + size * j];
      const Expr above = a[j + size * i];
      const double magnitude = sqrt(fabs(a[i + size * i].offset * a[j + size * j].offset));
      if (is_constant(below) && is_constant(above) &&
          fabs(below.offset - above.offset) > 1e-7 * (magnitude + fabs(below.offset))) {
        return false;
      }
    }
  }
  return true;
}

static Expr *zero_matrix(Graph *g, size_t size) {
  Expr *a = temporary_exprs(g, size * size);
  for (size_t k = 0; k < size * size; k++) {
    a[k] = constant(0);
  }
  return a;
}

Ldl ldl_of(Graph *g, size_t size, const Expr *a) {
  Expr *lower = zero_matrix(g, size);
  Expr *pivots = temporary_exprs(g, size);
  Expr *row = temporary_exprs(g, size); // of L D
  for (size_t i = 0; i < size; i++) {
    for (size_t j = 0; j <= i; j++) {
      row[j] = minus(g, a[i + size * j], dot_of(g, j, row, 1, lower + j, size));
      lower[i + size * j] = j < i ? over(g, row[j], pivots[j]) : constant(1);
    }
    pivots[i] = row[i];
  }
  return (Ldl){size, lower, pivots};
}

Expr ldl_log_determinant(Graph *g, Ldl ldl) {
  Expr *terms = temporary_exprs(g, ldl.size);
  for (size_t k = 0; k < ldl.size; k++) {
    terms[k] = log_of(g, ldl.pivots[k]);
  }
  return sum_of(g, ldl.size, terms);
}

const Expr *ldl_solve_lower(Graph *g, Ldl ldl, const Expr *b) {
  Expr *x = temporary_exprs(g, ldl.size);
  for (size_t i = 0; i < ldl.size; i++) {
    x[i] = minus(g, b[i], dot_of(g, i, ldl.lower + i, ldl.size, x, 1));
  }
  return x;
}

// It is W' D^-1 W, where W is the inverse of L.
const Expr *ldl_inverse(Graph *g, Ldl ldl) {
  const size_t size = ldl.size;
  Expr *w = zero_matrix(g, size);
  Expr *divided = temporary_exprs(g, size);
  Expr *inverse = temporary_exprs(g, size * size);
  for (size_t j = 0; j < size; j++) {
    Expr *column = w + size * j;
    column[j] = constant(1);
    for (size_t i = j; i < size; i++) {
      if (i > j) {
        column[i] = negated(dot_of(g, i - j, ldl.lower + i + size * j, size, column + j, 1));
      }
      divided[i] = over(g, column[i], ldl.pivots[i]);
    }
    for (size_t i = 0; i <= j; i++) {
      inverse[i + size * j] = dot_of(g, size - j, w + j + size * i, 1, divided + j, 1);
      inverse[j + size * i] = inverse[i + size * j];
    }
  }
  return inverse;
}

const Expr *ldl_root(Graph *g, Ldl ldl) {
  Expr *root = zero_matrix(g, ldl.size);
  for (size_t j = 0; j < ldl.size; j++) {
    const Expr scale = sqrt_of(g, ldl.pivots[j]);
    for (size_t i = j; i < ldl.size; i++) {
      root[i + ldl.size * j] = times(g, ldl.lower[i + ldl.size * j], scale);
    }
  }
  return root;
}

void root_product(Graph *g, size_t size, const Expr *root, Expr *product) {
  for (size_t j = 0; j < size; j++) {
    for (size_t i = j; i < size; i++) {
      product[i + size * j] = dot_of(g, j + 1, root + i, size, root + j, size);
      product[j + size * i] = product[i + size * j];
    }
  }
}

Expr correlations_from_partials(Graph *g, size_t size, const Expr *u, Expr *x) {
  // The diagonal of the root holds the length that each row has left.
  Expr *root = zero_matrix(g, size);
  for (size_t i = 0; i < size; i++) {
    root[i + size * i] = constant(1);
  }
  Expr *terms = temporary_exprs(g, size * size);
  size_t k = 0;
  for (size_t j = 0; j < size; j++) {
    for (size_t i = j + 1; i < size; i++, k++) {
      Expr *left = root + i + size * i;
      const Expr log_sech =
          shifted(minus(g, log_logistic_of(g, scaled(u[k], 2)), u[k]), LOG_OF_TWO);
      root[i + size * j] = times(g, *left, apply1(g, OP_TANH, u[k]));
      *left = times(g, *left, exp_of(g, log_sech));
      terms[k] = scaled(log_sech, (double)(size - j));
    }
  }
  root_product(g, size, root, x);
  for (size_t i = 0; i < size; i++) {
    x[i + size * i] = constant(1);
  }
  return sum_of(g, k, terms);
}

void partials_from_correlations(Graph *g, size_t size, const Expr *x, Expr *u) {
  const Expr *root = ldl_root(g, ldl_of(g, size, x));
  for (size_t j = 0; j < size; j++) {
    for (size_t i = j + 1; i < size; i++) {
      const Expr *rest = root + i + size * (j + 1);
      const Expr left = sqrt_of(g, dot_of(g, i - j, rest, size, rest, size));
      *u++ = apply1(g, OP_ARCSINH, over(g, root[i + size * j], left));
    }
  }
}
