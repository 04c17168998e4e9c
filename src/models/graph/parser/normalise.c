// Copies expressions, from the parser or from R code, into the form that a program holds. Most
// calls need only a look at their count of arguments. The rest go to a function in R, from the
// leaves up, so that R never recurses.
#include "models/graph/entry_points.h"
#include "models/graph/parser/nesting.h"

// A rewritten call may hold an argument twice, so nested ones could grow exponentially.
enum { MAX_REWRITTEN_NODES = 100000, MAX_CODE_NODES = 100000000 };

typedef struct {
  SEXP symbols;            // of all known functions
  const int *least, *most; // the counts of unnamed arguments with which each stays as it is
  SEXP rewrite;            // gives the code that replaces its argument, or fails
  bool too_large;
} Reader;

static R_xlen_t find_function(const Reader *reader, SEXP head) {
  for (R_xlen_t i = 0, count = XLENGTH(reader->symbols); i < count; i++) {
    if (VECTOR_ELT(reader->symbols, i) == head) {
      return i;
    }
  }
  return -1;
}

// NOLINTBEGIN(misc-no-recursion): `levels` bounds the depth.
static bool fits(SEXP code, int levels, int *nodes) {
  if (levels == 0 || --*nodes < 0) {
    return false;
  }
  for (SEXP cell = code; TYPEOF(cell) == LANGSXP || TYPEOF(cell) == LISTSXP; cell = CDR(cell)) {
    if (!fits(CAR(cell), levels - 1, nodes)) {
      return false;
    }
  }
  return true;
}

// The code is quoted, so that R passes it on and does not run it.
static SEXP rewritten(Reader *reader, SEXP code, int levels) {
  SEXP quoted = PROTECT(Rf_lang2(Rf_install("quote"), code));
  SEXP result = Rf_eval(PROTECT(Rf_lang2(reader->rewrite, quoted)), R_BaseEnv);
  UNPROTECT(2);
  int nodes = MAX_REWRITTEN_NODES;
  reader->too_large |= !fits(result, levels, &nodes);
  return result;
}

static SEXP normalise(Reader *reader, SEXP code, int levels);

static SEXP normalise_call(Reader *reader, SEXP code, R_xlen_t function, int levels) {
  bool is_indexed = CAR(code) == R_BracketSymbol, is_plain = true;
  SEXP call = PROTECT(Rf_lang1(CAR(code))), last = call;
  int count = 0;
  for (SEXP cell = CDR(code); cell != R_NilValue && !reader->too_large; cell = CDR(cell)) {
    bool is_empty = CAR(cell) == R_MissingArg;
    SEXP argument = is_empty ? R_MissingArg : normalise(reader, CAR(cell), levels - 1);
    last = SETCDR(last, Rf_cons(argument, R_NilValue));
    SET_TAG(last, TAG(cell));
    is_plain &= TAG(cell) == R_NilValue && (!is_empty || (is_indexed && count > 0));
    count++;
  }
  is_plain &= count >= reader->least[function] && count <= reader->most[function] &&
              (!is_indexed || TYPEOF(CADR(call)) == SYMSXP);
  SEXP result = is_plain || reader->too_large ? call : rewritten(reader, call, levels);
  UNPROTECT(1);
  return result;
}

static bool is_number(SEXP code) {
  return (TYPEOF(code) == REALSXP || TYPEOF(code) == INTSXP || TYPEOF(code) == LGLSXP) &&
         XLENGTH(code) == 1 && !Rf_isObject(code) && !ISNAN(Rf_asReal(code));
}

static SEXP normalise(Reader *reader, SEXP code, int levels) {
  if (levels == 0) {
    reader->too_large = true;
    return R_NilValue;
  }
  if (TYPEOF(code) == SYMSXP && code != R_MissingArg) {
    return code;
  }
  if (is_number(code)) {
    return Rf_ScalarReal(Rf_asReal(code));
  }
  R_xlen_t function = TYPEOF(code) == LANGSXP ? find_function(reader, CAR(code)) : -1;
  return function < 0 ? rewritten(reader, code, levels)
                      : normalise_call(reader, code, function, levels);
}
// NOLINTEND(misc-no-recursion)

// Returns the list `codes` in normal form and without names, or NULL if one is past the limits.
SEXP pdmp_normalise_code(SEXP codes, SEXP functions, SEXP rewrite) {
  SEXP symbols = field(functions, "symbols");
  SEXP least = field(functions, "least"), most = field(functions, "most");
  if (TYPEOF(codes) != VECSXP || TYPEOF(symbols) != VECSXP || TYPEOF(least) != INTSXP ||
      TYPEOF(most) != INTSXP || XLENGTH(least) != XLENGTH(symbols) ||
      XLENGTH(most) != XLENGTH(symbols)) {
    fail_damaged("functions", "a table of symbols and counts");
  }
  Reader reader = {symbols, INTEGER(least), INTEGER(most), rewrite, false};
  SEXP result = PROTECT(Rf_allocVector(VECSXP, XLENGTH(codes)));
  for (R_xlen_t i = 0; i < XLENGTH(codes) && !reader.too_large; i++) {
    SET_VECTOR_ELT(result, i, normalise(&reader, VECTOR_ELT(codes, i), MAX_EXPRESSION_DEPTH));
  }
  UNPROTECT(1);
  return reader.too_large ? R_NilValue : result;
}

// Whether R code is safe to deparse. A loop and its braces take two levels, and a statement three.
SEXP pdmp_is_shallow(SEXP code) {
  int nodes = MAX_CODE_NODES;
  return Rf_ScalarLogical(fits(code, MAX_EXPRESSION_DEPTH + 2 * MAX_LOOP_DEPTH + 3, &nodes));
}
