// The nodes behind expressions, for the passes that walk them.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_GRAPH_H
#define PDMP_MODELS_GRAPH_EXPRESSION_GRAPH_H

#include "models/graph/expression/expression.h"
#include "models/graph/expression/heap.h"

// The kinds of input. A node carries those of all inputs that it depends on.
enum {
  ON_CONTINUOUS = 1,
  ON_DISCRETE = 2,
  ON_RANDOM = 4,
  ON_HYPERPARAMETER = 8,
  ON_REFERENCE = 16, // a number of the map that is fixed while chains run
  ON_SLOPE = 32,     // a gradient that is passed back through the map
  ON_SWITCH = 64,    // see map/switches.h
  ON_WHOLE = ON_DISCRETE | ON_SWITCH,
  ON_CONDITION = ON_HYPERPARAMETER | ON_SWITCH, // all that the map is conditional on
  ON_ANYTHING = 127
};

typedef struct {
  Range range;
  double offset; // of a linear node; for an input, a label that its maker chose
  uint32_t first, count;
  int first_user, next_user; // see intern()
  uint8_t op, kinds, user_count;
} Node;

typedef LIST(Expr) Exprs;

typedef struct {
  uint32_t hash;
  int node;
} HashSlot;

struct Graph {
  Heap *heap;
  Pacer pacer;
  LIST(Node) nodes;
  Ints operands;
  Doubles weights; // one for each operand
  size_t most_nodes;
  HashSlot *slots;
  size_t slot_count, hashed_count;
  Exprs sorted; // for sum_of()
  unsigned char *temporary;
  size_t temporary_used, temporary_size;
  Ints visits, stack; // for find_inputs()
  int visit;
  bool picked_nothing; // a constant index has chosen no option, or one that is NaN
};

Graph *new_graph(Heap *heap, size_t most_nodes);

Expr new_input(Graph *g, unsigned kind, size_t label, Range range);

static inline const Node *node_at(const Graph *g, int node) {
  return &g->nodes.at[node];
}

static inline int operand_at(const Graph *g, int node, size_t which) {
  return g->operands.at[g->nodes.at[node].first + which];
}

static inline double weight_at(const Graph *g, int node, size_t which) {
  return g->weights.at[g->nodes.at[node].first + which];
}

static inline bool depends_on(const Graph *g, Expr a, unsigned kinds) {
  return (g->nodes.at[a.node].kinds & kinds) != 0;
}

static inline size_t input_label(const Graph *g, int node) {
  return (size_t)g->nodes.at[node].offset;
}

// A node whose value is that of the expression, and the way back.
int node_of(Graph *g, Expr a);
Expr expr_of(const Graph *g, int node);

static inline Expr operand_expr(const Graph *g, int node, size_t which) {
  return expr_of(g, operand_at(g, node, which));
}

// With no simplification. The node is new, unless an equal one exists.
Expr operation_node(Graph *g, Operation op, size_t count, const Expr *operands);

// Gives every node the kinds of its inputs again, after some of those have changed.
void renew_kinds(Graph *g);

// Adds to `found` the input nodes of these kinds that some of the `roots` depend on, each once.
// Returns the number of nodes on the way.
size_t find_inputs(Graph *g, size_t count, const Expr *roots, unsigned kinds, Ints *found);

void *temporary_room(Graph *g, size_t count, size_t size);

// Releasing a mark frees the temporaries that were taken since.
typedef struct {
  const unsigned char *block;
  size_t used;
} Mark;

static inline Mark mark_temporaries(const Graph *g) {
  return (Mark){g->temporary, g->temporary_used};
}

static inline void release_temporaries(Graph *g, Mark mark) {
  g->temporary_used = mark.block == g->temporary ? mark.used : 0;
}

// Many sums that grow side by side. A sum is the place of its last term, or 0 while it is empty.
typedef struct {
  double scale;
  int node, earlier;
} Summand;

typedef struct {
  LIST(Summand) summands;
  Exprs gathered;
} Sums;

void add_to_sum(Graph *g, Sums *sums, int *sum, Expr term);
Expr finish_sum(Graph *g, Sums *sums, int sum);

#endif
