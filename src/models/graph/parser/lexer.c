#include "models/graph/parser/lexer.h"

#include <string.h>

// Those of ctype.h depend on the locale.
static bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}

static bool is_letter(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

static bool is_among(char byte, const char *bytes) {
  return byte != '\0' && strchr(bytes, byte) != NULL;
}

static bool starts_with(const char *at, const char *limit, const char *prefix) {
  size_t length = strlen(prefix);
  return (size_t)(limit - at) >= length && memcmp(at, prefix, length) == 0;
}

// A line ends with LF, CR LF or CR.
static void skip_byte(Token *token) {
  const char *at = token->start++;
  token->line += *at == '\n' || (*at == '\r' && !starts_with(at, token->limit, "\r\n"));
}

static bool skip_block_comment(Token *token) {
  Token inside = *token;
  inside.start += 2;
  while (inside.start < inside.limit && !starts_with(inside.start, inside.limit, "*/")) {
    skip_byte(&inside);
  }
  if (inside.start == inside.limit) {
    return false;
  }
  inside.start += 2;
  *token = inside;
  return true;
}

// Text that was pasted from a page holds no-break spaces, and old files end with a Ctrl-Z.
static void skip_blanks(Token *token) {
  while (token->start < token->limit) {
    if (is_among(*token->start, " \t\n\r\f\v\x1A\xA0")) {
      skip_byte(token);
    } else if (starts_with(token->start, token->limit, "\xC2\xA0")) {
      token->start += 2;
    } else if (starts_with(token->start, token->limit, "\xEF\xBB\xBF")) {
      token->start += 3;
    } else if (*token->start == '#') {
      while (token->start < token->limit && !is_among(*token->start, "\n\r")) {
        token->start++;
      }
    } else if (!starts_with(token->start, token->limit, "/*") || !skip_block_comment(token)) {
      return;
    }
  }
}

static const char *after_digits(const char *at, const char *limit) {
  while (at < limit && is_digit(*at)) {
    at++;
  }
  return at;
}

static const char *after_number(const char *at, const char *limit) {
  at = after_digits(at, limit);
  if (at < limit && *at == '.') {
    at = after_digits(at + 1, limit);
  }
  if (limit - at > 1 && is_among(*at, "eE")) {
    const char *digits = at + 1 + is_among(at[1], "+-");
    if (digits < limit && is_digit(*digits)) {
      return after_digits(digits, limit);
    }
  }
  return at;
}

static const char *after_name(const char *at, const char *limit) {
  while (at < limit && (is_letter(*at) || is_digit(*at) || is_among(*at, "._"))) {
    at++;
  }
  return at;
}

// NULL if no second per cent sign closes the operator.
static const char *after_special(const char *at, const char *limit) {
  at++;
  while (at < limit && (is_letter(*at) || is_among(*at, "*/_"))) {
    at++;
  }
  return at < limit && *at == '%' ? at + 1 : NULL;
}

static const char *after_sign(const char *at, const char *limit) {
  static const char *const pairs[] = {"<-", "<=", ">=", "==", "!=", "&&", "||", "**"};
  for (size_t i = 0; i < sizeof(pairs) / sizeof(*pairs); i++) {
    if (starts_with(at, limit, pairs[i])) {
      return at + 2;
    }
  }
  return at + 1;
}

Token next_token(Token token) {
  token.start = token.end;
  skip_blanks(&token);
  const char *at = token.start, *limit = token.limit;
  if (at == limit) {
    token.type = TOKEN_END;
    token.end = at;
  } else if (is_letter(*at)) {
    token.type = TOKEN_NAME;
    token.end = after_name(at, limit);
  } else if (is_digit(*at) || (*at == '.' && limit - at > 1 && is_digit(at[1]))) {
    token.type = TOKEN_NUMBER;
    token.end = after_number(at, limit);
  } else if (starts_with(at, limit, "/*")) {
    token.type = TOKEN_OPEN_COMMENT;
    token.end = at + 2;
  } else if (*at == '%' && after_special(at, limit) != NULL) {
    token.type = TOKEN_SPECIAL;
    token.end = after_special(at, limit);
  } else {
    token.type = is_among(*at, "+-*/^:<>=!&|~()[]{},;") ? TOKEN_SIGN : TOKEN_STRAY;
    token.end = after_sign(at, limit);
  }
  return token;
}

Token first_token(const char *text, size_t length) {
  return next_token((Token){TOKEN_END, text, text, text + length, 1});
}

bool token_is(Token token, const char *spelling) {
  return token.start < token.end && *token.start == *spelling &&
         (size_t)(token.end - token.start) == strlen(spelling) &&
         starts_with(token.start, token.end, spelling);
}

void join_tokens(Token first, const char *end, char *line) {
  const char *previous = first.start;
  for (Token token = first; token.start < end; token = next_token(token)) {
    if (token.start > previous) {
      *line++ = ' ';
    }
    for (const char *at = token.start; at < token.end && at < end; at++) {
      *line++ = (char)(*at > ' ' && *at <= '~' ? *at : '?');
    }
    previous = token.end;
  }
  *line = '\0';
}
