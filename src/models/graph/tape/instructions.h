// The instructions of one section, in the order in which they run.
#ifndef PDMP_MODELS_GRAPH_TAPE_INSTRUCTIONS_H
#define PDMP_MODELS_GRAPH_TAPE_INSTRUCTIONS_H

#include "models/graph/expression/graph.h"

// Its result and operands are values, which are the graph's nodes and then some partial sums.
// Value 0 is the number 1. Instructions with one key form a run.
typedef struct {
  uint64_t key;
  uint32_t first_operand, first_weight;
  int result, width;
} Instruction;

typedef struct {
  LIST(Instruction) list;
  Ints operands;
  Doubles weights;
  size_t value_count;
} Instructions;

static inline Operation instruction_op(const Instruction *instruction) {
  return (Operation)(instruction->key >> 8 & 0xff);
}

// All that the `outputs` need, other than the nodes that are `ready`.
Instructions order_instructions(Graph *g, size_t horizon, const int *ready, size_t count,
                                const int *outputs);

#endif
