#' Plot the effect of a predictor
#'
#' The `type` `"conditional"` draws the expected response against a predictor, as its posterior mean
#' with a credible band, over the data. The other predictors are held at their means, or at their
#' most common values if they are categories. An offset is at its mean, and group effects are 0. The
#' points are the observed responses, whatever those others are, and are jittered where they would
#' hide each other.
#'
#' The other types are those of [plot.pdmp_fit()], and then any that bayesplot has, such as
#' `"areas"` for `bayesplot::mcmc_areas()`.
#'
#' @param x A fit from [pdmp_glm()].
#' @param type,plotfun What to draw, under either name.
#' @param ... Arguments of [plot.pdmp_fit()], or of bayesplot's function. For `"conditional"`,
#'   `variables` names the predictors to show, which by default are the first six.
#' @param by For `"conditional"`, the name of a second predictor. Each of its categories, or three
#'   of its quantiles, gets a curve.
#' @param level The probability of the band.
#' @return `x`, invisibly, or bayesplot's plot.
#' @seealso [pdmp_extensions] for marginaleffects, which has many more such plots.
#' @examples
#' fit <- pdmp_glm(mpg ~ poly(wt, 2) + factor(am), data = mtcars, seed = 1)
#' plot(fit, "conditional")
#' plot(fit, "conditional", variables = "wt", by = "am")
#' @export
plot.pdmp_glm <- function(x, type = "overview", ..., by = NULL, level = 0.95, plotfun = type) {
  if (identical(plotfun, "conditional")) {
    plot_conditional(x, ..., by = by, level = level)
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

plot_conditional <- function(fit, variables = NULL, ..., pars = NULL, by, level) {
  data <- fit_data(fit, "This plot")
  data[] <- lapply(data, function(values) if (identical(ncol(values), 1L)) values[, 1] else values)
  terms <- fit$target$terms
  codes <- as.list(attr(terms, "predvars"))[-c(1, 2, 1 + attr(terms, "offset"))]
  predictors <- names(Filter(Negate(is.matrix), data[intersect(value_names(codes), names(data))]))
  if (length(predictors) == 0) abort("This model has no predictor to plot against.")
  choose <- function(given, name) predictors[select_variables(given, predictors, name)]
  if (!is.null(by)) by <- choose(check_string(by, "by"), "by")
  shown <- choose(variables %||% pars %||% utils::head(setdiff(predictors, by), 6), "variables")
  if (any(shown %in% by)) abort("`by` must not be among the `variables`.")
  settings <- list(mgp = c(1.9, 0.5, 0), tcl = -0.3, mar = c(3.2, 3.2, 1, 1))
  settings <- c(settings, graphical_parameters(...))
  if (length(shown) > 1) settings$mfrow <- grDevices::n2mfrow(min(length(shown), 6))[2:1]
  old <- graphics::par(unique(c(intersect("mfrow", names(settings)), "cex", names(settings))))
  on.exit(graphics::par(old))
  graphics::par(settings)
  for (name in shown) {
    draw_effect(fit, data, name, by, conditional_means(fit, data, name, by, level))
  }
}

# A number counts as one where it has two values, or where the model makes a factor of it.
is_category <- function(fit, data, name) {
  factors <- lapply(names(fit$target$levels), function(term) on_error(all.vars(str2lang(term))))
  values <- data[[name]]
  is_categorical(values) || name %in% unlist(factors) || length(unique(values)) <= 2
}

typical_row <- function(fit, data) {
  row <- data[1, , drop = FALSE]
  for (name in names(data)) {
    values <- data[[name]]
    if (is.matrix(values)) {
      row[[name]][] <- colMeans(values)
    } else if (is_category(fit, data, name)) {
      row[[name]] <- values[which.max(tabulate(match(values, values)))]
    } else {
      row[[name]] <- mean(values, na.rm = TRUE)
    }
  }
  row
}

# The values of the predictor along the `axis` and of that of the `curves`, and for each curve the
# `band` that predict() gives.
conditional_means <- function(fit, data, name, by, level) {
  values_of <- function(name, spread) {
    if (is_category(fit, data, name)) sort(unique(data[[name]])) else spread(data[[name]])
  }
  axis <- values_of(name, \(x) min(x, na.rm = TRUE) + diff(range(x, na.rm = TRUE)) * 0:100 / 100)
  curves <- if (!is.null(by)) {
    values_of(by, \(x) unique(sort(x)[ceiling(sum(!is.na(x)) * c(0.1, 0.5, 0.9))]))
  }
  grid <- typical_row(fit, data)[rep(1, length(axis)), , drop = FALSE]
  grid[[name]] <- axis
  offset <- if (!is.null(fit$target$offset)) mean(fit$target$offset)
  band <- lapply(seq_len(max(length(curves), 1)), function(k) {
    if (!is.null(by)) grid[[by]] <- curves[k]
    predict(fit, grid, "response", FALSE, "credible", level, re.form = NA, offset = offset)
  })
  list(axis = axis, curves = curves, band = band)
}

draw_effect <- function(fit, data, name, by, means) {
  discrete <- is_category(fit, data, name)
  count <- length(means$band)
  colors <- plot_colors(count)
  rows <- evenly_spaced(nrow(data), 5000)
  x <- if (discrete) match(data[[name]], means$axis)[rows] else data[[name]][rows]
  y <- fit$target$response[rows]
  # The golden ratio spreads points evenly, and needs no random numbers.
  jitter <- (seq_along(rows) * 0.618034) %% 1 - 0.5
  if (discrete) x <- x + 0.5 * jitter
  if (all(y %in% 0:1)) y <- y + 0.04 * ((seq_along(rows) * sqrt(2)) %% 1 - 0.5)
  grouped <- !is.null(by) && is_category(fit, data, by)
  shade <- if (grouped) colors[match(data[[by]][rows], means$curves)] else "grey40"
  graphics::plot(x, y,
    ylim = range(y, means$band, finite = TRUE), xaxt = if (discrete) "n" else "s", xlab = name,
    ylab = response_label(fit$target), pch = 16, col = grDevices::adjustcolor(shade, 0.4),
    cex = if (length(y) > 300) 0.6 else 1
  )
  if (discrete) graphics::axis(1, seq_along(means$axis), format(means$axis, justify = "none"))
  for (k in seq_len(count)) {
    at <- if (discrete) seq_along(means$axis) + 0.5 * (k - (count + 1) / 2) / count else means$axis
    draw_band(at, means$band[[k]], colors[k], discrete)
  }
  if (!is.null(by)) {
    rising <- utils::tail(means$band[[1]][, "fit"], 1) > means$band[[1]][1, "fit"]
    labels <- format(means$curves, digits = 3, justify = "none")
    graphics::legend(if (rising) "topleft" else "topright", labels,
      title = by, col = colors, lwd = 2, bty = "n", inset = c(0.01, 0.05)
    )
  }
}

response_label <- function(target) {
  if (has_trials(target)) "Share of successes" else deparse1(target$terms[[2]])
}

draw_band <- function(at, band, color, discrete) {
  if (discrete) {
    graphics::segments(at, band[, "lwr"], at, band[, "upr"], col = color, lwd = 3)
    graphics::points(at, band[, "fit"], pch = 21, col = color, bg = "white", cex = 1.3, lwd = 2)
  } else {
    graphics::polygon(c(at, rev(at)), c(band[, "lwr"], rev(band[, "upr"])),
      col = grDevices::adjustcolor(color, 0.25), border = NA
    )
    graphics::lines(at, band[, "fit"], col = color, lwd = 2)
  }
}
