#include "models/graph/compile/squares.h"

#include <stdlib.h>

enum { MOST_COLUMNS = 200, MOST_ROW_NODES = 4 * MOST_COLUMNS };

// False unless the node is the square of a short linear form.
static bool add_square(Squares *s, int node, double weight) {
  Graph *const g = s->g;
  if (node_at(g, node)->op != OP_MULTIPLY || operand_at(g, node, 0) != operand_at(g, node, 1) ||
      !(weight > 0)) {
    return false;
  }
  Square square = {0, weight, 0, s->multiples.count, 0, node};
  s->stack.count = 0;
  PUSH(g->heap, s->stack, (Expr){1, 0, operand_at(g, node, 0)});
  for (size_t opened = 0; s->stack.count > 0; opened++) {
    const Expr top = s->stack.at[--s->stack.count];
    const Node *const at = node_at(g, top.node);
    if (opened + s->stack.count > MOST_ROW_NODES) {
      s->multiples.count = square.first;
      return false;
    }
    if (at->op != OP_LINEAR) {
      PUSH(g->heap, s->multiples, top);
      square.pattern = (square.pattern ^ (uint64_t)top.node) * COUNTER_INCREMENT;
      continue;
    }
    square.offset += top.scale * at->offset;
    for (size_t k = 0; k < at->count; k++) {
      PUSH(g->heap, s->stack,
           (Expr){top.scale * weight_at(g, top.node, k), 0, operand_at(g, top.node, k)});
    }
  }
  square.count = s->multiples.count - square.first;
  PUSH(g->heap, s->squares, square);
  return true;
}

// Givens rotations take a row into an upper triangle, which is stored by rows.
static void rotate_in(size_t width, double *row, double *triangle) {
  for (size_t k = 0; k < width; k++, triangle += width) {
    if (row[k] != 0) {
      const double length = sqrt(triangle[k] * triangle[k] + row[k] * row[k]);
      const double cosine = triangle[k] / length;
      const double sine = row[k] / length;
      for (size_t j = k; j < width; j++) {
        const double above = triangle[j];
        triangle[j] = cosine * above + sine * row[j];
        row[j] = cosine * row[j] - sine * above;
      }
    }
  }
}

static void add_triangle(Squares *s, const Square *squares, size_t count, Exprs *out) {
  Graph *const g = s->g;
  const size_t width = s->columns.count + 1;
  double *const triangle = heap_take(g->heap, width * (width + 1), sizeof(double));
  double *const row = triangle + width * width;
  for (const Square *square = squares; square < squares + count; square++) {
    const double root = sqrt(square->weight);
    memset(row, 0, width * sizeof(double));
    for (size_t k = square->first; k < square->first + square->count; k++) {
      row[s->column_of.at[s->multiples.at[k].node] - 1] += root * s->multiples.at[k].scale;
    }
    row[width - 1] = root * square->offset;
    rotate_in(width, row, triangle);
    pace(&g->pacer, width * width);
  }
  for (size_t k = 0; k < width; k++) {
    s->stack.count = 0;
    for (size_t j = k; j < width; j++) {
      const Expr column = j + 1 < width ? (Expr){1, 0, s->columns.at[j]} : constant(1);
      PUSH(g->heap, s->stack, scaled(column, triangle[k * width + j]));
    }
    const Expr form = sum_of(g, s->stack.count, s->stack.at);
    PUSH(g->heap, *out, times(g, form, form));
  }
  heap_free(g->heap, triangle);
}

// Adds fewer squares with the same sum, if that would at least halve their cost.
static bool add_reduced(Squares *s, const Square *squares, size_t count, Exprs *out) {
  size_t entries = 0;
  s->columns.count = 0;
  for (size_t i = 0; i < count && s->columns.count <= MOST_COLUMNS; i++) {
    entries += squares[i].count + 2;
    for (size_t k = squares[i].first; k < squares[i].first + squares[i].count; k++) {
      const int node = s->multiples.at[k].node;
      if (!s->column_of.at[node]) {
        PUSH(s->g->heap, s->columns, node);
        s->column_of.at[node] = (int)s->columns.count;
      }
    }
  }
  const bool pays =
      s->columns.count <= MOST_COLUMNS && s->columns.count * (s->columns.count + 5) <= entries;
  if (pays) {
    add_triangle(s, squares, count, out);
  }
  for (size_t k = 0; k < s->columns.count; k++) {
    s->column_of.at[s->columns.at[k]] = 0;
  }
  return pays;
}

static int by_pattern(const void *a, const void *b) {
  const Square *const first = a;
  const Square *const second = b;
  return first->pattern != second->pattern ? (first->pattern > second->pattern ? 1 : -1)
                                           : first->node - second->node;
}

// Tries all the squares at once, and then those of each pattern, such as the rows of one group.
void reduce_squares(Squares *s, const Exprs *terms, Exprs *out) {
  Graph *const g = s->g;
  s->multiples.count = s->squares.count = out->count = 0;
  EXTEND(g->heap, s->column_of, g->nodes.count);
  for (size_t k = 0; k < terms->count; k++) {
    if (!add_square(s, terms->at[k].node, terms->at[k].scale)) {
      PUSH(g->heap, *out, terms->at[k]);
    }
  }
  Square *const squares = s->squares.at;
  const size_t count = s->squares.count;
  if (count > 0 && !add_reduced(s, squares, count, out)) {
    qsort(squares, count, sizeof(Square), by_pattern);
    for (size_t first = 0, end = 0; first < count; first = end) {
      while (end < count && squares[end].pattern == squares[first].pattern) {
        end++;
      }
      const bool is_reduced = add_reduced(s, squares + first, end - first, out);
      for (size_t k = first; !is_reduced && k < end; k++) {
        PUSH(g->heap, *out, (Expr){squares[k].weight, 0, squares[k].node});
      }
    }
  }
}
