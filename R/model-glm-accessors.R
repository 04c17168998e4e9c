#' The parts of a fitted regression
#'
#' These give what they give for [stats::glm()]. A fit keeps its design matrix and the variables
#' that it uses, but no model frame, so `model.frame()` is an error.
#'
#' @param object,x,formula A fit from [pdmp_glm()].
#' @param ... Not used.
#' @return The number of rows with positive weight, the formula, its terms, the family, the
#'   weights (with any binomial trials), or the design matrix of the fitted rows. The terms and
#'   the design matrix leave out any group terms.
#' @examples
#' fit <- pdmp_glm(am ~ wt, family = binomial(), data = mtcars, seed = 1)
#' nobs(fit)
#' family(fit)
#' head(model.matrix(fit))
#' @importFrom stats family formula model.frame model.matrix nobs terms weights
#' @export
nobs.pdmp_glm <- function(object, ...) {
  warn_of_unused("nobs()", dot_names(...), "use.fallback")
  count_rows(object$target)
}

#' @rdname nobs.pdmp_glm
#' @export
formula.pdmp_glm <- function(x, ...) {
  warn_of_unused("formula()", dot_names(...), "env")
  model_formula(x$target)
}

#' @rdname nobs.pdmp_glm
#' @export
terms.pdmp_glm <- function(x, ...) {
  warn_of_unused("terms()", dot_names(...), "data")
  x$target$terms
}

#' @rdname nobs.pdmp_glm
#' @export
family.pdmp_glm <- function(object, ...) {
  warn_of_unused("family()", dot_names(...))
  eval(family_code(object$target), asNamespace("stats"))
}

#' @rdname nobs.pdmp_glm
#' @export
weights.pdmp_glm <- function(object, ...) {
  warn_of_unused("weights()", dot_names(...))
  rows <- fitted_rows(object$target)
  weights <- object$target$weights %||% rep(1, length(rows$names))
  stats::naresid(rows$na_action, stats::setNames(weights, rows$names))
}

#' @rdname nobs.pdmp_glm
#' @export
model.matrix.pdmp_glm <- function(object, ...) {
  check_no_dots(...)
  rows <- fitted_rows(object$target)
  `dimnames<-`(rows$design, list(rows$names, object$target$names[seq_len(ncol(rows$design))]))
}

# The default method would read whatever now has the names in the formula.
#' @rdname nobs.pdmp_glm
#' @export
model.frame.pdmp_glm <- function(formula, ...) {
  plain <- is.null(formula$target[["smooth_code"]])
  abort("A fit keeps no model frame.", if (plain) " Use model.frame(formula(fit), data).")
}
