// Gives each value a slot, which is free again after its last use, and writes the runs.
#include "models/graph/tape/schedule.h"

#include "models/graph/tape/instructions.h"
#include "models/graph/tape/tape.h"

#include <limits.h>

enum { MOST_FIELDS = 12 };

TapeWriter begin_tape(Graph *g, size_t horizon, size_t input_count, const Expr *inputs) {
  TapeWriter tape = {.g = g,
                     .list = PROTECT(new_fields(MOST_FIELDS)),
                     .horizon = horizon,
                     .input_count = input_count,
                     .first_free = 1 + input_count,
                     .slot_count = 1 + input_count};
  EXTEND(g->heap, tape.slot_of, g->nodes.count);
  for (size_t k = 0; k < input_count; k++) {
    tape.slot_of.at[inputs[k].node] = (int)k + 1;
  }
  return tape;
}

static Run run_of(const Instruction *instruction) {
  return (Run){(int)instruction_op(instruction), 1, instruction->width};
}

// For each value, the last instruction that reads it.
static int *last_uses(Heap *heap, const Instructions *made, size_t count, const int *outputs) {
  int *const last = heap_take(heap, made->value_count, sizeof(int));
  for (size_t k = 0; k < made->list.count; k++) {
    const Instruction *const instruction = &made->list.at[k];
    for (size_t j = 0; j + 1 < places_per_instruction(run_of(instruction)); j++) {
      last[made->operands.at[instruction->first_operand + j]] = (int)k;
    }
  }
  for (size_t k = 0; k < count; k++) {
    last[outputs[k]] = INT_MAX;
  }
  return last;
}

// Whether the instructions from `first` on are the rows of a matrix, as those of a regression are.
static bool is_matrix(const Instructions *made, size_t first) {
  enum { NARROWEST = 3 };
  const Instruction *const rows = made->list.at + first;
  bool is_alike = instruction_op(rows) == OP_LINEAR && rows->width >= NARROWEST &&
                  first + MATRIX_ROWS <= made->list.count;
  for (size_t k = 1; is_alike && k < MATRIX_ROWS; k++) {
    is_alike =
        rows[k].key == rows->key && rows[k].width == rows->width &&
        memcmp(made->operands.at + rows[k].first_operand, made->operands.at + rows->first_operand,
               (size_t)rows->width * sizeof(int)) == 0;
  }
  return is_alike;
}

// Leaves the slot of each value in the tape's `slot_of`, and returns the first that is unused.
static size_t write_instructions(TapeWriter *tape, const Instructions *made, int *last, SEXP list) {
  Heap *const heap = tape->g->heap;
  double *weights = REAL(add_field(list, "weights", new_doubles(made->weights.count)));
  int *const slot_of = tape->slot_of.at;
  LIST(Run) runs = {0};
  Ints places = {0};
  Ints vacant = {0};
  size_t unused = tape->first_free;
  for (size_t k = 0; k < made->list.count;) {
    const Instruction *const rows = &made->list.at[k];
    const Run run = is_matrix(made, k) ? (Run){OP_MATRIX, 1, rows->width} : run_of(rows);
    const size_t results = result_count(run);
    if (k > 0 && rows[-1].key == rows->key && rows[-1].width == run.width &&
        runs.at[runs.count - 1].op == run.op) {
      runs.at[runs.count - 1].count++;
    } else {
      PUSH(heap, runs, run);
    }
    k += results;
    RESERVE(heap, places, places.count + places_per_instruction(run));
    int *const own = places.at + places.count;
    places.count += places_per_instruction(run);
    for (size_t j = results; j < places_per_instruction(run); j++) {
      const int value = made->operands.at[rows->first_operand + j - results];
      own[j] = slot_of[value];
      if (last[value] == (int)k - 1 && (size_t)slot_of[value] >= tape->first_free) {
        last[value] = -1;
        PUSH(heap, vacant, slot_of[value]);
      }
    }
    for (size_t row = 0; row < results; row++) {
      own[row] = slot_of[rows[row].result] =
          vacant.count > 0 ? vacant.at[--vacant.count] : (int)unused++;
    }
    for (size_t j = 0; j < weights_per_instruction(run) / results; j++) {
      for (size_t row = 0; row < results; row++) {
        *weights++ = made->weights.at[rows[row].first_weight + j];
      }
    }
  }
  add_field(list, "places", ints_to_r(places.at, places.count));
  add_field(list, "runs", ints_to_r((const int *)runs.at, 3 * runs.count));
  heap_free(heap, runs.at);
  heap_free(heap, places.at);
  heap_free(heap, vacant.at);
  return unused;
}

static void write_section(TapeWriter *tape, const char *name, size_t count, const Expr *outputs,
                          bool is_shared) {
  Graph *const g = tape->g;
  int *const nodes = heap_take(g->heap, count, sizeof(int));
  for (size_t k = 0; k < count; k++) {
    nodes[k] = node_of(g, outputs[k]);
  }
  EXTEND(g->heap, tape->slot_of, g->nodes.count);
  const Instructions made = order_instructions(g, tape->horizon, tape->slot_of.at, count, nodes);
  EXTEND(g->heap, tape->slot_of, made.value_count);
  int *const last = last_uses(g->heap, &made, count, nodes);
  SEXP list = add_field(tape->list, name, new_fields(4));
  const size_t unused = write_instructions(tape, &made, last, list);
  for (size_t k = 0; k < count; k++) {
    nodes[k] = tape->slot_of.at[nodes[k]];
  }
  add_field(list, "outputs", ints_to_r(nodes, count));
  for (size_t k = 0; k < made.list.count; k++) {
    const int value = made.list.at[k].result;
    tape->slot_of.at[value] *= is_shared && last[value] == INT_MAX;
  }
  tape->slot_count = unused > tape->slot_count ? unused : tape->slot_count;
  tape->first_free = is_shared ? tape->slot_count : tape->first_free;
  void *const done[] = {nodes, last, made.list.at, made.operands.at, made.weights.at};
  for (size_t k = 0; k < sizeof(done) / sizeof(done[0]); k++) {
    heap_free(g->heap, done[k]);
  }
}

void add_section(TapeWriter *tape, const char *name, size_t count, const Expr *outputs) {
  write_section(tape, name, count, outputs, false);
}

void hoist_section(TapeWriter *tape, const char *name, size_t count, const Expr *roots,
                   unsigned kinds, size_t shown) {
  Graph *const g = tape->g;
  bool *const needed = heap_take(g->heap, g->nodes.count, sizeof(bool));
  for (size_t k = 0; k < count; k++) {
    needed[roots[k].node] = true;
  }
  Exprs hoisted = {0};
  for (size_t k = count - shown; k < count; k++) {
    PUSH(g->heap, hoisted, roots[k]);
  }
  for (int node = (int)g->nodes.count - 1; node > 0; node--) {
    if (needed[node] && !(node_at(g, node)->kinds & ~kinds)) {
      PUSH(g->heap, hoisted, (Expr){1, 0, node});
    } else if (needed[node]) {
      for (size_t k = 0; k < node_at(g, node)->count; k++) {
        needed[operand_at(g, node, k)] = true;
      }
    }
  }
  heap_free(g->heap, needed);
  write_section(tape, name, hoisted.count, hoisted.at, true);
}

void end_tape(TapeWriter *tape, SEXP parent, const char *name) {
  add_field(tape->list, "inputs", Rf_ScalarInteger((int)tape->input_count));
  add_field(tape->list, "slots", Rf_ScalarInteger((int)tape->slot_count));
  add_field(parent, name, without_spare_fields(tape->list));
  UNPROTECT(1);
  heap_free(tape->g->heap, tape->slot_of.at);
}
