#include "models/graph/expression/substitute.h"

void bind_input(Substitution *s, int input, Expr image) {
  EXTEND(s->g->heap, s->known, (size_t)input + 1);
  s->known.at[input] = (Replacement){image, s->round};
}

static bool is_settled(const Substitution *s, int node) {
  const Node *const at = node_at(s->g, node);
  return !(at->kinds & s->kinds) || at->op == OP_INPUT || s->known.at[node].round == s->round;
}

static Expr image_of(const Substitution *s, int node) {
  return s->known.at[node].round == s->round ? s->known.at[node].image : expr_of(s->g, node);
}

// The operands from `*first` to `*end` are all that a choice with a constant selector needs.
static void needed_operands(const Substitution *s, int node, size_t *first, size_t *end) {
  const Node *const at = node_at(s->g, node);
  *first = 0;
  *end = at->count;
  if (at->op != OP_PICK && at->op != OP_SELECT) {
    return;
  }
  const int selector = operand_at(s->g, node, 0);
  if (!is_settled(s, selector)) {
    *end = 1;
  } else if (is_constant(image_of(s, selector))) {
    const double value = image_of(s, selector).offset;
    const double place = at->op == OP_PICK ? value : 1 + (value == 0);
    if (place >= 1 && place < at->count && place == floor(place)) {
      *first = (size_t)place;
      *end = *first + 1;
    }
  }
}

static Expr rebuilt(Substitution *s, int node) {
  Graph *const g = s->g;
  const Node at = *node_at(g, node);
  RESERVE(g->heap, s->operands, (size_t)at.count + MOST_OPERANDS);
  Expr *const x = s->operands.at;
  for (size_t k = 0; k < at.count; k++) {
    x[k] = image_of(s, operand_at(g, node, k));
    x[k] = at.op == OP_LINEAR ? scaled(x[k], weight_at(g, node, k)) : x[k];
  }
  if (at.op == OP_LINEAR) {
    return shifted(at.count == 2 ? plus(g, x[0], x[1]) : sum_of(g, at.count, x), at.offset);
  }
  if (at.op == OP_PICK) {
    return pick(g, x[0], at.count - 1, x + 1);
  }
  if (operations[at.op].draw) {
    return operation_node(g, at.op, at.count, x);
  }
  return at.count == 1   ? apply1(g, at.op, x[0])
         : at.count == 2 ? apply2(g, at.op, x[0], x[1])
                         : apply3(g, at.op, x[0], x[1], x[2]);
}

// With a stack of its own, since a time series can be a million nodes deep.
Expr substitute(Substitution *s, Expr a) {
  Graph *const g = s->g;
  if (!depends_on(g, a, s->kinds)) {
    return a;
  }
  EXTEND(g->heap, s->known, (size_t)a.node + 1);
  PUSH(g->heap, s->stack, a.node);
  while (s->stack.count > 0) {
    const int node = s->stack.at[s->stack.count - 1];
    if (is_settled(s, node)) {
      s->stack.count--;
      continue;
    }
    const size_t height = s->stack.count;
    size_t first;
    size_t end;
    needed_operands(s, node, &first, &end);
    for (size_t k = end; k-- > first;) {
      if (!is_settled(s, operand_at(g, node, k))) {
        PUSH(g->heap, s->stack, operand_at(g, node, k));
      }
    }
    if (s->stack.count == height) {
      pace(&g->pacer, 16);
      const Expr image = first > 0 ? image_of(s, operand_at(g, node, first)) : rebuilt(s, node);
      g->picked_nothing |= node_at(g, node)->op == OP_PICK && isnan(image.offset);
      s->known.at[node] = (Replacement){image, s->round};
    }
  }
  return affine(image_of(s, a.node), a.scale, a.offset);
}
