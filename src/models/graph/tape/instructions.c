// A sum takes in the sums and products that nothing else uses. Instructions are sorted by block,
// then by depth, and then by operation. A long sum is added up block by block, so the slots of one
// block of rows can serve the next.
#include "models/graph/tape/instructions.h"

enum { BLOCK_INSTRUCTIONS = 1024, LONGEST_UNSPLIT = 16 };

// How a node is used, as flags.
enum { USED = 1, STANDS_ALONE = 2 };

// The block in the high bits, and the depth within it in the low ones. Ready values have 0.
typedef uint64_t Time;
enum { DEPTH_BITS = 28 };

typedef struct {
  Time block;
  double weight;
  int a, b;
} Product;

typedef struct {
  Graph *g;
  const int *ready;
  unsigned char *use;
  LIST(Time) times;
  LIST(Product) terms, pending;
  Instructions made;
} Ordering;

static bool is_taken_in(const Ordering *o, int node) {
  const Operation op = node_at(o->g, node)->op;
  return o->use[node] == USED && !o->ready[node] && (op == OP_LINEAR || op == OP_MULTIPLY);
}

static void mark_uses(Ordering *o, int last) {
  const Graph *const g = o->g;
  for (int node = last; node > 0; node--) {
    if (!o->use[node] || o->ready[node]) {
      continue;
    }
    const Node *const at = node_at(g, node);
    for (size_t k = 0; k < at->count; k++) {
      unsigned char *const use = &o->use[operand_at(g, node, k)];
      *use = *use || at->op != OP_LINEAR ? USED | STANDS_ALONE : USED;
    }
  }
}

static Time later(Time a, Time b) {
  return a > b ? a : b;
}

// Of the operands and weights that were pushed from those places on.
static void add_instruction(Ordering *o, Instruction instruction, Operation op, Time earliest) {
  Time time = earliest << DEPTH_BITS;
  for (size_t k = instruction.first_operand; k < o->made.operands.count; k++) {
    time = later(time, o->times.at[o->made.operands.at[k]]);
  }
  o->times.at[instruction.result] = ++time;
  instruction.key = time << 16 | (uint64_t)op << 8 | smaller((size_t)instruction.width, 0xff);
  PUSH(o->g->heap, o->made.list, instruction);
  pace(&o->g->pacer, 16);
}

static Instruction next_instruction(const Ordering *o, int result, size_t width) {
  return (Instruction){0, (uint32_t)o->made.operands.count, (uint32_t)o->made.weights.count, result,
                       (int)width};
}

static void add_sum(Ordering *o, int result, double offset, const Product *terms, size_t count,
                    Time earliest) {
  Heap *const heap = o->g->heap;
  const Instruction instruction = next_instruction(o, result, count);
  bool has_products = false;
  for (size_t k = 0; k < count; k++) {
    has_products |= terms[k].b != 0;
  }
  PUSH(heap, o->made.weights, offset);
  for (size_t k = 0; k < count; k++) {
    PUSH(heap, o->made.weights, terms[k].weight);
    PUSH(heap, o->made.operands, terms[k].a);
    if (has_products) {
      PUSH(heap, o->made.operands, terms[k].b);
    }
  }
  add_instruction(o, instruction, has_products ? OP_PRODUCTS : OP_LINEAR, earliest);
}

// Fills `terms`, and returns the constant.
static double gather_terms(Ordering *o, int root) {
  Graph *const g = o->g;
  double offset = 0;
  o->terms.count = 0;
  PUSH(g->heap, o->pending, (Product){0, 1, root, 0});
  while (o->pending.count > 0) {
    Product term = o->pending.at[--o->pending.count];
    const Node *const at = node_at(g, term.a);
    const bool opens = term.a == root || is_taken_in(o, term.a);
    if (opens && at->op == OP_LINEAR) {
      offset += term.weight * at->offset;
      for (size_t k = at->count; k-- > 0;) {
        PUSH(g->heap, o->pending,
             (Product){0, term.weight * weight_at(g, term.a, k), operand_at(g, term.a, k), 0});
      }
      continue;
    }
    if (opens) {
      term = (Product){0, term.weight, operand_at(g, term.a, 0), operand_at(g, term.a, 1)};
    }
    term.block = later(o->times.at[term.a], o->times.at[term.b]) >> DEPTH_BITS;
    PUSH(g->heap, o->terms, term);
  }
  return offset;
}

// A stable sort of records of `size` bytes that begin with their key, a byte at a time.
static inline void sort_by_key(Heap *heap, void *records, size_t count, size_t size) {
  uint64_t any = 0;
  uint64_t all = ~any;
  for (size_t k = 0; k < count; k++) {
    const uint64_t key = *(const uint64_t *)((const unsigned char *)records + k * size);
    any |= key;
    all &= key;
  }
  if (count < 2 || any == all) {
    return;
  }
  unsigned char *const spare = heap_resize(heap, NULL, count, size);
  unsigned char *from = records;
  unsigned char *to = spare;
  for (int shift = 0; shift < 64; shift += 8) {
    if (((any ^ all) >> shift & 0xff) == 0) {
      continue;
    }
    size_t starts[257] = {0};
    for (size_t k = 0; k < count; k++) {
      starts[1 + (*(const uint64_t *)(from + k * size) >> shift & 0xff)]++;
    }
    for (size_t k = 1; k < 256; k++) {
      starts[k] += starts[k - 1];
    }
    for (size_t k = 0; k < count; k++) {
      const size_t digit = *(const uint64_t *)(from + k * size) >> shift & 0xff;
      memcpy(to + starts[digit]++ * size, from + k * size, size);
    }
    unsigned char *const sorted = to;
    to = from;
    from = sorted;
  }
  if (from == spare) {
    memcpy(records, spare, count * size);
  }
  heap_free(heap, spare);
}

// Each long block's terms give way to their partial sum.
static void add_linear_node(Ordering *o, int node, Time earliest) {
  const double offset = gather_terms(o, node);
  Product *const terms = o->terms.at;
  size_t count = o->terms.count;
  if (count > LONGEST_UNSPLIT) {
    sort_by_key(o->g->heap, terms, count, sizeof(Product));
  }
  if (count > LONGEST_UNSPLIT && terms[0].block != terms[count - 1].block) {
    size_t kept = 0;
    size_t first = 0;
    for (size_t end = 1; end <= count; end++) {
      if (end - first > LONGEST_UNSPLIT &&
          (end == count || terms[end].block != terms[end - 1].block)) {
        const int partial = (int)o->times.count;
        PUSH(o->g->heap, o->times, 0);
        add_sum(o, partial, 0, terms + first, end - first, 0);
        terms[kept++] = (Product){0, 1, partial, 0};
        first = end;
      }
    }
    memmove(terms + kept, terms + first, (count - first) * sizeof(Product));
    count = kept + count - first;
  }
  add_sum(o, node, offset, terms, count, earliest);
}

Instructions order_instructions(Graph *g, size_t horizon, const int *ready, size_t count,
                                const int *outputs) {
  Ordering o = {.g = g, .ready = ready, .use = heap_take(g->heap, g->nodes.count, 1)};
  o.times.at = heap_take(g->heap, g->nodes.count, sizeof(Time));
  o.times.count = o.times.capacity = g->nodes.count;
  int last = 0;
  for (size_t k = 0; k < count; k++) {
    o.use[outputs[k]] = USED | STANDS_ALONE;
    last = outputs[k] > last ? outputs[k] : last;
  }
  mark_uses(&o, last);
  size_t seen = 0;
  for (int node = 1; node <= last; node++) {
    if (!o.use[node] || ready[node] || is_taken_in(&o, node)) {
      continue;
    }
    const Node *const at = node_at(g, node);
    const Time earliest = (size_t)node < horizon ? seen++ / BLOCK_INSTRUCTIONS : 0;
    if (at->op == OP_INPUT) {
      fail("A tape lacks one of its inputs. This is a fault of pdmpsplit.");
    } else if (at->op == OP_LINEAR) {
      add_linear_node(&o, node, earliest);
    } else {
      const Instruction instruction = next_instruction(&o, node, at->count);
      for (size_t k = 0; k < at->count; k++) {
        PUSH(g->heap, o.made.operands, operand_at(g, node, k));
      }
      add_instruction(&o, instruction, at->op, earliest);
    }
  }
  o.made.value_count = o.times.count;
  void *const done[] = {o.use, o.times.at, o.terms.at, o.pending.at};
  for (size_t k = 0; k < sizeof(done) / sizeof(done[0]); k++) {
    heap_free(g->heap, done[k]);
  }
  sort_by_key(g->heap, o.made.list.at, o.made.list.count, sizeof(Instruction));
  return o.made;
}
