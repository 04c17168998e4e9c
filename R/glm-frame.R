# From the model arguments of target_glm() to numbers, by the rules of glm().
read_model <- function(arguments, caller, family) {
  frame <- read_frame(arguments, caller)
  terms <- attr(frame, "terms")
  if (attr(terms, "response") == 0) abort("`formula` needs a response, to the left of the `~`.")
  if (nrow(frame) == 0) abort("No rows are left to fit. Check `data`, `subset` and missing values.")
  check_finite_columns(frame)
  check_levels(frame[-1])
  design <- with_context("Cannot build the design matrix: ", stats::model.matrix(terms, frame))
  if (ncol(design) == 0) abort("`formula` has no coefficient to estimate.")
  names <- colnames(design)
  contrasts <- attr(design, "contrasts")
  .Call(C_strip_design, design)

  outcome <- read_response(frame, family)
  if (count_rows(outcome) == 0) abort("No rows are left to fit: all `weights` or trials are 0.")
  offset_call <- given_expression(arguments, "offset")
  environment(terms) <- light_scope(
    c(as.list(attr(terms, "predvars"))[-(1:2)], offset_call), environment(terms),
    attr(frame, "data_names"), attr(frame, "data_rows")
  )
  c(family, outcome, list(
    design = design, coefficient_names = names, offset = read_offset(frame),
    intercept = attr(terms, "intercept") == 1, terms = terms, offset_call = offset_call,
    levels = stats::.getXlevels(terms, frame), contrasts = contrasts,
    row_names = .row_names_info(frame, 0L), na_action = attr(frame, "na.action"),
    response_form = response_form(frame, family)
  ))
}

is_given <- function(arguments, name) !eval(call("missing", as.name(name)), arguments)

given_expression <- function(arguments, name) {
  if (is_given(arguments, name)) eval(call("substitute", as.name(name)), arguments)
}

read_frame <- function(arguments, caller) {
  if (!is_given(arguments, "formula")) abort("`formula` is missing: give one such as y ~ x.")
  formula <- arguments$formula
  if (is.character(formula) && length(formula) == 1) {
    formula <- with_context("`formula` is not valid: ", stats::as.formula(formula, caller))
  }
  if (!inherits(formula, "formula")) reject_argument("formula", "a formula such as y ~ x", formula)
  if (has_grouping_term(formula[[length(formula)]])) {
    abort("`formula` has a term such as (1 | group). Write such a model with target_function().")
  }
  data <- if (is_given(arguments, "data")) arguments$data
  if (is.matrix(data)) data <- as.data.frame(data)
  treat_missing <- if (is_given(arguments, "na.action")) arguments$na.action
  treat_missing <- check_na_action(treat_missing %||% getOption("na.action", "na.omit"), caller)

  # This sees the frame before unused levels go. It also spares complete data a copy.
  seen <- NULL
  look_then_treat <- function(frame) {
    seen <<- list(response_levels = if (length(frame) > 0) levels(frame[[1]]), rows = nrow(frame))
    if (anyNA(frame)) treat_missing(frame) else frame
  }
  expressions <- lapply(c(weights = "weights", subset = "subset", offset = "offset"),
    given_expression,
    arguments = arguments
  )
  frame <- with_context("Cannot read the model's variables: ", eval(as.call(c(
    quote(stats::model.frame), quote(formula), data = quote(data), expressions,
    na.action = look_then_treat, drop.unused.levels = TRUE
  ))))
  attr(frame, "response_levels") <- seen$response_levels
  attr(frame, "data_names") <- names(data)
  attr(frame, "data_rows") <- seen$rows
  frame
}

check_na_action <- function(action, caller) {
  found <- if (is.character(action) && length(action) == 1 && nzchar(action)) {
    get0(action, asNamespace("stats"), "function") %||% get0(action, caller, "function")
  } else {
    action
  }
  if (!is.function(found)) reject_argument("na.action", "a function such as na.omit", action)
  found
}

# A bar inside a function such as I() is an ordinary "or". The walk is a loop, since a formula of
# thousands of terms is too deep to recur on.
has_grouping_term <- function(side) {
  pending <- list(side)
  while (length(pending) > 0) {
    calls <- Filter(is.call, pending)
    operators <- vapply(calls, function(term) deparse1(term[[1]]), "")
    if (any(operators %in% c("|", "||"))) {
      return(TRUE)
    }
    joined <- calls[operators %in% c("+", "-", "*", "/", ":", "^", "(")]
    pending <- unlist(lapply(joined, function(term) as.list(term)[-1]))
  }
  FALSE
}

column_label <- function(name) sub("^\\((weights|offset)\\)$", "\\1", name)

check_finite_columns <- function(frame) {
  for (k in seq_along(frame)) {
    column <- unclass(frame[[k]])
    # A sum is finite only if every value is, and needs no vector as long as the column.
    if (!anyNA(column) && (!is.double(column) || is.finite(sum(column)))) next
    bad <- which(is.na(column) | is.infinite(column))[1]
    if (is.na(bad)) next
    abort(
      "`", column_label(names(frame)[k]), "` is ", format(column[bad]), " in row ",
      row.names(frame)[(bad - 1) %% nrow(frame) + 1], ". Correct or drop that row."
    )
  }
}

check_levels <- function(predictors) {
  single <- vapply(predictors, function(column) {
    (is.factor(column) || is.character(column)) && length(unique(column)) < 2
  }, NA)
  single <- single & !names(predictors) %in% c("(weights)", "(offset)")
  if (any(single)) {
    abort(
      quote_names(names(predictors)[single]), " has only one level in the rows used, so it has ",
      "no effect to estimate. Take it out of the formula."
    )
  }
}

read_offset <- function(frame) {
  offset <- with_context("`offset` must be numeric: ", stats::model.offset(frame))
  if (is.null(offset)) {
    return(NULL)
  }
  if (length(offset) != nrow(frame)) abort("`offset` must have one value for each row.")
  as.double(offset)
}
