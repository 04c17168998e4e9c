// Plans the moves of the discrete unknowns that are not summed out. Those of one colour share no
// factor, so one run of the tape judges a proposal for each.
#include "models/graph/run/moves.h"
#include "models/graph/compile/parts.h"

// Beyond this, the log gammas of a count's density are lost in rounding.
#define LARGEST_COUNT 1e12

// The first 64 colours are reused. Beyond them, a factor only remembers its highest.
typedef struct {
  uint64_t taken;
  int next;
} Palette;

static int choose_colour(Palette *palettes, const Ints *factors) {
  uint64_t taken = 0;
  int high = 64;
  for (size_t k = 0; k < factors->count; k++) {
    taken |= palettes[factors->at[k]].taken;
    high = palettes[factors->at[k]].next > high ? palettes[factors->at[k]].next : high;
  }
  const int colour = ~taken ? __builtin_ctzll(~taken) : high;
  for (size_t k = 0; k < factors->count; k++) {
    Palette *const palette = &palettes[factors->at[k]];
    palette->taken |= colour < 64 ? UINT64_C(1) << colour : 0;
    palette->next = colour + 1 > palette->next ? colour + 1 : palette->next;
  }
  return colour;
}

// Lists as compressed columns, with the fields `starts` and `index`.
static void add_lists(Heap *heap, SEXP parent, const char *name, size_t count, const Ints *lists) {
  Ints starts = {0};
  Ints index = {0};
  PUSH(heap, starts, 0);
  for (size_t k = 0; k < count; k++) {
    for (size_t j = 0; j < lists[k].count; j++) {
      PUSH(heap, index, lists[k].at[j]);
    }
    PUSH(heap, starts, (int)index.count);
  }
  SEXP list = add_field(parent, name, new_fields(2));
  add_field(list, "starts", ints_to_r(starts.at, starts.count));
  add_field(list, "index", ints_to_r(index.at, index.count));
}

static void add_domains(const JointDensity *density, const Ints *moved, SEXP list) {
  double *const lower = REAL(add_field(list, "lower", new_doubles(moved->count)));
  double *const upper = REAL(add_field(list, "upper", new_doubles(moved->count)));
  int *const kinds =
      INTEGER(add_field(list, "kinds", Rf_allocVector(INTSXP, (R_xlen_t)moved->count)));
  for (size_t k = 0; k < moved->count; k++) {
    const Coordinate *const unknown = &density->discrete.at[moved->at[k]];
    const Range range = range_of(density->g, unknown->input);
    const Stochastic *const node = &density->network->nodes.at[unknown->node];
    const Support support = statement_of(density->network, node)->distribution->support;
    kinds[k] = support == SUPPORT_REAL       ? MOVED_REAL
               : support == SUPPORT_CATEGORY ? MOVED_CATEGORY
                                             : MOVED_COUNT;
    lower[k] = range.lower;
    upper[k] =
        kinds[k] == MOVED_REAL ? range.upper : fmin(range.upper, fmax(range.lower, LARGEST_COUNT));
  }
}

void write_moves(const JointDensity *density, const Marginal *marginal, TapeWriter *tape,
                 SEXP result) {
  Graph *const g = density->g;
  const Ints *const moved = &marginal->moved;
  int *const place_of = heap_take(g->heap, density->discrete.count, sizeof(int));
  for (size_t k = 0; k < moved->count; k++) {
    place_of[moved->at[k]] = (int)k;
  }
  Ints *const factors_of = heap_take(g->heap, moved->count, sizeof(Ints));
  Exprs factors = {0};
  Ints scope = {0};
  for (size_t k = 0; k < marginal->terms.count; k++) {
    scope.count = 0;
    find_inputs(g, 1, &marginal->terms.at[k], ON_DISCRETE, &scope);
    for (size_t j = 0; j < scope.count; j++) {
      PUSH(g->heap, factors_of[place_of[input_label(g, scope.at[j])]], (int)factors.count);
    }
    if (scope.count > 0) {
      PUSH(g->heap, factors, marginal->terms.at[k]);
    }
  }
  Ints *const scopes = heap_take(g->heap, factors.count, sizeof(Ints));
  for (size_t k = 0; k < moved->count; k++) {
    for (size_t j = 0; j < factors_of[k].count; j++) {
      PUSH(g->heap, scopes[factors_of[k].at[j]], (int)k);
    }
  }
  Palette *const palettes = heap_take(g->heap, factors.count, sizeof(Palette));
  LIST(Ints) colours = {0};
  for (size_t k = 0;
       k < moved->count && depends_on(g, density->discrete.at[moved->at[k]].input, ON_DISCRETE);
       k++) {
    const size_t colour = (size_t)choose_colour(palettes, &factors_of[k]);
    EXTEND(g->heap, colours, colour + 1);
    PUSH(g->heap, colours.at[colour], (int)k);
  }
  SEXP list = add_field(result, "moves", new_fields(6));
  add_domains(density, moved, list);
  add_lists(g->heap, list, "factors", moved->count, factors_of);
  add_lists(g->heap, list, "scopes", factors.count, scopes);
  add_lists(g->heap, list, "colours", colours.count, colours.at);
  hoist_section(tape, "fixed", factors.count, factors.at, ON_CONTINUOUS | ON_CONDITION, 0);
  add_section(tape, "factors", factors.count, factors.at);
}
