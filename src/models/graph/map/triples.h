// A hash table that numbers triples of whole numbers, from 0, in the order of their first use.
#ifndef PDMP_MODELS_GRAPH_MAP_TRIPLES_H
#define PDMP_MODELS_GRAPH_MAP_TRIPLES_H

#include "models/graph/expression/graph.h"

// `sum` is for the user (see Sums).
typedef struct {
  int row, column, tag;
  int sum;
} Triple;

typedef struct {
  LIST(Triple) list;
  int *slots; // places in the list, from 1
  size_t slot_count;
} Triples;

static inline int *triple_slot(const Triples *triples, int row, int column, int tag) {
  const uint64_t key =
      (((uint64_t)row * COUNTER_INCREMENT + (uint64_t)column) * COUNTER_INCREMENT + (uint64_t)tag) *
      COUNTER_INCREMENT;
  for (size_t place = (size_t)(key >> 32);; place++) {
    int *const slot = &triples->slots[place & (triples->slot_count - 1)];
    const Triple *const found = *slot ? &triples->list.at[*slot - 1] : NULL;
    if (!found || (found->row == row && found->column == column && found->tag == tag)) {
      return slot;
    }
  }
}

// It is added if it is new. The pointer lasts until the next one is.
static inline Triple *find_triple(Heap *heap, Triples *triples, int row, int column, int tag) {
  if (2 * triples->list.count >= triples->slot_count) {
    heap_free(heap, triples->slots);
    triples->slot_count = triples->slot_count ? 4 * triples->slot_count : 256;
    triples->slots = heap_take(heap, triples->slot_count, sizeof(int));
    for (size_t k = 0; k < triples->list.count; k++) {
      const Triple old = triples->list.at[k];
      *triple_slot(triples, old.row, old.column, old.tag) = (int)k + 1;
    }
  }
  int *const slot = triple_slot(triples, row, column, tag);
  if (!*slot) {
    PUSH(heap, triples->list, (Triple){row, column, tag, 0});
    *slot = (int)triples->list.count;
  }
  return &triples->list.at[*slot - 1];
}

// An entry of a symmetric matrix.
static inline Triple *find_pair(Heap *heap, Triples *triples, int a, int b, int tag) {
  return find_triple(heap, triples, a > b ? a : b, a > b ? b : a, tag);
}

static inline void free_triples(Heap *heap, Triples *triples) {
  heap_free(heap, triples->list.at);
  heap_free(heap, triples->slots);
  *triples = (Triples){0};
}

#endif
