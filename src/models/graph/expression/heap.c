#include "models/graph/expression/heap.h"

#include <stdlib.h>

// The head of a block, in a ring of all blocks.
typedef struct Block {
  struct Block *before, *after;
} Block;

struct Heap {
  Block ring;
  SEXP (*work)(Heap *heap, SEXP argument);
  SEXP argument;
};

static size_t block_bytes(size_t count, size_t size) {
  if ((double)count * (double)size > 0.5 * (double)R_XLEN_T_MAX) {
    fail("The model is too large to read.");
  }
  return sizeof(Block) + count * size;
}

static void *linked(Heap *heap, Block *block) {
  if (!block) {
    fail("There is too little memory to read the model.");
  }
  *block = (Block){&heap->ring, heap->ring.after};
  block->before->after = block->after->before = block;
  return block + 1;
}

void *heap_take(Heap *heap, size_t count, size_t size) {
  void *const block = linked(heap, calloc(1, block_bytes(count, size)));
  prefer_huge_pages(block, count * size);
  return block;
}

void *heap_resize(Heap *heap, void *block, size_t count, size_t size) {
  if (!block) {
    return linked(heap, malloc(block_bytes(count, size)));
  }
  Block *const moved = realloc((Block *)block - 1, block_bytes(count, size));
  if (!moved) {
    return linked(heap, NULL);
  }
  moved->before->after = moved->after->before = moved;
  return moved + 1;
}

void heap_free(Heap *heap, void *block) {
  (void)heap;
  if (block) {
    Block *const head = (Block *)block - 1;
    head->before->after = head->after;
    head->after->before = head->before;
    free(head);
  }
}

static void *take(void *heap, size_t count, size_t size) {
  return heap_take(heap, count, size);
}

Allocator heap_allocator(Heap *heap) {
  return (Allocator){take, heap};
}

static SEXP run(void *data) {
  Heap *const heap = data;
  return heap->work(heap, heap->argument);
}

static void free_all(void *data) {
  const Heap *const heap = data;
  for (Block *block = heap->ring.after; block != &heap->ring;) {
    Block *const next = block->after;
    free(block);
    block = next;
  }
}

SEXP with_heap(SEXP (*work)(Heap *heap, SEXP argument), SEXP argument) {
  Heap heap = {{&heap.ring, &heap.ring}, work, argument};
  return R_ExecWithCleanup(run, &heap, free_all, &heap);
}

SEXP ints_to_r(const int *values, size_t count) {
  SEXP vector = Rf_allocVector(INTSXP, (R_xlen_t)count);
  if (count > 0) {
    memcpy(INTEGER(vector), values, count * sizeof(int));
  }
  return vector;
}

SEXP doubles_to_r(const double *values, size_t count) {
  SEXP vector = new_doubles(count);
  if (count > 0) {
    memcpy(REAL(vector), values, count * sizeof(double));
  }
  return vector;
}

SEXP new_fields(size_t most) {
  SEXP list = PROTECT(Rf_allocVector(VECSXP, (R_xlen_t)most));
  Rf_setAttrib(list, R_NamesSymbol, Rf_allocVector(STRSXP, (R_xlen_t)most));
  UNPROTECT(1);
  return list;
}

static R_xlen_t used_fields(SEXP list) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  R_xlen_t used = 0;
  while (used < Rf_xlength(list) && STRING_ELT(names, used) != R_BlankString) {
    used++;
  }
  return used;
}

SEXP add_field(SEXP list, const char *name, SEXP value) {
  const R_xlen_t place = used_fields(list);
  SET_VECTOR_ELT(list, place, value);
  SEXP label = PROTECT(Rf_mkChar(name));
  SET_STRING_ELT(Rf_getAttrib(list, R_NamesSymbol), place, label);
  UNPROTECT(1);
  return value;
}

SEXP without_spare_fields(SEXP list) {
  return Rf_xlengthgets(list, used_fields(list));
}
