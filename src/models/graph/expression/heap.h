// Memory for reading a model. Its arrays grow to sizes that nobody knows in advance, so R's
// allocator would copy them and collect garbage all the while. with_heap() frees all of it, even
// after an error or an interrupt.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_HEAP_H
#define PDMP_MODELS_GRAPH_EXPRESSION_HEAP_H

#include "r/memory.h"

typedef struct Heap Heap;

SEXP with_heap(SEXP (*work)(Heap *heap, SEXP argument), SEXP argument);

// Zeroed.
__attribute__((returns_nonnull)) void *heap_take(Heap *heap, size_t count, size_t size);
// The block may be NULL in both. What a block gains is not zeroed.
__attribute__((returns_nonnull)) void *heap_resize(Heap *heap, void *block, size_t count,
                                                   size_t size);
void heap_free(Heap *heap, void *block);

Allocator heap_allocator(Heap *heap);

// A growing array, which starts as {0}.
#define LIST(Type)                                                                                 \
  struct {                                                                                         \
    Type *at;                                                                                      \
    size_t count, capacity;                                                                        \
  }

#define RESERVE(heap, list, needed)                                                                \
  do {                                                                                             \
    if ((needed) > (list).capacity || !(list).at) {                                                \
      (list).capacity = 2 * (needed) + 6;                                                          \
      (list).at = heap_resize(heap, (list).at, (list).capacity, sizeof(*(list).at));               \
    }                                                                                              \
  } while (0)

#define PUSH(heap, list, ...)                                                                      \
  do {                                                                                             \
    const __typeof__(*(list).at) pushed = __VA_ARGS__;                                             \
    RESERVE(heap, list, (list).count + 1);                                                         \
    (list).at[(list).count++] = pushed;                                                            \
  } while (0)

// Lengthens a list with zeros.
#define EXTEND(heap, list, length)                                                                 \
  do {                                                                                             \
    RESERVE(heap, list, length);                                                                   \
    if ((length) > (list).count) {                                                                 \
      memset((list).at + (list).count, 0, ((length) - (list).count) * sizeof(*(list).at));         \
      (list).count = (length);                                                                     \
    }                                                                                              \
  } while (0)

typedef LIST(int) Ints;
typedef LIST(double) Doubles;

SEXP ints_to_r(const int *values, size_t count);
SEXP doubles_to_r(const double *values, size_t count);

// Adds an element to a named list that was made with room to spare, and returns the element.
SEXP new_fields(size_t most);
SEXP add_field(SEXP list, const char *name, SEXP value);
SEXP without_spare_fields(SEXP list);

#endif
