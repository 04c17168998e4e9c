#include "models/graph/network/program.h"

#include <stdarg.h>
#include <stdio.h>

void fail_in(const Scope *scope, const char *format, ...) {
  char cause[320];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof(cause), format, arguments);
  va_end(arguments);
  char counters[96] = "";
  for (size_t k = 0; k < scope->statement->loop_count && scope->counters[k] != NA_INTEGER; k++) {
    const size_t used = strlen(counters);
    (void)snprintf(counters + used, sizeof(counters) - used, "%s%s = %d", k == 0 ? ", at " : ", ",
                   CHAR(PRINTNAME(scope->statement->counters[k])), scope->counters[k]);
  }
  fail("%s%s: %s", scope->statement->place, counters, cause);
}

Name element_name(const Variable *variable, size_t element) {
  Name name;
  size_t used = (size_t)snprintf(name.text, sizeof(name.text), "%.150s", variable->name);
  for (size_t k = 0; variable->length > 1 && k < variable->rank; k++) {
    used += (size_t)snprintf(name.text + used, sizeof(name.text) - used, "%c%d%s", k ? ',' : '[',
                             (int)(element % variable->extent[k]) + 1,
                             k + 1 == variable->rank ? "]" : "");
    element /= variable->extent[k];
  }
  return name;
}

typedef struct {
  Heap *heap;
  SEXP numbers; // an environment, with the number of each variable
  Scope scope;
  size_t visible; // the counters in scope
} Reader;

static bool is_call_of(SEXP code, const char *name) {
  return TYPEOF(code) == LANGSXP && CAR(code) == Rf_install(name);
}

static Syntax read_name(const Reader *reader, SEXP symbol) {
  for (size_t k = reader->visible; k-- > 0;) {
    if (reader->scope.statement->counters[k] == symbol) {
      return (Syntax){.form = SYNTAX_COUNTER, .index = k, .counters = 1U << k};
    }
  }
  if (TYPEOF(symbol) != SYMSXP) {
    fail_damaged("statements", "indices of names");
  }
  SEXP number = Rf_eval(symbol, reader->numbers);
  return (Syntax){.form = SYNTAX_VARIABLE, .index = (size_t)INTEGER(number)[0]};
}

static bool is_binary_sum(SEXP code) {
  return (is_call_of(code, "+") || is_call_of(code, "-")) && Rf_length(code) == 3;
}

// NOLINTBEGIN(misc-no-recursion): bounded by MOST_DEPTH.
static Syntax read_syntax(const Reader *reader, SEXP code, size_t depth);

static Syntax read_sum(const Reader *reader, SEXP code, size_t depth) {
  Syntax sum = {.form = SYNTAX_SUM, .count = 1};
  for (SEXP rest = code; is_binary_sum(rest); rest = CADR(rest)) {
    sum.count++;
  }
  sum.parts = heap_take(reader->heap, sum.count, sizeof(Syntax));
  for (size_t k = sum.count; k-- > 0; code = k > 0 ? CADR(code) : code) {
    sum.parts[k] = read_syntax(reader, k > 0 ? CADDR(code) : code, depth + 1);
    sum.parts[k].sign = k > 0 && is_call_of(code, "-") ? -1 : 1;
    sum.counters |= sum.parts[k].counters;
  }
  return sum;
}

static Syntax read_call(const Reader *reader, SEXP code, size_t depth) {
  const bool is_index = is_call_of(code, "[");
  SEXP arguments = is_index ? CDDR(code) : CDR(code);
  Syntax call = is_index ? read_name(reader, CADR(code)) : (Syntax){.form = SYNTAX_CALL};
  call.name = CHAR(PRINTNAME(CAR(code)));
  call.count = (size_t)Rf_length(arguments);
  if (call.form == SYNTAX_COUNTER || (is_index && call.count > MOST_RANK)) {
    fail_in(&reader->scope, "a counter takes no index, and an array at most %d.", MOST_RANK);
  } else if (is_call_of(code, ":") && call.count == 2) {
    call.form = SYNTAX_RANGE;
  } else if ((is_call_of(code, "length") || is_call_of(code, "dim")) && call.count == 1) {
    call.form = is_call_of(code, "dim") ? SYNTAX_DIM : SYNTAX_LENGTH;
  } else if (!is_index) {
    call.function = find_function(call.name, call.count, heap_allocator(reader->heap));
    if (!call.function) {
      fail_in(&reader->scope, "there is no function `%s` of %d arguments.", call.name,
              (int)call.count);
    }
  }
  call.parts = heap_take(reader->heap, call.count, sizeof(Syntax));
  for (size_t k = 0; k < call.count; k++, arguments = CDR(arguments)) {
    call.parts[k] = read_syntax(reader, CAR(arguments), depth + 1);
    call.counters |= call.parts[k].counters;
  }
  return call;
}

static Syntax read_syntax(const Reader *reader, SEXP code, size_t depth) {
  if (depth > MOST_DEPTH) {
    fail_in(&reader->scope, "it is nested over %d deep.", MOST_DEPTH);
  }
  if (code == R_MissingArg || Rf_isNull(code)) {
    return (Syntax){.form = SYNTAX_EMPTY};
  }
  if (TYPEOF(code) == SYMSXP) {
    return read_name(reader, code);
  }
  if (TYPEOF(code) != LANGSXP || TYPEOF(CAR(code)) != SYMSXP) {
    return (Syntax){.form = SYNTAX_NUMBER, .number = *as_doubles(code, "statements", 1)};
  }
  return is_binary_sum(code) ? read_sum(reader, code, depth) : read_call(reader, code, depth);
}
// NOLINTEND(misc-no-recursion)

static size_t list_length(SEXP list, const char *name) {
  if (!Rf_isNull(list) && TYPEOF(list) != VECSXP) {
    fail_damaged(name, "a list");
  }
  return (size_t)Rf_xlength(list);
}

static void read_distribution(const Reader *reader, SEXP list, Statement *statement) {
  const char *const name = as_string(field(list, "distribution"), "distribution");
  SEXP arguments = field(list, "arguments");
  const size_t count = list_length(arguments, "arguments");
  statement->distribution = find_distribution(name);
  if (!statement->distribution || statement->distribution->parameter_count != count) {
    fail_in(&reader->scope, "there is no distribution `%s` of %d parameters.", name, (int)count);
  }
  for (size_t k = 0; k < count; k++) {
    statement->parameters[k] = read_syntax(reader, VECTOR_ELT(arguments, (R_xlen_t)k), 0);
  }
  statement->limits[0] = read_syntax(reader, field(list, "lower"), 0);
  statement->limits[1] = read_syntax(reader, field(list, "upper"), 0);
  statement->censors = Rf_asLogical(field(list, "censors")) == TRUE;
}

static void read_statement(Heap *heap, SEXP numbers, SEXP list, Statement *statement) {
  Reader reader = {heap, numbers, {statement, {NA_INTEGER}}, 0};
  statement->place = as_string(field(list, "place"), "place");
  SEXP loops = field(list, "loops");
  if (list_length(loops, "loops") > MOST_LOOPS) {
    fail_in(&reader.scope, "it lies in over %d loops.", MOST_LOOPS);
  }
  statement->loop_count = list_length(loops, "loops");
  statement->ranges = heap_take(heap, statement->loop_count, sizeof(Syntax));
  for (; reader.visible < statement->loop_count; reader.visible++) {
    SEXP loop = VECTOR_ELT(loops, (R_xlen_t)reader.visible);
    statement->counters[reader.visible] = Rf_install(as_string(field(loop, "counter"), "counter"));
    statement->ranges[reader.visible] = read_syntax(&reader, field(loop, "range"), 0);
  }
  statement->target = read_syntax(&reader, field(list, "target"), 0);
  if (statement->target.form != SYNTAX_VARIABLE) {
    fail_in(&reader.scope, "its left side must be a variable, and not a loop's counter.");
  }
  statement->value = read_syntax(&reader, field(list, "value"), 0);
  if (!Rf_isNull(field(list, "distribution"))) {
    read_distribution(&reader, list, statement);
  }
}

static Statement *read_all(Heap *heap, SEXP numbers, SEXP list, size_t count) {
  Statement *const statements = heap_take(heap, count, sizeof(Statement));
  for (size_t k = 0; k < count; k++) {
    read_statement(heap, numbers, VECTOR_ELT(list, (R_xlen_t)k), &statements[k]);
  }
  return statements;
}

Program read_statements(Heap *heap, SEXP spec) {
  SEXP names = field(spec, "variables");
  SEXP data = field(spec, "data");
  Program program = {.variable_count = list_length(data, "data"),
                     .statement_count = list_length(field(spec, "statements"), "statements")};
  if (TYPEOF(names) != STRSXP || (size_t)Rf_xlength(names) != program.variable_count) {
    fail_damaged("variables", "a name for each element of the data");
  }
  SEXP numbers = PROTECT(R_NewEnv(R_EmptyEnv, TRUE, 0));
  program.variables = heap_take(heap, program.variable_count, sizeof(Variable));
  for (size_t k = 0; k < program.variable_count; k++) {
    SEXP values = VECTOR_ELT(data, (R_xlen_t)k);
    SEXP symbol = Rf_installTrChar(STRING_ELT(names, (R_xlen_t)k));
    const size_t length = (size_t)Rf_xlength(values);
    program.variables[k] =
        (Variable){.name = CHAR(PRINTNAME(symbol)),
                   .data = Rf_isNull(values) ? NULL : as_doubles(values, "data", length),
                   .data_dim = Rf_getAttrib(values, R_DimSymbol),
                   .length = length};
    Rf_defineVar(symbol, PROTECT(Rf_ScalarInteger((int)k)), numbers);
    UNPROTECT(1);
  }
  program.statements = read_all(heap, numbers, field(spec, "statements"), program.statement_count);
  for (size_t k = 0; k < program.statement_count; k++) {
    PUSH(heap, program.variables[program.statements[k].target.index].statements, (int)k);
  }
  const size_t declared = list_length(field(spec, "declarations"), "declarations");
  const Statement *const declarations =
      read_all(heap, numbers, field(spec, "declarations"), declared);
  for (size_t k = 0; k < declared; k++) {
    program.variables[declarations[k].target.index].declaration = &declarations[k];
  }
  UNPROTECT(1);
  return program;
}
