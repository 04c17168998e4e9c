#' A formula for any parameter
#'
#' The `formula` of [pdmp_glm()] may be a list. The first is the model's own, with the response on
#' its left. Each other has a parameter of the family there, as in
#' `list(y ~ x, sigma ~ x + (1 | g))`. It takes the same terms as the first, with group terms,
#' smooths and `offset()`, and its variables are found where those of the first are. A `brms::bf()`
#' of such formulas means the same, and may hold the family.
#'
#' @section The parameters:
#' | Parameter | Of | Link | Also called |
#' |---|---|---|---|
#' | `sigma` | Gaussian, Student t, Weibull and log-normal families | log | |
#' | `df` | [student_family()] | log | `nu` |
#' | `shape` | Gamma | log | |
#' | `reciprocal_dispersion` | [negative_binomial()] | log | `shape` |
#' | `phi` | [beta_family()] and [beta_binomial()] | log | |
#' | `zero` | [zero_inflated()] and [hurdle()] | logit | `zi`, `hu` |
#' | A category, such as `High` | [categorical_family()] | log odds against the first | `muHigh` |
#'
#' A family with excess zeros also has the parameter of its counts or amounts. A name that the
#' family lacks is an error, which lists those that it has. Cutpoints and baseline hazards take no
#' formula.
#'
#' The names of a parameter's variables begin with its own, as in `sigma_(Intercept)`,
#' `sigma_s(x).1` and `sigma_sd[g:(Intercept)]`. So do those of its terms in [ranef()], [VarCorr()]
#' and `prior_groups`, as in `sigma_g`. Group effects of different parameters are independent.
#' [coef()] has the coefficients of all parameters, or with group terms those of each grouping
#' factor, and [fixef()] those of the mean. `re.form` chooses among the group terms of all formulas,
#' but the arguments `offset`, `lower` and `upper` are only for the first.
#'
#' Unless you give `iter`, the run goes on until every variable has 400 effective draws, as a
#' multilevel one does.
#'
#' @section Priors:
#' Under the log link, the default prior of the coefficient of `x` is normal with mean 0 and sd
#' `1 / sd(x)`. That of the intercept at centred predictors has sd 2.5, around the logarithm of a
#' typical value less the mean offset. That value is `sd(y)` for a Gaussian or Student t `sigma`, 10
#' for `phi` and `df`, and otherwise 1. The data say little about `df`, so its two sds are
#' `0.5 / sd(x)` and 1. With no intercept, as in `sigma ~ 0 + g`, each level has the prior of one.
#'
#' To change these, make `prior` or `prior_intercept` a list, as in
#' `prior = list(sigma = prior_normal(0, 0.5))`. In that list `mu` stands for the mean, or for all
#' other categories. Other parameters take normal, Student t and Laplace priors. `prior_aux` is only
#' for a parameter that has no formula.
#'
#' @section After the fit:
#' The argument `dpar` picks a parameter in [predict.pdmp_glm()], in
#' [posterior_epred()][posterior_predict.pdmp_glm] and `posterior_linpred()`, in [plot.pdmp_glm()],
#' and in [emmeans and marginaleffects][pdmp_extensions]. [update.pdmp_glm()] changes any formula.
#'
#' @examples
#' fit <- pdmp_glm(list(dist ~ speed, sigma ~ speed), data = cars, seed = 1)
#' fit
#' predict(fit, data.frame(speed = c(5, 25)), type = "response", dpar = "sigma")
#' @name pdmp_parameters
NULL

# The `main` formula, the code of the `others` under the names that the user gave their parameters,
# and any `family` that came with them.
read_formulas <- function(arguments, caller) {
  if (!is_given(arguments, "formula")) abort("`formula` is missing: give one such as y ~ x.")
  given <- arguments$formula
  if (is.data.frame(given)) {
    abort("`formula` is a data frame. Give the formula first, and the data as `data = `.")
  }
  formulas <- lapply(listed_formulas(given), as_formula, caller)
  list(
    main = check_main_formula(formulas[[1]]), others = other_formulas(formulas[-1]),
    family = if (inherits(given, "brmsformula")) given$family
  )
}

other_formulas <- function(formulas) {
  names <- names(formulas) %||% character(length(formulas))
  as.list(do.call(c, unname(Map(parameter_formulas, formulas, names))))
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

# The parameters that the left side of a formula names, as in sigma + df ~ x. NULL if it is no sum
# of names.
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
      "Each formula after the first must have a parameter on its left, as in sigma ~ x, but one ",
      "is `", code_label(formula), "`."
    )
  }
  stats::setNames(rep(list(call("~", formula[[length(formula)]])), length(names)), names)
}

# The model with the `formulas` of its other parameters, under our names. One that the family's
# constructor takes joins its settings.
with_formulas <- function(model, formulas) {
  record <- family_record(model)
  names(formulas) <- vapply(names(formulas), parameter_name, "", record, "There is a formula for")
  in_settings <- intersect(names(formulas), names(model[["settings"]]))
  changed <- Filter(function(name) {
    !any(vapply(list(quote(~1), formulas[[name]]), identical, NA, model$settings[[name]]))
  }, in_settings)
  main <- if (is.null(record$for_categories)) names(record$parameters)[1]
  all <- c(main, changed, names(formulas))
  twice <- all[duplicated(all)]
  if (length(twice) > 0) abort("There are two formulas for `", twice[1], "`. Give one.")
  if (length(in_settings) > 0) model$settings[in_settings] <- formulas[in_settings]
  others <- formulas[!names(formulas) %in% in_settings]
  if (length(others) > 0) model$formulas <- others
  model
}
