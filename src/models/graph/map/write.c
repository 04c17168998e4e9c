#include "models/graph/map/write.h"

#include "models/graph/expression/gradient.h"
#include "models/graph/tape/schedule.h"

// Rounding must not make a pivot negative, so it keeps this share of its diagonal entry.
#define LEAST_PIVOT_SHARE 1e-14
#define LEAST_PIVOT 1e-100

// By the columns of the pattern.
typedef struct {
  Expr *below;         // L
  Expr *spread, *mean; // D^-1/2, and -D^-1 L^-1 g
  Expr log_determinant;
} Factorisation;

static int *entry_of(Graph *g, Approximation *a, int row, int column) {
  return &find_pair(g->heap, &a->precision, row, column, 0)->sum;
}

static Factorisation factorise(Graph *g, Approximation *a) {
  const FactorPattern *const pattern = &a->pattern;
  const size_t count = pattern->order.count;
  Expr *const room = heap_take(g->heap, 4 * count + 2 * pattern->below.count, sizeof(Expr));
  Expr *const diagonal = room;
  Expr *const logs = diagonal + count;
  Expr *const raw = logs + count;
  Factorisation f = {.below = raw + pattern->below.count};
  f.spread = f.below + pattern->below.count;
  f.mean = f.spread + count;
  for (size_t k = 0; k < count; k++) {
    int *const sum = entry_of(g, a, pattern->order.at[k], pattern->order.at[k]);
    diagonal[k] = shifted(finish_sum(g, &a->sums, *sum), LEAST_PIVOT);
    *sum = 0;
  }
  for (size_t k = 0; k < count; k++) {
    const int variable = pattern->order.at[k];
    const Expr updates = finish_sum(g, &a->sums, *entry_of(g, a, variable, variable));
    const Expr pivot = is_value(updates, 0) ? diagonal[k]
                                            : apply2(g, OP_MAX, plus(g, diagonal[k], updates),
                                                     scaled(diagonal[k], LEAST_PIVOT_SHARE));
    const Expr inverse = apply1(g, OP_RECIPROCAL, pivot);
    const Expr slope = finish_sum(g, &a->sums, a->slope[variable]);
    f.spread[k] = apply1(g, OP_SQRT, inverse);
    f.mean[k] = negated(times(g, inverse, slope));
    logs[k] = scaled(log_of(g, pivot), 0.5);
    for (int i = pattern->starts.at[k]; i < pattern->starts.at[k + 1]; i++) {
      const int row = pattern->below.at[i];
      raw[i] = finish_sum(g, &a->sums, *entry_of(g, a, row, variable));
      f.below[i] = times(g, raw[i], inverse);
      add_to_sum(g, &a->sums, &a->slope[row], times(g, raw[i], f.mean[k]));
      for (int j = pattern->starts.at[k]; j <= i; j++) {
        const Expr update = negated(times(g, f.below[i], raw[j]));
        add_to_sum(g, &a->sums, entry_of(g, a, row, pattern->below.at[j]), update);
      }
    }
  }
  f.log_determinant = sum_of(g, count, logs);
  return f;
}

// Row k of L' times the offsets from the centre, without its diagonal, less that row's mean.
static Expr pull_on(Graph *g, const FactorPattern *pattern, const Factorisation *f, size_t k,
                    const Expr *offsets) {
  const int first = pattern->starts.at[k];
  const size_t count = (size_t)(pattern->starts.at[k + 1] - first);
  const Mark mark = mark_temporaries(g);
  Expr *const terms = temporary_exprs(g, count + 1);
  for (size_t i = 0; i < count; i++) {
    terms[i] = times(g, f->below[first + i], offsets[pattern->below.at[first + i]]);
  }
  terms[count] = negated(f->mean[k]);
  const Expr sum = sum_of(g, count + 1, terms);
  release_temporaries(g, mark);
  return sum;
}

void write_map(const JointDensity *density, Approximation *a, size_t switch_count,
               const Expr *switches, SEXP result) {
  Graph *const g = density->g;
  const size_t dim = density->continuous.count;
  const FactorPattern *const pattern = &a->pattern;
  const Factorisation f = factorise(g, a);
  const size_t input_count = 2 * dim + a->references.count + switch_count;
  Expr *const position = heap_take(g->heap, input_count, sizeof(Expr));
  Expr *const second = position + dim;
  // The outputs lie side by side, as the roots of what is hoisted.
  Expr *const inverse = heap_take(g->heap, 5 * dim + 2, sizeof(Expr));
  Expr *const gradient = inverse + dim;
  Expr *const plain = gradient + dim;
  Expr *const seeds = plain + dim + 1;
  Expr *const offsets = seeds + dim + 1;
  for (size_t k = 0; k < dim; k++) {
    position[k] = plain[k] = inverse[k] = density->continuous.at[k].input;
    second[k] = seeds[k] = new_input(g, ON_SLOPE, k, (Range){-INFINITY, INFINITY});
  }
  for (size_t k = 0; k < a->references.count; k++) {
    second[dim + k] = a->references.at[k];
  }
  for (size_t k = 0; k < switch_count; k++) {
    second[dim + a->references.count + k] = switches[k];
  }
  for (size_t k = pattern->order.count; k-- > 0;) {
    const int variable = pattern->order.at[k];
    offsets[variable] =
        minus(g, times(g, f.spread[k], position[variable]), pull_on(g, pattern, &f, k, offsets));
    plain[variable] = sum_of(g, 2, (Expr[]){a->center[variable], offsets[variable]});
  }
  plain[dim] = f.log_determinant;
  seeds[dim] = constant(1);
  reverse_gradient(g, dim + 1, plain, seeds, ON_CONTINUOUS | ON_HYPERPARAMETER, dim, position,
                   gradient);
  for (size_t k = pattern->order.count; k-- > 0;) {
    const int variable = pattern->order.at[k];
    offsets[variable] = minus(g, second[variable], a->center[variable]);
    inverse[variable] =
        over(g, plus(g, offsets[variable], pull_on(g, pattern, &f, k, offsets)), f.spread[k]);
  }
  TapeWriter tape = begin_tape(g, 0, input_count, position);
  hoist_section(&tape, "constants", 3 * dim + 1, inverse, ON_REFERENCE, 0);
  add_section(&tape, "plain", dim + 1, plain);
  add_section(&tape, "inverse", dim, inverse);
  hoist_section(&tape, "forward", 2 * dim, gradient, ON_ANYTHING & ~ON_SLOPE, dim);
  add_section(&tape, "backward", dim, gradient);
  end_tape(&tape, result, "map_tape");
}
