// The parser's place in the text, and its errors.
#ifndef PDMP_MODELS_GRAPH_PARSER_PARSER_H
#define PDMP_MODELS_GRAPH_PARSER_PARSER_H

#include "models/graph/parser/lexer.h"
#include "r/api.h"

typedef struct {
  Token token;          // the next one to read
  Token statement;      // the first of the statement that is being read
  const char *read_end; // of the last token that was read
  int depth;            // of the calls that are reading one expression
  unsigned count;       // of the tokens read, by which to look for interrupts
} Parser;

void skip_token(Parser *parser);

// These read the next token if it has this spelling. If not, the second fails.
bool accept_token(Parser *parser, const char *spelling);
void expect_token(Parser *parser, const char *spelling);

// Reads a name or an operator as a symbol.
SEXP read_symbol(Parser *parser);

// What has been read of the statement, as a string in R.
SEXP statement_text(const Parser *parser);

// Both give the line and the statement. The second also says what stands at the next token.
__attribute__((noreturn)) void fail_syntax(const Parser *parser, const char *cause);
__attribute__((noreturn)) void fail_expected(const Parser *parser, const char *expected);

// In expressions.c. An operand is a number, a variable with its indices, a call or a bracket.
SEXP parse_expression(Parser *parser);
SEXP parse_operand(Parser *parser);

#endif
