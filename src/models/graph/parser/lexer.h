// Splits the text of a BUGS model into tokens. It reads bytes, so comments may be in any encoding.
#ifndef PDMP_MODELS_GRAPH_PARSER_LEXER_H
#define PDMP_MODELS_GRAPH_PARSER_LEXER_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  TOKEN_END,
  TOKEN_NAME,
  TOKEN_NUMBER,
  TOKEN_SIGN,         // an operator, a bracket or a separator
  TOKEN_SPECIAL,      // an operator between per cent signs
  TOKEN_OPEN_COMMENT, // a /* that is never closed
  TOKEN_STRAY         // a byte that starts no token
} TokenType;

// A token knows where the text ends, so a copy of it is a place to look ahead from or to return to.
typedef struct {
  TokenType type;
  const char *start, *end, *limit;
  int line;
} Token;

Token first_token(const char *text, size_t length);
Token next_token(Token token);
bool token_is(Token token, const char *spelling);

// Writes the tokens from `first` that start before `end` as one line of ASCII, without comments.
// `line` needs room for the bytes between the two, and one more.
void join_tokens(Token first, const char *end, char *line);

#endif
