// Lets long work on R's thread be interrupted. The glue supplies `check`, which may not return, so
// the work must own no memory. Nothing that runs in a step has a pacer.
#ifndef PDMP_SIMD_PACER_H
#define PDMP_SIMD_PACER_H

#include <stddef.h>

typedef struct {
  void (*check)(void);
  size_t work; // since the last check
} Pacer;

// Work is counted in numbers read, and this many take from 0.1 to 10 ms.
enum { WORK_PER_CHECK = 1 << 20 };

static inline void pace(Pacer *pacer, size_t work) {
  pacer->work += work;
  if (pacer->work >= WORK_PER_CHECK) {
    pacer->work = 0;
    pacer->check();
  }
}

#endif
