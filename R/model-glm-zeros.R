# The design of the formula for a family's zeros.

# NULL for a family with no such formula. `main` is the model's.
zero_terms <- function(family, main) {
  code <- family[["settings"]]$zero
  if (is.null(code)) {
    return(NULL)
  }
  formula <- stats::as.formula(code, baseenv())
  refuse <- function(...) abort("The formula `zero` ", ...)
  if ("." %in% all.vars(code)) refuse("must name its variables, in place of the dot.")
  if (has_grouping_term(code[[2]])) refuse("cannot have group terms.")
  refuse_foreign_terms(code, environment(main), "zero")
  terms <- with_context("`zero` is not valid: ", stats::terms(formula))
  variables <- term_variables(terms)
  if (any(vapply(variables, is_smooth, NA, environment(main)))) refuse("cannot have smooths.")
  if (any(vapply(variables, identical, NA, main[[2]]))) refuse("cannot have the response.")
  if (!is.null(attr(terms, "offset"))) refuse("cannot have an offset.")
  if (length(slope_labels(terms)) == 0) refuse("has no coefficient to estimate.")
  `environment<-`(terms, baseenv())
}

# `frame` has the variables of the `terms` among others.
read_zero_design <- function(terms, frame, contrasts) {
  if (is.null(terms)) {
    return(NULL)
  }
  own <- contrasts[names(contrasts) %in% variable_labels(terms)]
  built <- with_context(
    "Cannot build the design of `zero`: ", build_design(frame, terms, if (length(own) > 0) own)
  )
  list(
    zero = list(terms = terms, names = built$names, contrasts = built$contrasts),
    zero_design = built$design
  )
}

new_zero_design <- function(zero, frame) {
  if (!is.null(zero)) build_design(frame, zero$terms, zero$contrasts)$design
}
