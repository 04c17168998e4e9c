// Reads an expression by precedence climbing, into the call that R would make of it. JAGS and R
// rank their operators alike.
#include "models/graph/parser/nesting.h"
#include "models/graph/parser/parser.h"

typedef enum {
  RANK_NONE,
  RANK_OR,
  RANK_AND,
  RANK_NOT,
  RANK_COMPARISON,
  RANK_SUM,
  RANK_PRODUCT,
  RANK_SPECIAL,
  RANK_RANGE,
  RANK_SIGN,
  RANK_POWER
} Rank;

// A chain such as a + b + c deepens the tree without any recursion here, so heights are counted.
typedef struct {
  SEXP code;
  int height;
} Tree;

static Rank binary_rank(Token token) {
  static const struct {
    const char *spelling;
    Rank rank;
  } operators[] = {
      {"+", RANK_SUM},         {"-", RANK_SUM},         {"*", RANK_PRODUCT},
      {"/", RANK_PRODUCT},     {":", RANK_RANGE},       {"^", RANK_POWER},
      {"**", RANK_POWER},      {"<", RANK_COMPARISON},  {"<=", RANK_COMPARISON},
      {">", RANK_COMPARISON},  {">=", RANK_COMPARISON}, {"==", RANK_COMPARISON},
      {"!=", RANK_COMPARISON}, {"&&", RANK_AND},        {"&", RANK_AND},
      {"||", RANK_OR},         {"|", RANK_OR},
  };
  for (size_t i = 0; i < sizeof(operators) / sizeof(*operators); i++) {
    if (token_is(token, operators[i].spelling)) {
      return operators[i].rank;
    }
  }
  return token.type == TOKEN_SPECIAL ? RANK_SPECIAL : RANK_NONE;
}

static int one_deeper(const Parser *parser, int depth) {
  if (depth >= MAX_EXPRESSION_DEPTH) {
    fail_syntax(parser, "An expression may nest at most 1,000 levels deep, and each operator of a "
                        "chain is a level. Split it, or use sum() or inprod().");
  }
  return depth + 1;
}

static int larger(int a, int b) {
  return a > b ? a : b;
}

static Tree parse_number(Parser *parser) {
  enum { MAX_DIGITS = 400 };
  char digits[MAX_DIGITS + 1];
  if (parser->token.end - parser->token.start > MAX_DIGITS) {
    fail_syntax(parser, "A number may have at most 400 digits.");
  }
  join_tokens(parser->token, parser->token.end, digits);
  skip_token(parser);
  if (parser->token.type == TOKEN_NAME && parser->token.start == parser->read_end) {
    fail_expected(parser, "an operator after the number");
  }
  return (Tree){Rf_ScalarReal(R_strtod(digits, NULL)), 1};
}

// NOLINTBEGIN(misc-no-recursion): parse_above() bounds the depth.
static Tree parse_above(Parser *parser, Rank floor);

// Appends arguments or indices to the cell `last`, and returns the greatest of their heights. Any
// may be empty or named: the reader of the call knows whether that is allowed.
static int parse_arguments(Parser *parser, SEXP last, const char *closer) {
  int height = 0;
  do {
    last = SETCDR(last, Rf_cons(R_MissingArg, R_NilValue));
    if (parser->token.type == TOKEN_NAME && token_is(next_token(parser->token), "=")) {
      SET_TAG(last, read_symbol(parser));
      skip_token(parser);
    }
    if (!token_is(parser->token, ",") && !token_is(parser->token, closer)) {
      Tree argument = parse_above(parser, RANK_NONE);
      SETCAR(last, argument.code);
      height = larger(height, argument.height);
    }
  } while (accept_token(parser, ","));
  if (!accept_token(parser, closer)) {
    fail_expected(parser, *closer == ')' ? "`,` or `)`" : "`,` or `]`");
  }
  return height;
}

static Tree parse_named(Parser *parser) {
  SEXP name = read_symbol(parser);
  bool is_call = accept_token(parser, "(");
  if (!is_call && !accept_token(parser, "[")) {
    return (Tree){name, 1};
  }
  SEXP call = PROTECT(is_call ? Rf_lang1(name) : Rf_lang2(R_BracketSymbol, name));
  int height = 1;
  if (!is_call) {
    height = larger(height, parse_arguments(parser, CDR(call), "]"));
  } else if (!accept_token(parser, ")")) {
    height = larger(height, parse_arguments(parser, call, ")"));
  }
  UNPROTECT(1);
  return (Tree){call, one_deeper(parser, height)};
}

static Tree parse_primary(Parser *parser) {
  if (parser->token.type == TOKEN_NUMBER) {
    return parse_number(parser);
  }
  if (parser->token.type == TOKEN_NAME) {
    return parse_named(parser);
  }
  if (!accept_token(parser, "(")) {
    fail_expected(parser, "a number, a name or `(`");
  }
  Tree inner = parse_above(parser, RANK_NONE);
  PROTECT(inner.code);
  expect_token(parser, ")");
  UNPROTECT(1);
  return inner;
}

static Tree parse_prefixed(Parser *parser) {
  bool is_not = token_is(parser->token, "!");
  if (!is_not && !token_is(parser->token, "-") && !token_is(parser->token, "+")) {
    return parse_primary(parser);
  }
  SEXP head = read_symbol(parser);
  Tree operand = parse_above(parser, is_not ? RANK_NOT : RANK_SIGN);
  int height = one_deeper(parser, operand.height);
  return (Tree){Rf_lang2(head, operand.code), height};
}

// Reads as far as the operators rank above `floor`.
static Tree parse_above(Parser *parser, Rank floor) {
  parser->depth = one_deeper(parser, parser->depth);
  Tree left = parse_prefixed(parser);
  PROTECT_INDEX slot;
  PROTECT_WITH_INDEX(left.code, &slot);
  Rank previous = RANK_NONE;
  for (Rank rank = binary_rank(parser->token); rank > floor; rank = binary_rank(parser->token)) {
    if (rank == previous && (rank == RANK_COMPARISON || rank == RANK_RANGE)) {
      fail_syntax(parser, "Comparisons and ranges do not chain. Add brackets, or `&&`.");
    }
    SEXP head = accept_token(parser, "**") ? Rf_install("^") : read_symbol(parser);
    // Only powers group from the right.
    Tree right = parse_above(parser, rank == RANK_POWER ? RANK_SIGN : rank);
    PROTECT(right.code);
    left.height = one_deeper(parser, larger(left.height, right.height));
    REPROTECT(left.code = Rf_lang3(head, left.code, right.code), slot);
    UNPROTECT(1);
    previous = rank;
  }
  if (token_is(parser->token, "[")) {
    fail_syntax(parser, "Only a variable can be indexed. Give the value a name first.");
  }
  UNPROTECT(1);
  parser->depth--;
  return left;
}
// NOLINTEND(misc-no-recursion)

SEXP parse_expression(Parser *parser) {
  return parse_above(parser, RANK_NONE).code;
}

SEXP parse_operand(Parser *parser) {
  return parse_primary(parser).code;
}
