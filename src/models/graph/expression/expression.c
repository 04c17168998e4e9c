// The algebra that builders apply before they make a node.
// NOLINTBEGIN(misc-no-recursion): each call is on an operand, and log_rule() counts its depth.
#include "models/graph/expression/graph.h"

static Expr bare(Expr a) {
  return (Expr){1, 0, a.node};
}

// Whether a is a multiple of a node of that operation.
static bool is_multiple(const Graph *g, Expr a, Operation op) {
  return !is_constant(a) && a.offset == 0 && node_at(g, a.node)->op == op;
}

static Expr inner(const Graph *g, Expr a) {
  return operand_expr(g, a.node, 0);
}

static bool is_nonnegative(const Graph *g, Expr a) {
  return range_of(g, a).lower >= 0;
}

static Expr unary_node(Graph *g, Operation op, Expr a) {
  return operation_node(g, op, 1, &a);
}

// Sums stay nested, so that they can be shared. A sum of two is opened only where a term cancels,
// as in log(p) - log(1 - p).
static bool holds_term(const Graph *g, Expr sum, Expr term) {
  const Node *const node = node_at(g, sum.node);
  return node->op == OP_LINEAR && node->count == 2 &&
         (operand_at(g, sum.node, 0) == term.node || operand_at(g, sum.node, 1) == term.node);
}

Expr plus(Graph *g, Expr a, Expr b) {
  if (is_constant(a) || is_constant(b)) {
    return is_constant(a) ? shifted(b, a.offset) : shifted(a, b.offset);
  }
  if (holds_term(g, b, a)) {
    return plus(g, b, a);
  }
  if (!holds_term(g, a, b)) {
    return sum_of(g, 2, (Expr[]){a, b});
  }
  return sum_of(g, 3,
                (Expr[]){{a.scale * weight_at(g, a.node, 0), a.offset, operand_at(g, a.node, 0)},
                         {a.scale * weight_at(g, a.node, 1), 0, operand_at(g, a.node, 1)},
                         b});
}

Expr minus(Graph *g, Expr a, Expr b) {
  return plus(g, a, negated(b));
}

// The product of two bare nodes, if it has a simpler form.
static bool product_rule(Graph *g, Expr a, Expr b, Expr *product) {
  if (is_multiple(g, a, OP_SQRT) && same_expr(a, b) && is_nonnegative(g, inner(g, a))) {
    *product = inner(g, a);
  } else if (is_multiple(g, a, OP_EXP) && is_multiple(g, b, OP_LOGISTIC) &&
             same_expr(inner(g, a), negated(inner(g, b)))) {
    *product = apply1(g, OP_LOGISTIC, inner(g, a));
  } else {
    return false;
  }
  return true;
}

// An infinite scale would make gradients NaN, as in ilogit(b * log(dose)) at a dose of 0.
static Expr times_number(Graph *g, Expr a, double number) {
  if (!isinf(number)) {
    return scaled(a, number);
  }
  const Expr is_negative = apply2(g, OP_LESS, a, constant(0));
  const Expr infinity = apply3(g, OP_SELECT, is_negative, constant(-number), constant(number));
  return apply3(g, OP_SELECT, a, infinity, constant(0));
}

Expr times(Graph *g, Expr a, Expr b) {
  if (is_constant(a) && is_constant(b)) {
    return constant(a.offset == 0 || b.offset == 0 ? 0 : a.offset * b.offset);
  }
  if (is_constant(a) || is_constant(b)) {
    return is_constant(a) ? times_number(g, b, a.offset) : times_number(g, a, b.offset);
  }
  const double scale = (a.offset == 0 ? a.scale : 1) * (b.offset == 0 ? b.scale : 1);
  const Expr factors[] = {a.offset == 0 ? bare(a) : a, b.offset == 0 ? bare(b) : b};
  Expr product;
  if (!product_rule(g, factors[0], factors[1], &product) &&
      !product_rule(g, factors[1], factors[0], &product)) {
    product = operation_node(g, OP_MULTIPLY, 2, factors);
  }
  return scaled(product, scale);
}

// Whole numbers are divided exactly, since their quotient may be rounded or compared.
Expr over(Graph *g, Expr a, Expr b) {
  const unsigned inexact = ON_ANYTHING & ~ON_WHOLE;
  if (is_constant(a) && is_constant(b)) {
    return constant(a.offset / b.offset);
  }
  if (!depends_on(g, a, inexact) && !depends_on(g, b, inexact)) {
    return apply2(g, OP_DIVIDE, a, b);
  }
  return times(g, a, apply1(g, OP_RECIPROCAL, b));
}

static Expr whole_power(Graph *g, Expr a, unsigned exponent) {
  Expr product = constant(1);
  for (; exponent > 0; exponent /= 2) {
    product = exponent % 2 ? times(g, product, a) : product;
    a = exponent > 1 ? times(g, a, a) : a;
  }
  return product;
}

// Whether a comparison or a rounding lies within `depth` operations of the node.
static bool has_steps(const Graph *g, int node, int depth) {
  const Node *const at = node_at(g, node);
  bool found = operations[at->op].jumps;
  for (size_t k = 0; !found && depth > 0 && k < smaller(at->count, MOST_OPERANDS); k++) {
    found = has_steps(g, operand_at(g, node, k), depth - 1);
  }
  return found;
}

Expr power(Graph *g, Expr a, Expr b) {
  enum { MOST_MULTIPLIED = 1024, STEP_DEPTH = 3 };
  if (is_constant(a) && is_constant(b)) {
    return constant(pow(a.offset, b.offset));
  }
  const double size = fabs(b.offset);
  if (is_constant(b) && (size == 0.5 || (size == floor(size) && size <= MOST_MULTIPLIED))) {
    const Expr positive = size == 0.5 ? apply1(g, OP_SQRT, a) : whole_power(g, a, (unsigned)size);
    return b.offset < 0 ? apply1(g, OP_RECIPROCAL, positive) : positive;
  }
  // A negative base needs a whole exponent, and 0 has no logarithm.
  const bool may_be_whole =
      is_constant(b) ? size == floor(size)
                     : depends_on(g, b, ON_WHOLE | ON_RANDOM) || has_steps(g, b.node, STEP_DEPTH);
  if ((may_be_whole && !is_nonnegative(g, a)) || (is_constant(a) && !(a.offset > 0))) {
    return operation_node(g, OP_POWER, 2, (Expr[]){a, b});
  }
  const Expr log_a = log_of(g, a);
  // The weight keeps the value and the gradient finite where the base is 0 at run time.
  const bool may_vanish = !is_multiple(g, a, OP_EXP);
  return exp_of(g, apply2(g, may_be_whole || may_vanish ? OP_WEIGHT : OP_MULTIPLY, b, log_a));
}

// Whether a bare node is part / (part + rest), with both not negative. The chance of a negative
// binomial is written so, and comes within rounding of 1 as its size grows.
static bool is_share(Graph *g, Expr a, Expr *part, Expr *rest) {
  const bool is_product = is_multiple(g, a, OP_MULTIPLY);
  const Expr inverse = is_product ? operand_expr(g, a.node, 1) : a;
  if (!is_multiple(g, inverse, OP_RECIPROCAL) || inverse.scale != 1) {
    return false;
  }
  const Expr total = inner(g, inverse);
  *part = is_product ? inner(g, a) : constant(1);
  *rest = minus(g, total, *part);
  const bool has_cancelled =
      is_product ? holds_term(g, total, *part) || is_constant(*rest) : rest->offset == 0;
  return has_cancelled && is_nonnegative(g, *part) && is_nonnegative(g, *rest);
}

static Expr log_of_complement(Graph *g, Expr a) {
  Expr part;
  Expr rest;
  if (is_share(g, a, &part, &rest)) {
    return negated(apply1(g, OP_LOG1P, apply2(g, OP_DIVIDE, part, rest)));
  }
  switch (node_at(g, a.node)->op) {
  case OP_LOGISTIC:
    return negated(apply1(g, OP_SOFTPLUS, inner(g, a)));
  case OP_PHI:
    return apply1(g, OP_LOG_PHI, negated(inner(g, a)));
  case OP_EXP:
    return apply1(g, OP_LOG1MEXP, inner(g, a));
  default:
    return unary_node(g, OP_LOG, complement(a));
  }
}

// Products are split only so deep, since a long one may share its factors many times over.
static Expr log_rule(Graph *g, Expr a, int depth) {
  if (is_constant(a)) {
    return constant(log(a.offset));
  }
  if (a.offset > 0 && a.offset == -a.scale) {
    return shifted(log_of_complement(g, bare(a)), log(a.offset));
  }
  const Operation op = node_at(g, a.node)->op;
  if (a.offset > 0 && a.offset == a.scale && op == OP_EXP) {
    return shifted(apply1(g, OP_SOFTPLUS, inner(g, a)), log(a.offset));
  }
  if (a.offset != 0 || a.scale < 0 || depth == 0) {
    return unary_node(g, OP_LOG, a);
  }
  Expr found;
  Expr part;
  Expr rest;
  if (is_share(g, bare(a), &part, &rest)) {
    found = negated(apply1(g, OP_LOG1P, apply2(g, OP_DIVIDE, rest, part)));
  } else if (op == OP_EXP) {
    found = inner(g, a);
  } else if (op == OP_LOGISTIC) {
    found = minus(g, inner(g, a), apply1(g, OP_SOFTPLUS, inner(g, a)));
  } else if (op == OP_PHI) {
    found = apply1(g, OP_LOG_PHI, inner(g, a));
  } else if (op == OP_RECIPROCAL || op == OP_SQRT) {
    found = scaled(log_rule(g, inner(g, a), depth - 1), op == OP_SQRT ? 0.5 : -1);
  } else if (op == OP_MULTIPLY && is_nonnegative(g, inner(g, a)) &&
             is_nonnegative(g, operand_expr(g, a.node, 1))) {
    const Expr first = log_rule(g, inner(g, a), depth - 1);
    found = sum_of(g, 2, (Expr[]){first, log_rule(g, operand_expr(g, a.node, 1), depth - 1)});
  } else {
    found = unary_node(g, OP_LOG, bare(a));
  }
  return shifted(found, log(a.scale));
}

static Expr reciprocal_rule(Graph *g, Expr a) {
  if (a.offset == a.scale && node_at(g, a.node)->op == OP_EXP) {
    return scaled(apply1(g, OP_LOGISTIC, negated(inner(g, a))), 1 / a.scale);
  }
  if (a.offset != 0) {
    return unary_node(g, OP_RECIPROCAL, a);
  }
  return scaled(is_multiple(g, a, OP_RECIPROCAL) ? inner(g, a)
                                                 : unary_node(g, OP_RECIPROCAL, bare(a)),
                1 / a.scale);
}

static Expr folded(Graph *g, Operation op, size_t count, const Expr *operands) {
  double at[MOST_OPERANDS] = {0};
  for (size_t k = 0; k < count; k++) {
    if (!is_constant(operands[k])) {
      return operation_node(g, op, count, operands);
    }
    at[k] = operands[k].offset;
  }
  return constant(operations[op].value(at));
}

Expr apply1(Graph *g, Operation op, Expr a) {
  enum { LOG_DEPTH = 6 };
  if (is_constant(a)) {
    return folded(g, op, 1, &a);
  }
  if (op == OP_LOG) {
    return log_rule(g, a, LOG_DEPTH);
  }
  if (op == OP_RECIPROCAL) {
    return reciprocal_rule(g, a);
  }
  if (op == OP_EXP && a.scale == 1 && a.offset == 0 && is_multiple(g, a, OP_LOG) &&
      is_nonnegative(g, inner(g, a))) {
    return inner(g, a);
  }
  return op == OP_ABS && is_nonnegative(g, a) ? a : unary_node(g, op, a);
}

Expr apply2(Graph *g, Operation op, Expr a, Expr b) {
  if (op == OP_MULTIPLY ||
      (op == OP_WEIGHT && (is_constant(a) || (is_constant(b) && isfinite(b.offset))))) {
    return times(g, a, b);
  }
  if (op == OP_POWER) {
    return power(g, a, b);
  }
  if (op == OP_DIVIDE && (is_value(a, 0) || is_value(b, 1))) {
    return a;
  }
  if (op == OP_MAX || op == OP_MIN) {
    const Range first = range_of(g, a);
    const Range second = range_of(g, b);
    if (first.lower >= second.upper || second.lower >= first.upper || same_expr(a, b)) {
      return (first.lower >= second.upper) == (op == OP_MAX) ? a : b;
    }
  }
  return folded(g, op, 2, (Expr[]){a, b});
}

Expr apply3(Graph *g, Operation op, Expr a, Expr b, Expr c) {
  if (op == OP_SELECT && (is_constant(a) || same_expr(b, c))) {
    return is_value(a, 0) ? c : b;
  }
  return folded(g, op, 3, (Expr[]){a, b, c});
}

Expr pick(Graph *g, Expr index, size_t count, const Expr *options) {
  if (is_constant(index)) {
    const double place = index.offset;
    const bool exists = place >= 1 && place <= (double)count && place == floor(place);
    g->picked_nothing |= !exists;
    return exists ? options[(size_t)place - 1] : constant(NAN);
  }
  Expr *const operands = temporary_exprs(g, count + 1);
  operands[0] = index;
  memcpy(operands + 1, options, count * sizeof(Expr));
  return operation_node(g, OP_PICK, count + 1, operands);
}

Expr random_draw(Graph *g, Operation op, Expr a, Expr b) {
  return operation_node(g, op, operations[op].arity, (Expr[]){a, b, constant(0)});
}
// NOLINTEND(misc-no-recursion)
