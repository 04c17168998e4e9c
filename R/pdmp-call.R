# The call of pdmp_glm() as a fit records it, for update().

# The code of the arguments that were given in the `frame` of the function `called`, apart from the
# formula. Unlike match.call(), this sees through the dots of a wrapper.
argument_codes <- function(frame, called) {
  own <- setdiff(names(formals(called)), c("formula", "..."))
  given <- Filter(function(name) is_given(frame, name), own)
  sampling <- eval(quote(substitute(pdmp_sample(NULL, ...))), frame)
  # The dots take rstanarm's arguments.
  matcher <- as.function(c(formals(pdmp_sample), formals(function(...) NULL), list(NULL)))
  own_arguments(c(
    sapply(given, given_expression, arguments = frame, simplify = FALSE),
    as.list(match.call(matcher, sampling))[-(1:2)]
  ))
}

# The call that made `model`, as code that holds no data or environment.
light_call <- function(formula, arguments, model) {
  is_bundled <- inherits(formula, "brmsformula") && !is.null(formula$family)
  if (is_bundled || is.list(arguments$family) || is.function(arguments$family)) {
    arguments$family <- family_code(model)
  }
  arguments <- Map(function(code, name) {
    is_data <- name %in% c("data", row_arguments) && !is.language(code) && !is.null(code)
    if (is_data || !is_light(code)) unrecorded else without_source(code)
  }, arguments, names(arguments))
  codes <- lapply(listed_formulas(formula), function(own) {
    if (is.character(own)) str2lang(own) else as.call(as.list(own))
  })
  formula <- if (length(codes) == 1) codes[[1]] else as.call(c(quote(list), codes))
  as.call(c(quote(pdmp_glm), formula = formula, arguments))
}
