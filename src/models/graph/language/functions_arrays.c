// Functions of whole vectors and matrices.
#include "models/graph/expression/formulas.h"
#include "models/graph/language/function_tables.h"
#include "models/graph/language/matrices.h"

// No model that can be read has a longer vector, and memory for one is not to be asked for.
#define LONGEST_RESULT 2e7

static Array all_elements(Graph *g, ArrayCall call) {
  if (call.count == 1) {
    return vector_array(call.at->at, call.at->length);
  }
  size_t length = 0;
  for (size_t k = 0; k < call.count; k++) {
    length += call.at[k].length;
  }
  Expr *at = temporary_exprs(g, length);
  for (size_t k = 0, used = 0; k < call.count; k++) {
    for (size_t i = 0; i < call.at[k].length; i++) {
      at[used++] = call.at[k].at[i];
    }
  }
  return vector_array(at, length);
}

static const char *combine(Graph *g, ArrayCall call, Array *result) {
  *result = all_elements(g, call);
  return NULL;
}

static const char *repeat(Graph *g, ArrayCall call, Array *result) {
  const Array *x = call.at;
  const Array *counts = call.at + 1;
  if (counts->length != 1 && counts->length != x->length) {
    return "needs one count, or one for each element";
  }
  double length = 0;
  for (size_t k = 0; k < counts->length; k++) {
    const Expr count = counts->at[k];
    if (!is_constant(count) || count.offset < 0 || count.offset != floor(count.offset)) {
      return "needs counts that are fixed, whole and not negative";
    }
    length += count.offset * (counts->length == 1 ? (double)x->length : 1);
  }
  if (!(length <= LONGEST_RESULT)) {
    return "would give too long a vector";
  }
  Expr *at = temporary_exprs(g, (size_t)length);
  for (size_t k = 0, used = 0; x->length > 0 && used < (size_t)length; k++) {
    const size_t copies = counts->length == 1 ? 1 : (size_t)counts->at[k].offset;
    for (size_t i = 0; i < copies; i++) {
      at[used++] = x->at[k % x->length];
    }
  }
  *result = vector_array(at, (size_t)length);
  return NULL;
}

static const char *total(Graph *g, ArrayCall call, Array *result) {
  const Array all = all_elements(g, call);
  return scalar_result(g, sum_of(g, all.length, all.at), result);
}

static const char *joined(Graph *g, Expr (*join)(Graph *, Expr, Expr), ArrayCall call,
                          Array *result) {
  const Array all = all_elements(g, call);
  return all.length == 0 ? "needs at least one element"
                         : scalar_result(g, joined_in_pairs(g, join, all.length, all.at), result);
}

static const char *product(Graph *g, ArrayCall call, Array *result) {
  return call.count == 1 && call.at->length == 0 ? scalar_result(g, constant(1), result)
                                                 : joined(g, times, call, result);
}

static const char *maximum(Graph *g, ArrayCall call, Array *result) {
  return joined(g, larger_of, call, result);
}

static const char *minimum(Graph *g, ArrayCall call, Array *result) {
  return joined(g, smaller_of, call, result);
}

static Expr mean_of(Graph *g, const Array *x) {
  return over(g, sum_of(g, x->length, x->at), constant((double)x->length));
}

static const char *mean(Graph *g, ArrayCall call, Array *result) {
  return call.at->length == 0 ? "needs at least one element"
                              : scalar_result(g, mean_of(g, call.at), result);
}

static const char *standard_deviation(Graph *g, ArrayCall call, Array *result) {
  const Array *x = call.at;
  if (x->length < 2) {
    return "needs at least two elements";
  }
  const Expr centre = mean_of(g, x);
  Expr *deviations = temporary_exprs(g, x->length);
  for (size_t k = 0; k < x->length; k++) {
    deviations[k] = minus(g, x->at[k], centre);
  }
  const Expr squares = dot_of(g, x->length, deviations, 1, deviations, 1);
  return scalar_result(g, sqrt_of(g, over(g, squares, constant((double)x->length - 1))), result);
}

static const char *inner_product(Graph *g, ArrayCall call, Array *result) {
  const Array *a = call.at;
  return a[0].length != a[1].length
             ? "needs vectors of one length"
             : scalar_result(g, dot_of(g, a->length, a[0].at, 1, a[1].at, 1), result);
}

// The first height, plus the part of each segment's rise that lies before the point.
static const char *interpolate(Graph *g, ArrayCall call, Array *result) {
  const Array *knots = call.at + 1;
  const Array *heights = call.at + 2;
  if (call.at->length != 1 || knots->length != heights->length || knots->length == 0) {
    return "needs one number and two vectors of one length";
  }
  Expr *terms = temporary_exprs(g, knots->length);
  terms[0] = heights->at[0];
  for (size_t k = 1; k < knots->length; k++) {
    const Expr from = knots->at[k - 1];
    const Expr width = minus(g, knots->at[k], from);
    if (is_constant(width) && !(width.offset > 0)) {
      return "needs increasing values in its second argument";
    }
    const Expr share =
        clamped_to(g, over(g, minus(g, call.at->at[0], from), width), constant(0), constant(1));
    terms[k] = times(g, share, minus(g, heights->at[k], heights->at[k - 1]));
  }
  return scalar_result(g, sum_of(g, knots->length, terms), result);
}

// A vector is a row on the left and a column on the right, unless only the other way fits.
static const char *matrix_product(Graph *g, ArrayCall call, Array *result) {
  const Array *a = call.at;
  const Array *b = call.at + 1;
  const size_t columns_of_a = a->rank == 2 ? a->extent[1] : b->length == 1 ? 1 : a->length;
  const size_t inner = b->rank == 2 ? b->extent[0] : a->length == 1 ? 1 : b->length;
  if (b->rank == 2 && inner == 1 && a->length > 1) {
    return "cannot have t() of a vector on its right. Drop t() for an inner product, or write an "
           "outer product in loops";
  }
  if (a->rank > 2 || b->rank > 2 || columns_of_a != inner || inner == 0) {
    return "needs as many columns on the left as rows on the right";
  }
  const size_t rows = a->length / inner;
  const size_t columns = b->length / inner;
  if ((double)rows * (double)columns > LONGEST_RESULT) {
    return "would give too large a matrix";
  }
  Expr *at = temporary_exprs(g, rows * columns);
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++) {
      at[i + rows * j] = dot_of(g, inner, a->at + i, rows, b->at + inner * j, 1);
    }
  }
  *result = matrix_array(at, rows, columns);
  return NULL;
}

// That of a vector is the one array that keeps an extent of 1, as in JAGS.
static const char *transpose(Graph *g, ArrayCall call, Array *result) {
  const Array *a = call.at;
  if (a->rank > 2) {
    return "needs a vector or a matrix";
  }
  const size_t rows = a->rank == 2 ? a->extent[0] : a->length;
  const size_t columns = a->rank == 2 ? a->extent[1] : 1;
  Expr *at = temporary_exprs(g, a->length);
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++) {
      at[j + columns * i] = a->at[i + rows * j];
    }
  }
  *result = a->rank == 1 ? (Array){at, rows, 2, {1, rows}} : matrix_array(at, columns, rows);
  return NULL;
}

static const char *factorise(Graph *g, const Array *a, Ldl *ldl) {
  const size_t size = square_size(a);
  if (size == 0 || !may_be_symmetric(size, a->at)) {
    return "needs a symmetric matrix";
  }
  *ldl = ldl_of(g, size, a->at);
  for (size_t k = 0; k < size; k++) {
    if (is_constant(ldl->pivots[k]) && !(ldl->pivots[k].offset > 0)) {
      return "needs a positive definite matrix";
    }
  }
  return NULL;
}

static const char *inverse(Graph *g, ArrayCall call, Array *result) {
  Ldl ldl;
  const char *problem = factorise(g, call.at, &ldl);
  if (!problem) {
    *result = matrix_array(ldl_inverse(g, ldl), ldl.size, ldl.size);
  }
  return problem;
}

static const char *log_determinant(Graph *g, ArrayCall call, Array *result) {
  Ldl ldl;
  const char *problem = factorise(g, call.at, &ldl);
  return problem ? problem : scalar_result(g, ldl_log_determinant(g, ldl), result);
}

const Function array_functions[] = {{"c", ANY_COUNT, .of_arrays = combine},
                                    {"rep", 2, .of_arrays = repeat},
                                    {"sum", ANY_COUNT, .of_arrays = total},
                                    {"prod", ANY_COUNT, .of_arrays = product},
                                    {"max", ANY_COUNT, .of_arrays = maximum},
                                    {"min", ANY_COUNT, .of_arrays = minimum},
                                    {"mean", 1, .of_arrays = mean},
                                    {"sd", 1, .of_arrays = standard_deviation},
                                    {"inprod", 2, .of_arrays = inner_product},
                                    {"interp.lin", 3, .of_arrays = interpolate},
                                    {"%*%", 2, .of_arrays = matrix_product},
                                    {"t", 1, .of_arrays = transpose},
                                    {"inverse", 1, .of_arrays = inverse},
                                    {"logdet", 1, .of_arrays = log_determinant},
                                    {.name = NULL}};
