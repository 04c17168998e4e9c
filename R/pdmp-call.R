# The call of pdmp_glm() as a fit records it, for update().

# The call of pdmp_glm() whose `frame` made `target`, as code that holds no data or environment.
# Unlike match.call(), this sees through the dots of a wrapper.
light_call <- function(frame, target) {
  own <- setdiff(names(formals(pdmp_glm)), c("formula", "..."))
  given <- Filter(function(name) is_given(frame, name), own)
  sampling <- match.call(pdmp_sample, eval(quote(substitute(pdmp_sample(NULL, ...))), frame))
  arguments <- c(
    sapply(given, given_expression, arguments = frame, simplify = FALSE), as.list(sampling)[-(1:2)]
  )
  if (is.list(arguments$family) || is.function(arguments$family)) {
    arguments$family <- family_code(target)
  }
  arguments <- Map(function(code, name) {
    is_data <- name %in% c("data", row_arguments) && !is.language(code) && !is.null(code)
    if (is_data || !is_light(code)) unrecorded else without_source(code)
  }, arguments, names(arguments))
  formula <- frame$formula
  formula <- if (is.character(formula)) str2lang(formula) else as.call(as.list(formula))
  as.call(c(quote(pdmp_glm), formula = formula, arguments))
}
