#' Plot the effect of a predictor
#'
#' The `type` `"conditional"` draws the expected response against a predictor, as its posterior mean
#' with a credible band, over the data. The other predictors are held at their means, or at their
#' most common values if they are categories. An offset is at its mean, and group effects are 0. The
#' points are the observed responses, whatever those others are, and are jittered where they would
#' hide each other. An ordinal fit gets a curve for the probability of each category, and no points.
#'
#' The `type` `"survival"` draws the probability of surviving beyond each time, for such a typical
#' row or for each row of `newdata`. The `type` `"smooths"` draws each smooth's part of the linear
#' predictor: a curve with its band, or for two variables the contours of the posterior mean.
#'
#' The other types are those of [plot.pdmp_fit()], and then any that bayesplot has, such as
#' `"areas"` for `bayesplot::mcmc_areas()`.
#'
#' @param x A fit from [pdmp_glm()].
#' @param type,plotfun What to draw, under either name.
#' @param ... Arguments of [plot.pdmp_fit()], or of bayesplot's function. For `"conditional"`,
#'   `variables` names the predictors to show, which by default are the first six. For
#'   `"smooths"` it names those. `"survival"` takes `newdata`, and the `times` of its axis.
#' @param by For `"conditional"` and `"survival"`, the name of a predictor. Each of its categories,
#'   or three of its quantiles, gets a curve.
#' @param level The probability of the band.
#' @return `x`, invisibly, or bayesplot's plot.
#' @seealso [pdmp_extensions] for marginaleffects, which has many more such plots.
#' @examples
#' fit <- pdmp_glm(mpg ~ poly(wt, 2) + factor(am), data = mtcars, seed = 1)
#' plot(fit, "conditional")
#' plot(fit, "conditional", variables = "wt", by = "am")
#' @export
plot.pdmp_glm <- function(x, type = "overview", ..., by = NULL, level = 0.95, plotfun = type) {
  if (identical(plotfun, "smooths")) warn_of_unused("plot()", if (!missing(by)) "by")
  if (is.character(plotfun) && isTRUE(plotfun %in% c("conditional", "survival", "smooths"))) {
    switch(plotfun,
      conditional = plot_conditional(x, ..., by = by, level = level),
      survival = plot_survival(x, ..., by = by, level = level),
      smooths = plot_smooths(x, ..., level = level)
    )
    return(invisible(x))
  }
  warn_of_unused("plot()", c(if (!missing(by)) "by", if (!missing(level)) "level"))
  own <- eval(formals(plot.pdmp_fit)$type)
  if (is.character(plotfun) && length(plotfun) == 1 && is.na(pmatch(plotfun, own))) {
    name <- sub("^(mcmc_)?", "mcmc_", plotfun)
    if (requireNamespace("bayesplot", quietly = TRUE) && name %in% bayesplot::available_mcmc()) {
      return(getExportedValue("bayesplot", name)(as.array(check_stored(x, "plot()")), ...))
    }
  }
  plot.pdmp_fit(x, plotfun, ...)
}
