// Reads the blocks, loops and statements of a model's text. The result is a list of the entries of
// the blocks `var`, `data` and `model`. An entry has a `line`, a `text` and the `code` that R would
// make of it, and a loop's entry has its counter as `code`, a `range` and the entries of a `body`.
#include "models/graph/entry_points.h"
#include "models/graph/parser/nesting.h"
#include "models/graph/parser/parser.h"

#include <limits.h>

enum { ENTRY_LINE, ENTRY_TEXT, ENTRY_CODE, ENTRY_RANGE, ENTRY_BODY };

// For the statement that has just been read.
static SEXP new_entry(const Parser *parser, SEXP code) {
  static const char *names[] = {"line", "text", "code", "range", "body", ""};
  PROTECT(code);
  SEXP entry = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(entry, ENTRY_LINE, Rf_ScalarInteger(parser->statement.line));
  SET_VECTOR_ELT(entry, ENTRY_TEXT, statement_text(parser));
  SET_VECTOR_ELT(entry, ENTRY_CODE, code);
  UNPROTECT(2);
  return entry;
}

static SEXP append(SEXP last, SEXP entry) {
  return SETCDR(last, Rf_cons(entry, R_NilValue));
}

// Words such as `data` and `T` are also names of variables, so the next token decides.
static bool at_word(const Parser *parser, const char *word, const char *follower) {
  return token_is(parser->token, word) && token_is(next_token(parser->token), follower);
}

static void expect_name(const Parser *parser, const char *expected) {
  if (parser->token.type != TOKEN_NAME) {
    fail_expected(parser, expected);
  }
}

// Bounds are joined to their distribution by %_%, as they are in an R function.
static SEXP parse_distribution(Parser *parser) {
  expect_name(parser, "a distribution");
  SEXP code = PROTECT(parse_operand(parser));
  if (accept_token(parser, "%_%") || at_word(parser, "T", "(") || at_word(parser, "I", "(") ||
      at_word(parser, "C", "(")) {
    SEXP bounds = PROTECT(parse_operand(parser));
    code = Rf_lang3(Rf_install("%_%"), code, bounds);
    UNPROTECT(1);
  }
  UNPROTECT(1);
  return code;
}

static SEXP parse_relation(Parser *parser) {
  if (at_word(parser, "if", "(") || at_word(parser, "while", "(")) {
    fail_syntax(parser, "BUGS has no `if` or `while`. Choose between values with ifelse().");
  }
  expect_name(parser, "a statement");
  SEXP left = PROTECT(parse_operand(parser));
  bool is_random = accept_token(parser, "~");
  if (!is_random && !accept_token(parser, "<-") && !accept_token(parser, "=")) {
    fail_expected(parser, "`~` or `<-`");
  }
  SEXP right = PROTECT(is_random ? parse_distribution(parser) : parse_expression(parser));
  Token next = parser->token;
  if (next.type != TOKEN_NAME && next.type != TOKEN_END && !token_is(next, ";") &&
      !token_is(next, "}")) {
    fail_expected(parser, "the end of the statement");
  }
  SEXP entry = new_entry(parser, Rf_lang3(Rf_install(is_random ? "~" : "<-"), left, right));
  UNPROTECT(2);
  return entry;
}

static void skip_semicolons(Parser *parser) {
  while (token_is(parser->token, ";")) {
    skip_token(parser);
  }
}

// NOLINTBEGIN(misc-no-recursion): parse_loop() bounds the depth.
static SEXP parse_statement(Parser *parser, int loops);

// Reads up to a closing brace or the end of the text.
static SEXP parse_statements(Parser *parser, int loops) {
  SEXP head = PROTECT(Rf_cons(R_NilValue, R_NilValue)), last = head;
  skip_semicolons(parser);
  while (parser->token.type != TOKEN_END && !token_is(parser->token, "}")) {
    last = append(last, parse_statement(parser, loops));
    skip_semicolons(parser);
  }
  UNPROTECT(1);
  return CDR(head);
}

static SEXP parse_block(Parser *parser, int loops) {
  Parser opening = *parser;
  expect_token(parser, "{");
  SEXP entries = PROTECT(parse_statements(parser, loops));
  if (!accept_token(parser, "}")) {
    fail_syntax(&opening, "This `{` is never closed.");
  }
  skip_semicolons(parser);
  UNPROTECT(1);
  return entries;
}

static SEXP parse_loop(Parser *parser, int loops) {
  if (loops == MAX_LOOP_DEPTH) {
    fail_syntax(parser, "Loops may nest at most 20 deep.");
  }
  expect_token(parser, "for");
  expect_token(parser, "(");
  expect_name(parser, "the name of a counter");
  SEXP counter = read_symbol(parser);
  expect_token(parser, "in");
  SEXP range = PROTECT(parse_expression(parser));
  expect_token(parser, ")");
  SEXP entry = PROTECT(new_entry(parser, counter));
  SET_VECTOR_ELT(entry, ENTRY_RANGE, range);
  SET_VECTOR_ELT(entry, ENTRY_BODY,
                 token_is(parser->token, "{")
                     ? parse_block(parser, loops + 1)
                     : Rf_cons(parse_statement(parser, loops + 1), R_NilValue));
  UNPROTECT(2);
  return entry;
}

static SEXP parse_statement(Parser *parser, int loops) {
  parser->statement = parser->token;
  return token_is(parser->token, "for") ? parse_loop(parser, loops) : parse_relation(parser);
}
// NOLINTEND(misc-no-recursion)

static SEXP parse_declarations(Parser *parser) {
  SEXP head = PROTECT(Rf_cons(R_NilValue, R_NilValue)), last = head;
  while (token_is(parser->token, "var") && next_token(parser->token).type == TOKEN_NAME) {
    skip_token(parser);
    do {
      parser->statement = parser->token;
      expect_name(parser, "the name of a variable");
      last = append(last, new_entry(parser, parse_operand(parser)));
    } while (accept_token(parser, ","));
    skip_semicolons(parser);
  }
  UNPROTECT(1);
  return CDR(head);
}

// The word `model` may be left out, and then the braces too. WinBUGS writes `model;`.
static SEXP parse_model_block(Parser *parser) {
  parser->statement = parser->token;
  if (at_word(parser, "model", "{") || at_word(parser, "model", ";")) {
    skip_token(parser);
    skip_semicolons(parser);
  } else if (token_is(parser->token, "model") && next_token(parser->token).type == TOKEN_NAME) {
    skip_token(parser);
    fail_expected(parser, "`{`");
  }
  return token_is(parser->token, "{") ? parse_block(parser, 0) : parse_statements(parser, 0);
}

static void expect_end(Parser *parser) {
  parser->statement = parser->token;
  if (at_word(parser, "list", "(")) {
    fail_syntax(parser, "Data and initial values go in `data` and `init`, not after the model.");
  }
  if (at_word(parser, "data", "{")) {
    fail_syntax(parser, "The data block must come before the model block.");
  }
  if (parser->token.type != TOKEN_END) {
    fail_expected(parser, "nothing after the model");
  }
}

SEXP pdmp_parse_model(SEXP bytes) {
  if (TYPEOF(bytes) != RAWSXP || XLENGTH(bytes) >= INT_MAX) {
    fail("The text of a model must have fewer than 2^31 bytes.");
  }
  const char *text = XLENGTH(bytes) > 0 ? (const char *)RAW(bytes) : "";
  Token first = first_token(text, (size_t)XLENGTH(bytes));
  Parser parser = {.token = first, .statement = first, .read_end = first.start};
  static const char *names[] = {"var", "data", "model", ""};
  SEXP blocks = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(blocks, 0, parse_declarations(&parser));
  if (at_word(&parser, "data", "{")) {
    parser.statement = parser.token;
    skip_token(&parser);
    SET_VECTOR_ELT(blocks, 1, parse_block(&parser, 0));
  }
  SET_VECTOR_ELT(blocks, 2, parse_model_block(&parser));
  expect_end(&parser);
  UNPROTECT(1);
  return blocks;
}
