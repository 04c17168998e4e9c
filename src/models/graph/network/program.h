// The statements that R has read (R/bugs-code.R), with their names looked up.
#ifndef PDMP_MODELS_GRAPH_NETWORK_PROGRAM_H
#define PDMP_MODELS_GRAPH_NETWORK_PROGRAM_H

#include "models/graph/expression/graph.h"
#include "models/graph/language/distribution.h"
#include "models/graph/language/functions.h"

// `MOST_DEPTH` bounds all recursion over syntax.
enum { MOST_LOOPS = 20, MOST_DEPTH = 2000 };

typedef enum {
  SYNTAX_EMPTY, // an index or a bound that is left out
  SYNTAX_NUMBER,
  SYNTAX_COUNTER,
  SYNTAX_VARIABLE, // its parts are its indices, if it has any
  SYNTAX_SUM,      // of its parts, each times its `sign`
  SYNTAX_RANGE,
  SYNTAX_LENGTH,
  SYNTAX_DIM,
  SYNTAX_CALL
} SyntaxForm;

typedef struct Syntax {
  SyntaxForm form;
  size_t index;      // of the counter or the variable
  unsigned counters; // a bit for each that it reads
  double number, sign;
  const char *name;
  const Function *function;
  size_t count;
  struct Syntax *parts;
} Syntax;

typedef struct {
  const char *place; // its line and text, for errors
  size_t loop_count;
  SEXP counters[MOST_LOOPS];
  Syntax *ranges;
  Syntax target, value;
  const Distribution *distribution; // NULL if it is deterministic
  Syntax parameters[MOST_PARAMETERS], limits[2];
  bool censors; // the limits are those of I(, )
} Statement;

static inline bool is_discrete(const Distribution *distribution) {
  return distribution->support == SUPPORT_INTEGER || distribution->support == SUPPORT_CATEGORY ||
         distribution->support == SUPPORT_COUNTS;
}

// One element of a variable that statements define. Its `instance` is counted from 1.
typedef struct {
  Expr value;
  int instance;
} Element;

typedef enum { UNTOUCHED, IN_PROGRESS, FINISHED } Progress;

typedef struct {
  const char *name;
  const double *data; // NULL if there is none
  SEXP data_dim;
  const Statement *declaration; // its `target` has the extents as indices
  Ints statements;
  Progress progress; // of what follows
  size_t rank, length, extent[MOST_RANK];
  Element *elements;
} Variable;

typedef struct {
  Statement *statements;
  Variable *variables;
  size_t statement_count, variable_count;
} Program;

// `spec` has `statements`, `declarations` in the same form, the names of all `variables`, and
// `data` with an element or NULL for each of those.
Program read_statements(Heap *heap, SEXP spec);

// A statement, at some values of its counters.
typedef struct {
  const Statement *statement;
  int counters[MOST_LOOPS];
} Scope;

__attribute__((noreturn, format(printf, 2, 3))) void fail_in(const Scope *scope, const char *format,
                                                             ...);

// As JAGS writes it: b[1,2].
typedef struct {
  char text[256];
} Name;

Name element_name(const Variable *variable, size_t element);

#endif
