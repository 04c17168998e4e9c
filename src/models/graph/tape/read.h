// A tape from R, checked so that no run can reach outside its arrays.
#ifndef PDMP_MODELS_GRAPH_TAPE_READ_H
#define PDMP_MODELS_GRAPH_TAPE_READ_H

#include "models/graph/tape/tape.h"
#include "r/api.h"

typedef struct {
  SEXP list;
  size_t input_count, slot_count;
} Tape;

Tape read_tape(SEXP list);

// It shares R's memory. It must have `outputs` outputs, unless that is ANY_COUNT.
#define ANY_COUNT SIZE_MAX
Section read_section(const Tape *tape, const char *name, size_t outputs);

#endif
