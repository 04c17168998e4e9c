// Memory for code that must not call R. R owns it all the same, so nothing is ever freed, and an
// error or an interrupt leaks nothing. Only set-up allocates, and only on R's thread.
#ifndef PDMP_CORE_ALLOCATOR_H
#define PDMP_CORE_ALLOCATOR_H

#include "simd/kernels.h"
#include "simd/pacer.h"

typedef struct {
  void *(*take)(void *context, size_t count, size_t size);
  void *context;
} Allocator;

// Zeroed and aligned. It does not return if there is too little.
static inline void *allocate(Allocator allocator, size_t count, size_t size) {
  return allocator.take(allocator.context, count, size);
}

// A whole PADDING of zeros follows, because the last column of an image may start anywhere and is
// read in whole vectors.
static inline double *allocate_vector(Allocator allocator, size_t length) {
  return allocate(allocator, length + PADDING, sizeof(double));
}

// What a model needs to set itself up: memory for as long as the target is open, memory for the
// set-up alone, and a way to be interrupted.
typedef struct {
  Allocator lasting, temporary;
  Pacer pacer;
} Resources;

#endif
