#' Plot a comparison of schemes
#'
#' Draws the errors against the refreshment rate or, on logarithmic axes, against the step size.
#'
#' @param x A result of [compare_schemes()], or some of its rows.
#' @param type One or both of these panels. The default is all that `x` has values for.
#' * `"tv"`: the total variation distance. Lines are the second-order theory, and points exact.
#' * `"rmse"`: the root mean square error of the statistic. Points are simulated, with bars of two
#'   standard errors, and lines are the exact limit for long runs. Where that is unknown, a dotted
#'   line joins the points.
#' @param against What to put on the horizontal axis. The default is the one that varies. The other
#'   must have a single value.
#' @param main A title for each panel.
#' @param ... Graphical parameters, for [graphics::par()].
#' @param log Whether to put the errors on a logarithmic axis against the refreshment rate too. An
#'   error of 0 is then left out.
#' @return `x`, invisibly.
#' @examples
#' steps <- c(0.25, 0.5, 1)
#' comparison <- compare_schemes(target_quartic(), steps, schemes = c("DBD", "BDB"), seed = 1)
#' plot(comparison)
#' @export
plot.pdmp_comparison <- function(x, type = NULL, against = NULL, main = NULL, ..., log = FALSE) {
  check_flag(log, "log")
  needed <- c("scheme", "step_size", "refresh_rate", unlist(comparison_panels), "rmse_se")
  if (!all(needed %in% names(x))) {
    abort("`x` has lost the columns ", quote_names(setdiff(needed, names(x))), ".")
  }
  against <- comparison_axis(x, against)
  filled <- vapply(comparison_panels, function(columns) any(is.finite(unlist(x[columns]))), NA)
  if (!any(filled)) abort("`x` holds no errors to plot.")
  type <- vapply(type %||% names(which(filled)), check_choice, "", "type", names(filled))
  empty <- type[!filled[type]]
  if (length(empty) > 0) abort("`x` holds no values for the `type` ", quote_names(empty), ".")

  settings <- graphical_parameters(...)
  # Setting the layout resets the text size, so that is restored last.
  changed <- c(if (length(type) > 1) "mfrow", "mar", "mgp", "tcl", "cex", names(settings))
  old <- graphics::par(unique(changed))
  on.exit(graphics::par(old))
  if (length(type) > 1) graphics::par(mfrow = c(1, length(type)))
  headroom <- if (is.null(main)) 2 else 3
  graphics::par(mar = c(3.2, 3.6, headroom, 0.8), mgp = c(1.9, 0.5, 0), tcl = -0.3)
  graphics::par(settings)
  for (k in seq_along(type)) {
    plot_errors(x, type[k], against, log || against == "step_size")
    graphics::title(main[min(k, length(main))], line = 1.7)
  }
  invisible(x)
}

# The columns that each panel draws as lines and as points.
comparison_panels <- list(tv = c("tv", "tv_exact"), rmse = c("rmse_exact", "rmse"))

comparison_axis <- function(x, against) {
  varies <- vapply(x[c("refresh_rate", "step_size")], function(values) any(values != values[1]), NA)
  against <- check_choice(against %||% names(which.max(varies)), "against", names(varies))
  other <- setdiff(names(varies), against)
  if (varies[[other]]) {
    abort("`x` has several values of `", other, "`. Plot the rows that share one of them.")
  }
  against
}

plot_errors <- function(x, panel, against, logarithmic) {
  x <- x[order(x[[against]]), ]
  by_step <- against == "step_size"
  values <- as.matrix(x[comparison_panels[[panel]]])
  # A logarithmic axis has no place for a bias of 0, which comes out as rounding error.
  if (logarithmic) values[values < 1e-8 * max(values, na.rm = TRUE)] <- NA
  bars <- if (panel == "rmse") 2 * x$rmse_se else numeric(nrow(x))
  limits <- range(values, values[, 2] + bars, if (!logarithmic) 0, finite = TRUE)
  # An exact limit far below the noise would squeeze the simulation into a corner.
  if (logarithmic && panel == "rmse" && !all(is.na(values[, 2]))) {
    limits[1] <- max(limits[1], min(values[, 2], na.rm = TRUE) / 3)
  }
  graphics::plot(range(x[[against]]), limits,
    type = "n", log = if (logarithmic && limits[1] > 0) paste0(if (by_step) "x", "y") else "",
    xlab = if (by_step) "Step size" else "Refreshment rate", ylab = error_label(x, panel)
  )
  graphics::mtext(panel_caption(panel, colSums(is.finite(values)) > 0), line = 0.4, cex = 0.85)

  schemes <- unique(x$scheme)
  style <- scheme_styles(schemes)
  for (k in seq_along(schemes)) {
    rows <- x$scheme == schemes[k]
    at <- x[[against]][rows]
    points <- values[rows, 2]
    graphics::lines(at, values[rows, 1], col = style$color[k], lwd = 1.5)
    if (panel == "rmse" && anyNA(x$rmse_exact[rows])) {
      graphics::lines(at, points, col = style$color[k], lty = 3)
    }
    lower <- pmax(points - bars[rows], limits[1] / 10)
    graphics::segments(at, lower, at, points + bars[rows], col = style$color[k])
    graphics::points(at, points, col = style$color[k], pch = style$symbol[k], lwd = 1.5)
  }
  graphics::legend(emptiest_corner(x[[against]], values), schemes,
    col = style$color, pch = style$symbol, pt.lwd = 1.5, bty = "n", cex = 0.85
  )
}

error_label <- function(x, panel) {
  cap <- attr(x, "cap") %||% Inf
  if (panel == "tv") {
    "Total variation distance"
  } else if (is.finite(cap)) {
    bquote("RMSE of min(" * x^2 * ", " * .(signif(cap, 3)) * ")")
  } else {
    quote("RMSE of " * group("|", x, "|")^2)
  }
}

panel_caption <- function(panel, drawn) {
  sources <- if (panel == "tv") c("second order", "exact") else c("exact limit", "simulated")
  paste(paste0(c("Lines: ", "Points: "), sources)[drawn], collapse = ".  ")
}

# The paper's four schemes look the same in every plot. Open symbols show through each other.
scheme_styles <- function(schemes) {
  slots <- match(schemes, c("RDBDR", "DBRBD", "DRBRD", "BDRDB"))
  slots[is.na(slots)] <- setdiff(seq_len(length(schemes) + 4), slots)[seq_len(sum(is.na(slots)))]
  symbols <- c(1, 2, 0, 5, 6, 4, 3, 8, 7, 9, 10)
  list(color = plot_colors(max(slots))[slots], symbol = rep_len(symbols, max(slots))[slots])
}

emptiest_corner <- function(at, values) {
  across <- graphics::grconvertX(rep(at, ncol(values)), to = "npc")
  up <- graphics::grconvertY(as.vector(values), to = "npc")
  crowds <- c(
    topleft = sum(across < 0.35 & up > 0.65, na.rm = TRUE),
    topright = sum(across > 0.65 & up > 0.65, na.rm = TRUE),
    left = sum(across < 0.35 & abs(up - 0.5) < 0.18, na.rm = TRUE),
    right = sum(across > 0.65 & abs(up - 0.5) < 0.18, na.rm = TRUE),
    bottomright = sum(across > 0.65 & up < 0.35, na.rm = TRUE)
  )
  names(which.min(crowds))
}
