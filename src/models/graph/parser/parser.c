#include "models/graph/parser/parser.h"

#include <stdio.h>
#include <string.h>

enum { MAX_NAME = 255, SHOWN_TEXT = 160, SHOWN_TOKEN = 40, TOKENS_PER_CHECK = 1 << 16 };

void skip_token(Parser *parser) {
  parser->read_end = parser->token.end;
  parser->token = next_token(parser->token);
  if (++parser->count % TOKENS_PER_CHECK == 0) {
    check_interrupt();
  }
}

bool accept_token(Parser *parser, const char *spelling) {
  bool found = token_is(parser->token, spelling);
  if (found) {
    skip_token(parser);
  }
  return found;
}

void expect_token(Parser *parser, const char *spelling) {
  if (!accept_token(parser, spelling)) {
    char quoted[SHOWN_TOKEN];
    (void)snprintf(quoted, sizeof(quoted), "`%s`", spelling);
    fail_expected(parser, quoted);
  }
}

SEXP read_symbol(Parser *parser) {
  char name[MAX_NAME + 1];
  if (parser->token.end - parser->token.start > MAX_NAME) {
    fail_syntax(parser, "A name may have at most 255 characters.");
  }
  join_tokens(parser->token, parser->token.end, name);
  skip_token(parser);
  return Rf_install(name);
}

static char *text_until(const Parser *parser, const char *end) {
  char *line = R_alloc((size_t)(end - parser->statement.start) + 1, 1);
  join_tokens(parser->statement, end, line);
  return line;
}

SEXP statement_text(const Parser *parser) {
  return Rf_mkString(text_until(parser, parser->read_end));
}

// A statement that cannot be read has no known end, so it is shown to the end of the faulty line.
void fail_syntax(const Parser *parser, const char *cause) {
  const char *end = parser->token.end;
  Token token = next_token(parser->token);
  while (token.type != TOKEN_END && token.line == parser->token.line &&
         token.end - parser->token.end < SHOWN_TEXT / 2) {
    end = token.end;
    token = next_token(token);
  }
  const char *text = text_until(parser, end);
  size_t length = strlen(text), hidden = length > SHOWN_TEXT ? length - SHOWN_TEXT : 0;
  int line = parser->token.type == TOKEN_END ? parser->statement.line : parser->token.line;
  if (length == 0) {
    fail("At the end of the model: %s", cause);
  }
  fail("In line %d, `%s%s`: %s", line, hidden > 0 ? "..." : "", text + hidden, cause);
}

void fail_expected(const Parser *parser, const char *expected) {
  Token token = parser->token;
  char cause[2 * SHOWN_TEXT];
  if (token.type == TOKEN_OPEN_COMMENT) {
    fail_syntax(parser, "The comment that `/*` opens is never closed.");
  }
  if (token.type == TOKEN_END) {
    (void)snprintf(cause, sizeof(cause), "Expected %s, but the text ends.", expected);
  } else if (*token.start <= ' ' || *token.start > '~') {
    fail_syntax(parser, "Outside comments, a model may hold only printable ASCII characters. Text "
                        "copied from a page often has look-alikes of `-` and `~`.");
  } else {
    int length =
        token.end - token.start > SHOWN_TOKEN ? SHOWN_TOKEN : (int)(token.end - token.start);
    (void)snprintf(cause, sizeof(cause), "Expected %s, but found `%.*s`.", expected, length,
                   token.start);
  }
  fail_syntax(parser, cause);
}
