# The `formula` argument, which may have a formula for each of a family's parameters.

# The `main` formula, the code of the `others` under the names that the user gave their parameters,
# and any `family` that came with them.
read_formulas <- function(arguments, caller) {
  if (!is_given(arguments, "formula")) abort("`formula` is missing: give one such as y ~ x.")
  given <- arguments$formula
  if (is.data.frame(given)) {
    abort("`formula` is a data frame. Give the formula first, and the data as `data = `.")
  }
  formulas <- lapply(listed_formulas(given), as_formula, caller)
  others <- do.call(c, unname(Map(parameter_formulas, formulas[-1], names(formulas)[-1] %||% "")))
  list(
    main = check_main_formula(formulas[[1]]), others = as.list(others),
    family = if (inherits(given, "brmsformula")) given$family
  )
}

listed_formulas <- function(given) {
  if (inherits(given, "mvbrmsformula")) {
    abort("`formula` has several responses. Fit each on its own.")
  }
  if (inherits(given, "brmsformula")) {
    check_brms_formula(given)
    return(c(given$formula, unname(given$pforms)))
  }
  if (is.list(given) && !is.object(given) && length(given) > 0) given else list(given)
}

check_brms_formula <- function(given) {
  refuse <- function(...) abort("`formula` is a bf() with ", ...)
  if (length(given$pfix) > 0) {
    refuse(
      "a fixed ", quote_names(names(given$pfix)), ". Use `known_sd` for sigma, or ",
      "student_family(df = ) for the degrees of freedom."
    )
  }
  for (formula in c(given$formula, given$pforms)) {
    if (isTRUE(attr(formula, "nl"))) refuse("`nl = TRUE`. Write such a model for pdmp_model().")
    for (name in c("center", "cmc")) {
      if (isFALSE(attr(formula, name))) refuse("`", name, " = FALSE`, which is not supported.")
    }
    if (!is.null(attr(formula, "autocor"))) refuse("`autocor`, which is not supported.")
    if (isTRUE(attr(formula, "decomp") == "QR")) refuse("`decomp`, which changes the prior.")
  }
}

as_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- with_context("`formula` is not valid: ", stats::as.formula(formula, caller))
  }
  if (!inherits(formula, "formula")) {
    reject_argument("formula", "a formula such as y ~ x, or a list of formulas", formula)
  }
  formula
}

check_main_formula <- function(formula) {
  if (length(formula) < 3) abort("`formula` needs a response, to the left of the `~`.")
  refuse_addition_terms(formula[[2]])
  if (all(c("stats", "offset") %in% all.names(formula[[3]]))) {
    side <- with_offsets_as(formula[[3]], quote(stats::offset), quote(offset))
    formula <- with_right_side(formula, side)
  }
  formula
}

# The parameters that the left side of a formula names, as in sigma + df ~ x. NULL if it is no sum of
# names.
left_side_names <- function(formula) {
  parts <- if (length(formula) == 3) lapply(signed_parts(formula[[2]]), `[[`, "code")
  is_label <- function(code) is.name(code) || is.atomic(code)
  if (all(vapply(parts, is_label, NA))) unlist(lapply(parts, as.character))
}

# Its right side, under each name on its left or else its `name` in the list. It is kept as code,
# since its environment would be saved with a fit.
parameter_formulas <- function(formula, name) {
  names <- left_side_names(formula) %||% if (length(formula) == 2 && nzchar(name)) name
  if (is.null(names)) {
    abort(
      "Each formula after the first must have a parameter on its left, as in sigma ~ x, but one is `",
      code_label(formula), "`."
    )
  }
  stats::setNames(rep(list(call("~", formula[[length(formula)]])), length(names)), names)
}
