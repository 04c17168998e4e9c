#' Change a regression and fit it again
#'
#' Repeats the call of [pdmp_glm()] that made a fit, with changes, as [stats::update()] does for
#' [stats::glm()]. To take more steps of the same model, use [pdmp_continue()].
#'
#' A fit holds the code of its call, which [stats::getCall()] shows, and neither the data frame nor
#' the environment of the caller. So names in the call, such as that of the data, are looked up
#' where you call `update()`. Constants in the terms that you keep, such as knots, stay those of the
#' fit. Data or functions that were passed as values, as by [do.call()], must be given again.
#' A `checkpoint` file belongs to one run, so the new run has none unless you name another.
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
#' @aliases update.pdmp_fit
#' @importFrom stats update
#' @export
update.pdmp_glm <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  caller <- parent.frame()
  arguments <- as.list(recorded_call(check_fit(object, "object")))[-1]
  arguments[["checkpoint"]] <- NULL
  changes <- as.list(substitute(list(...)))[-1]
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("The arguments to change must be named, as in `data = other`.")
  }
  changes <- with_full_names(own_arguments(changes))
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
  fit[["call"]] %||% abort(
    "This fit holds no call to update: pdmp_glm() did not record one, or did not return it. ",
    "Call pdmp_glm() with your data and priors. The formula was ",
    deparse1(stats::formula(fit)), " and the family ", deparse1(family_code(fit$target$model)), "."
  )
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
    is_lost <- is.name(code) && !exists(as.character(code), caller)
    if (is_lost && !name %in% row_arguments && code != "neg_binomial_2") {
      abort(
        "`", name, "` is `", as.character(code), "`, which does not exist where update() was ",
        "called. Give it again, as in update(fit, ", name, " = ...)."
      )
    }
  }
}

#' @export
update.pdmp_fit <- function(object, ...) {
  check_fit(object, "object")
  abort("update() needs a fit from pdmp_glm(). For more steps, use pdmp_continue().")
}
