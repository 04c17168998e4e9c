# The `formula` argument, and the spellings of other packages that glm() would misread.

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
  check_no_addition_terms(formula[[2]])
  formula
}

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
    joined <- calls[operators %in% c("+", "-", "*", "/", ":", "^", "(")]
    pending <- unlist(lapply(joined, function(term) as.list(term)[-1]))
  }
  FALSE
}

# brms writes what goes with a response after a bar, which R would read as "or".
check_no_addition_terms <- function(response) {
  if (!is.call(response) || function_name(response) != "|") {
    return(invisible())
  }
  called <- sub("^resp_", "", setdiff(all.names(response[[3]]), all.vars(response[[3]])))
  additions <- c("trials", "weights", "rate", "subset", "se", "cens", "trunc", "mi", "thres")
  found <- intersect(called, additions)[1]
  if (is.na(found)) {
    return(invisible())
  }
  abort(
    "The response `", deparse1(response), "` has brms's ", found, "(). ",
    switch(found,
      trials = "Write cbind(successes, failures) in its place.",
      weights = "Use the argument `weights`.",
      subset = "Use the argument `subset`.",
      rate = "Add offset(log(exposure)) to the predictors.",
      cens = "Write survival::Surv(time, event) in its place.",
      "pdmp_glm() does not fit such models."
    )
  )
}

# These are looked up in the data first.
row_arguments <- c("weights", "subset", "offset")

# survreg() gives these a meaning of their own, but here they would be plain columns.
refuse_survival_specials <- function(formula) {
  remedies <- c(
    frailty = "a group term, (1 | g)", cluster = "a group term, (1 | g)", pspline = "s(x)",
    strata = "a fit for each stratum, or a plain factor", ridge = "`prior`"
  )
  code <- formula[[3]]
  called <- sub("[.].*", "", setdiff(all.names(code), all.vars(code)))
  for (name in intersect(called, names(remedies))) {
    abort("survival's ", name, "() is not supported in `formula`. Use ", remedies[name], ".")
  }
}
