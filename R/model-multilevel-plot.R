#' Plot a multilevel fit
#'
#' The `type` `"effects"` is a caterpillar plot: for each effect that varies, the levels' posterior
#' medians in order, with central 50% and 95% intervals. All other types are those of
#' [plot.pdmp_glm()], and pass over the group effects unless `variables` names them.
#'
#' @param x A fit from [pdmp_glm()] with group terms.
#' @param type `"effects"`, or a `type` of [plot.pdmp_glm()].
#' @param ... Arguments of [plot.pdmp_glm()]. For `"effects"`, only graphical parameters.
#' @param groups For `"effects"`, the names of the grouping factors to show. The default is all.
#' @return `x`, invisibly.
#' @seealso [ranef()]
#' @examples
#' fit <- pdmp_glm(weight ~ Time + (Time | Chick), data = ChickWeight, seed = 1)
#' plot(fit, "effects")
#' @export
plot.pdmp_multilevel <- function(x, type = "overview", ..., groups = NULL) {
  if (!identical(type, "effects")) {
    if (!is.null(groups)) abort("`groups` is only for a plot of `type` \"effects\".")
    return(plot.pdmp_glm(x, type, ...))
  }
  factors <- effects_by_factor(x, "plot()")
  factors <- factors[select_variables(groups %||% names(factors), names(factors), "groups")]
  if (anyNA(stored_places(x, unlist(factors)))) refuse_missing_draws("plot()", "group effects")
  settings <- c(list(mgp = c(1.9, 0.5, 0), tcl = -0.3), graphical_parameters(...))
  # Setting the layout resets the text size, so that is restored last.
  old <- graphics::par(unique(c("mfrow", "mar", "cex", names(settings))))
  on.exit(graphics::par(old))
  panels <- sum(vapply(factors, nrow, 0))
  graphics::par(c(list(mfrow = c(min(ceiling(panels / 3), 2), min(panels, 3))), settings))
  for (name in names(factors)) {
    for (k in seq_len(nrow(factors[[name]]))) {
      plot_caterpillar(x, factors[[name]][k, ], paste0(name, ": ", rownames(factors[[name]])[k]))
    }
  }
  invisible(x)
}

# `variables` are named after their levels.
plot_caterpillar <- function(fit, variables, title) {
  draws <- new_source(fit$draws, stored_places(fit, variables))
  points <- t(source_quantiles(draws, c(0.025, 0.25, 0.5, 0.75, 0.975)))
  heights <- rank(points[3, ], ties.method = "first")
  labelled <- length(variables) <= 50
  margin <- if (labelled) min(1.5 + 0.4 * max(nchar(names(variables))), 8) else 3
  graphics::par(mar = c(3.2, margin, 1.8, 0.6))
  graphics::plot(range(points), range(heights) + c(-0.5, 0.5),
    type = "n", yaxt = if (labelled) "n" else "s", main = title, xlab = "Effect",
    ylab = if (labelled) "" else "Rank of level"
  )
  if (labelled) graphics::axis(2, heights, names(variables), las = 1, cex.axis = 0.7)
  graphics::abline(v = 0, col = "grey70", lty = 2)
  graphics::segments(points[1, ], heights, points[5, ], heights, col = plot_colors(5)[5])
  graphics::segments(points[2, ], heights, points[4, ], heights,
    col = plot_colors(1), lwd = if (labelled) 3 else 1
  )
  graphics::points(points[3, ], heights, pch = 16, cex = if (labelled) 0.7 else 0.3)
}
