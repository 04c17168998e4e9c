#' Change a regression and fit it again
#'
#' Repeats the call of [pdmp_glm()] that made a fit, with changes, as [stats::update()] does for
#' [stats::glm()]. To take more steps of the same model, use [pdmp_continue()].
#'
#' A fit holds the code of its call, which [stats::getCall()] shows, and neither the data frame nor
#' the environment of the caller. So names in the call, such as that of the data, are looked up
#' where you call `update()`. Constants in the terms that you keep, such as knots, stay those of the
#' fit. Data or functions that were passed as values, as by [do.call()], must be given again.
#'
#' A fit from [pdmp_sample()], or one saved by a version without this method, holds no call, and
#' gives an error.
#'
#' @param object A fit from [pdmp_glm()].
#' @param formula. Changes to the formula, such as `. ~ . + x`. See [stats::update.formula()].
#' @param ... Named arguments of [pdmp_glm()] to add or change. `NULL` removes one.
#' @param evaluate Whether to fit the model, or only return the call.
#' @return A fit, or the call.
#' @examples
#' fit <- pdmp_glm(mpg ~ wt, data = mtcars, seed = 1)
#' coef(update(fit, . ~ . + hp))
#' coef(update(fit, subset = am == 1, prior = prior_normal(sd = 1)))
#' @importFrom stats update
#' @export
update.pdmp_fit <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  caller <- parent.frame()
  arguments <- as.list(recorded_call(check_fit(object, "object")))[-1]
  changes <- as.list(substitute(list(...)))[-1]
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("The arguments to change must be named, as in `data = other`.")
  }
  changes <- with_full_names(changes)
  arguments[names(changes)] <- changes
  arguments <- Filter(Negate(is.null), arguments)
  change <- if (!missing(formula.)) check_formula_change(formula., caller)
  arguments$formula <- updated_formula(object, change, changes, caller)
  call <- as.call(c(quote(pdmpsplit::pdmp_glm), arguments))
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  check_arguments_found(arguments, caller)
  eval(call, caller)
}

recorded_call <- function(fit) {
  if (!inherits(fit, "pdmp_glm")) {
    abort("update() needs a fit from pdmp_glm(). For more steps, use pdmp_continue().")
  }
  fit[["call"]] %||% abort(
    "This fit holds no call to update: it was saved by an earlier version of pdmpsplit, or ",
    "pdmp_glm() did not return it. Call pdmp_glm() with your data and priors. The formula was ",
    deparse1(stats::formula(fit)), " and the family ", deparse1(family_code(fit$target)), "."
  )
}

family_code <- function(target) {
  if (target$family == "neg_binomial_2") {
    return(quote(pdmpsplit::negative_binomial()))
  }
  call(target$family, link = target$link)
}

with_full_names <- function(arguments) {
  known <- setdiff(c(names(formals(pdmp_glm)), names(formals(pdmp_sample))[-1]), "...")
  found <- pmatch(names(arguments), known)
  names(arguments)[!is.na(found)] <- known[found[!is.na(found)]]
  arguments
}

check_formula_change <- function(change, caller) {
  if (is.character(change) && length(change) == 1) {
    change <- with_context("`formula.` is not valid: ", stats::as.formula(change, caller))
  }
  if (!inherits(change, "formula")) {
    reject_argument("formula.", "a formula such as . ~ . + x", change)
  }
  change
}

# The formula sees the constants that the fit kept, and behind them the variables of the caller.
# A name that was written just now means what it does there.
updated_formula <- function(fit, change, changes, caller) {
  old <- stats::formula(fit)
  scope <- environment(change %||% list()) %||% caller
  kept <- as.list(environment(old), all.names = TRUE)
  code <- c(list(change), changes[intersect(names(changes), row_arguments)])
  for (name in intersect(unlist(lapply(code, all.names)), names(kept))) {
    now <- get0(name, scope)
    if (!is.null(now) && is.function(now) == is.function(kept[[name]])) kept[[name]] <- NULL
  }
  formula <- if (is.null(change)) {
    eval(fit$call$formula, baseenv())
  } else {
    with_context("Cannot change the formula: ", stats::update.formula(old, change))
  }
  `environment<-`(formula, list2env(kept, parent = scope))
}

check_arguments_found <- function(arguments, caller) {
  for (name in names(arguments)) {
    code <- arguments[[name]]
    if (is_unrecorded(code)) {
      abort(
        "The fit kept no copy of `", name, "`, which was passed as a value. Give it again, as in ",
        "update(fit, ", name, " = ...)."
      )
    }
    if (is.name(code) && !name %in% row_arguments && !exists(as.character(code), caller)) {
      abort(
        "`", name, "` is `", as.character(code), "`, which does not exist where update() was ",
        "called. Give it again, as in update(fit, ", name, " = ...)."
      )
    }
  }
}

# These are looked up in the data first.
row_arguments <- c("weights", "subset", "offset")

unrecorded <- as.name("<not kept>")

is_unrecorded <- function(code) identical(code, unrecorded)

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

# Whether code holds only names and small plain values, such as a prior.
is_light <- function(code) {
  if (is.call(code) || is.pairlist(code)) {
    return(all(vapply(as.list(code), is_light, NA)))
  }
  is.name(code) || inherits(code, "srcref") || is_plain(code) && utils::object.size(code) < 1e4
}

is_plain <- function(value) {
  if (is.list(value)) {
    return(!is.data.frame(value) && all(vapply(value, is_plain, NA)))
  }
  is.null(value) || is.atomic(value)
}

# A reference to the source holds the whole script. Calls are built anew, which drops those in their
# attributes, and also the environment of a formula.
without_source <- function(code) {
  if (inherits(code, "srcref")) {
    return(NULL)
  }
  if (is.call(code)) {
    return(as.call(lapply(as.list(code), without_source)))
  }
  if (is.pairlist(code)) as.pairlist(lapply(code, without_source)) else code
}
