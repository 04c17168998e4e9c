# The `formula` argument, and what its terms are.

read_formula <- function(arguments, caller) {
  if (!is_given(arguments, "formula")) abort("`formula` is missing: give one such as y ~ x.")
  formula <- arguments$formula
  if (is.character(formula) && length(formula) == 1) {
    formula <- with_context("`formula` is not valid: ", stats::as.formula(formula, caller))
  }
  if (is.data.frame(formula)) {
    abort("`formula` is a data frame. Give the formula first, and the data as `data = `.")
  }
  if (!inherits(formula, "formula")) reject_argument("formula", "a formula such as y ~ x", formula)
  if (length(formula) < 3) abort("`formula` needs a response, to the left of the `~`.")
  refuse_addition_terms(formula[[2]])
  refuse_foreign_terms(formula, environment(formula))
  if (all(c("stats", "offset") %in% all.names(formula[[3]]))) {
    formula[[3]] <- with_plain_offsets(formula[[3]])
  }
  formula
}

# terms() knows an offset only by its bare name, and would give stats::offset(x) a coefficient.
with_plain_offsets <- function(code) {
  if (is.call(code) && identical(code[[1]], quote(stats::offset))) code[[1]] <- quote(offset)
  if (is.call(code) && function_name(code) %in% formula_operators) {
    for (k in inner_calls(code)) code[[k]] <- with_plain_offsets(code[[k]])
  }
  code
}

formula_operators <- c("+", "-", "*", "/", ":", "^", "%in%", "(")

# What lme4 and glmmTMB write around a group term, as in diag(x | g).
covariance_structures <- c(
  "us", "diag", "homdiag", "cs", "homcs", "ar1", "hetar1", "ou", "exp", "gau", "mat", "toep",
  "homtoep", "rr", "propto", "equalto"
)

# A bar inside a function such as I() is an ordinary "or". The walk is a loop, since a formula of
# thousands of terms is too deep to recur on.
has_grouping_term <- function(side) {
  pending <- if (any(c("|", "||") %in% all.names(side))) list(side)
  while (length(pending) > 0) {
    calls <- Filter(is.call, pending)
    operators <- vapply(calls, function_name, "")
    if (any(operators %in% c("|", "||"))) {
      return(TRUE)
    }
    joined <- calls[operators %in% c(formula_operators, covariance_structures)]
    pending <- unlist(lapply(joined, call_arguments))
  }
  FALSE
}

# These are looked up in the data first.
row_arguments <- c("weights", "subset", "offset")
