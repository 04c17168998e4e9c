#' Plot a fit
#'
#' @param x A fit.
#' @param type What to draw.
#' * `"overview"`: the trace and the density of each variable, side by side.
#' * `"trace"`, `"density"`: one of those, with a line for each chain. The lines should overlap.
#'   A variable that may be exactly 0 gets a spike there, whose height is that probability. Its
#'   curves are then scaled so that their peak is the probability of any other value.
#' * `"intervals"`: medians with central 50% and 95% intervals.
#' * `"pairs"`: a scatter plot for each pair of variables.
#' * `"path"`: successive positions of one chain in the plane of two variables, over all draws.
#' * `"inclusion"`: the largest [inclusion_probs()], for a fit that selects variables.
#' @param variables,pars Names or positions of the variables to draw, under either name. The default
#'   is the first few or, in a fit that selects variables, those that are most often included.
#' @param chain,steps For `"path"`: which chain, and how many of its stored steps.
#' @param ... Graphical parameters, for [graphics::par()].
#' @return `x`, invisibly.
#' @examples
#' fit <- pdmp_glm(mpg ~ wt + hp, data = mtcars, seed = 1)
#' plot(fit)
#' plot(fit, "intervals", variables = c("wt", "sigma"))
#' plot(fit, "path", variables = c("wt", "hp"))
#' @export
plot.pdmp_fit <- function(x,
                          type = c(
                            "overview", "trace", "density", "intervals", "pairs", "path",
                            "inclusion"
                          ),
                          variables = NULL, chain = 1, steps = 50, ..., pars = NULL) {
  if (!is.null(variables) && !is.null(pars)) abort("Give `variables` or `pars`, not both.")
  variables <- variables %||% pars
  settings <- c(list(mgp = c(1.9, 0.5, 0), tcl = -0.3), graphical_parameters(...))
  most <- c(overview = 8, trace = 12, density = 12, intervals = 30, pairs = 5, path = 2)
  type <- check_choice(type, "type", c(names(most), "inclusion"))
  if (type == "inclusion") {
    old <- graphics::par(c(list(mar = graphics::par("mar")), settings))
    on.exit(graphics::par(old))
    plot_inclusion(check_fit(x, "x"), variables, most[["intervals"]])
    return(invisible(x))
  }
  if (type == "path" && count_data_sets(x) > 1) {
    abort("Each imputed data set has paths of its own. Plot one of imputation_fits().")
  }
  variables <- choose_plotted(check_stored(x, "plot()"), variables, most[[type]], type)
  draws <- stored_columns(x, variables)
  if (!all(is.finite(draws))) {
    abort(
      "The draws of ", quote_names(colnames(draws)[!is.finite(colSums(draws))]), " are not finite."
    )
  }
  # Setting the layout resets the text size, so that is restored last.
  old <- graphics::par(unique(c("mfrow", "mar", "las", "cex", names(settings))))
  panels <- type %in% c("overview", "trace", "density", "pairs")
  on.exit(graphics::par(if (panels) old else old[names(old) != "mfrow"]))
  graphics::par(settings)
  switch(type,
    overview = plot_panels(x, variables, list(plot_trace, plot_density)),
    trace = plot_panels(x, variables, list(plot_trace)),
    density = plot_panels(x, variables, list(plot_density)),
    intervals = plot_intervals(draws),
    pairs = plot_pairs(draws),
    path = plot_path(draws, nrow(x$draws), check_count(chain, "chain", upper = ncol(x$draws)),
      steps = check_count(steps, "steps")
    )
  )
  invisible(x)
}

# Those of a plot's dots that par() can set.
graphical_parameters <- function(...) {
  known <- dot_names(...) %in% names(graphics::par(no.readonly = TRUE))
  warn_of_unused("plot()", dot_names(...)[!known])
  list(...)[known]
}

choose_plotted <- function(fit, variables, most, type) {
  names <- fit$keep$names
  if (is.null(variables)) {
    main <- which(!names %in% fit$target$names[role_is(fit$target, "minor")])
    if (length(main) == 0) main <- seq_along(names)
    # Draws from a very vague prior may overflow.
    endless <- names[main] %in% fit$target$names[!is.finite(rowSums(fit$state$mean))]
    if (!all(endless)) main <- main[!endless]
    variables <- utils::head(most_included_first(fit, main), most)
    if (length(names) > length(variables) && type != "path") {
      message(
        "Showing ", length(variables), " of ", length(names), " variables. Choose with `variables`."
      )
    }
  }
  variables <- select_variables(variables, names, "variables")
  if (type == "pairs" && length(variables) < 2 || type == "path" && length(variables) != 2) {
    abort("A plot of `type` \"", type, "\" needs two `variables`.")
  }
  variables
}

most_included_first <- function(fit, stored) {
  if (!has_atoms(fit$target) || !is.null(fit$keep$transform)) {
    return(stored)
  }
  stored[order(-rowMeans(chain_inclusion(fit))[fit$keep$variables[stored]])]
}

# Okabe and Ito's palette, which suits colour-blind readers, with grey for black and no yellow.
# More curves than it has colours get evenly spaced hues.
plot_colors <- function(count) {
  colors <- c("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#666666")
  if (count <= length(colors)) colors[seq_len(count)] else grDevices::hcl.colors(count, "Dark 3")
}

plot_panels <- function(fit, variables, painters) {
  across <- min(ceiling(length(variables) / 4), 4 %/% length(painters))
  down <- min(ceiling(length(variables) / across), 4)
  graphics::par(mfrow = c(down, across * length(painters)), mar = c(3, 3, 1.8, 0.6))
  for (variable in variables) {
    for (paint in painters) paint(variable_draws(fit, variable), fit$keep$names[variable], fit)
  }
}

plot_trace <- function(draws, name, fit) {
  rows <- evenly_spaced(nrow(draws), 1000)
  graphics::matplot(rows * fit$thin, draws[rows, , drop = FALSE],
    type = if (length(rows) > 1) "l" else "p", pch = 16, lty = 1, lwd = 0.6,
    col = plot_colors(ncol(draws)), main = name, xlab = "Step", ylab = "Value"
  )
}

plot_density <- function(draws, name, fit) {
  index <- if (is.null(fit$keep$transform)) match(name, fit$target$names) else NA
  smooth <- draws != 0 | !index %in% atom_variables(fit$target)
  values <- if (any(smooth)) draws[smooth] else 0
  # Far outliers would squeeze the body of a heavy-tailed variable into one line.
  quartiles <- stats::quantile(values, c(0.25, 0.75), names = FALSE)
  limits <- range(values)
  if (diff(quartiles) > 0) {
    limits <- clamp(limits, quartiles[1] - 5 * diff(quartiles), quartiles[2] + 5 * diff(quartiles))
  }
  width <- max(density_bandwidth(values, col(draws)[smooth]), diff(limits) / 256)
  if (diff(limits) == 0) limits <- limits + c(-3, 3) * width
  if (!all(smooth)) limits <- range(limits, 0)
  curves <- vapply(seq_len(ncol(draws)), function(chain) {
    mirrored_density(draws[smooth[, chain], chain], range(values), width, limits)
  }, numeric(256)) / nrow(draws)
  zero <- mean(!smooth)
  if (zero > 0) curves <- curves * (1 - zero) / max(rowMeans(curves), 1e-300)
  graphics::matplot(seq(limits[1], limits[2], length.out = 256), curves,
    type = "l", lty = 1, col = plot_colors(ncol(draws)), ylim = c(0, max(curves, zero, 1e-300)),
    main = name, ylab = if (zero > 0) "Probability" else "Density",
    xlab = if (zero > 0) sprintf("Value (exactly 0 in %.1f%%)", 100 * zero) else "Value"
  )
  if (zero > 0) graphics::segments(0, 0, 0, zero, lwd = 4, lend = "butt")
}

# The pooled draws would blur chains that stay in different modes.
density_bandwidth <- function(values, chain) {
  of <- function(x) if (length(x) > 1) 1.5 * stats::bw.nrd0(x) else NA
  if (length(values) < 2) {
    return(1)
  }
  min(of(values), stats::median(tapply(values, chain, of), na.rm = TRUE), na.rm = TRUE)
}

# The sum of the values' kernels. Their mirror images give back what leaks through the walls. The
# extremes of the draws serve as walls: they find any bound, and change nothing in a thin tail.
mirrored_density <- function(values, walls, width, limits) {
  if (length(values) == 0) {
    return(numeric(256))
  }
  values <- c(values, outer(-values, 2 * as.double(walls), "+"))
  length(values) * stats::density(values, bw = width, from = limits[1], to = limits[2], n = 256)$y
}

# Opens a plot with a row for each of `names`, and returns their heights.
plot_rows <- function(names, limits, label) {
  rows <- rev(seq_along(names))
  graphics::par(mar = c(3.2, min(2 + 0.5 * max(nchar(names)), 14), 1, 1))
  graphics::plot(limits, c(0.5, length(names) + 0.5),
    type = "n", yaxt = "n", ylab = "", xlab = label
  )
  size <- min(graphics::par("pin")[2] / length(names) / line_height(), 1)
  graphics::axis(2, rows, names, las = 1, cex.axis = size, gap.axis = -1)
  rows
}

plot_intervals <- function(draws) {
  points <- apply(draws, 2, stats::quantile, c(0.025, 0.25, 0.5, 0.75, 0.975))
  rows <- plot_rows(colnames(draws), range(points), "Median, with central 50% and 95% intervals")
  graphics::abline(v = 0, col = "grey70", lty = 2)
  graphics::segments(points[1, ], rows, points[5, ], rows, col = plot_colors(1))
  graphics::segments(points[2, ], rows, points[4, ], rows, col = plot_colors(1), lwd = 4)
  graphics::points(points[3, ], rows, pch = 21, bg = "white")
}

plot_pairs <- function(draws) {
  graphics::pairs(draws[evenly_spaced(nrow(draws), 2000), , drop = FALSE],
    pch = 16, cex = 0.4, gap = 0.4, col = grDevices::adjustcolor(plot_colors(1), 0.3)
  )
}

plot_path <- function(draws, rows, chain, steps) {
  path <- draws[(chain - 1) * rows + seq_len(min(steps + 1, rows)), , drop = FALSE]
  cloud <- rbind(draws[evenly_spaced(nrow(draws), 3000), , drop = FALSE], path)
  graphics::par(mar = c(3.2, 3.2, 2, 1))
  graphics::plot(cloud,
    pch = 16, cex = 0.4, col = "grey80",
    main = paste(count_of(nrow(path) - 1, "stored step"), "of chain", chain)
  )
  graphics::lines(path, type = "o", pch = 16, cex = 0.6, col = plot_colors(1))
  graphics::points(path[1, , drop = FALSE], pch = 17, cex = 1.4, col = plot_colors(2)[2])
  rising <- sum(diff(cloud[, 1]) * diff(cloud[, 2])) > 0
  graphics::legend(if (rising) "topleft" else "topright", c("Start", "Path", "All draws"),
    pch = c(17, 16, 16), lty = c(0, 1, 0), col = c(plot_colors(2)[2:1], "grey80"), bty = "n"
  )
}

plot_inclusion <- function(fit, variables, most) {
  table <- inclusion_table(check_selection(fit))
  shown <- if (is.null(variables)) {
    atoms <- atom_variables(fit$target)
    utils::head(atoms[order(-table$inclusion[atoms])], most)
  } else {
    select_variables(variables, table$variable, "variables")
  }
  table <- table[shown, ]
  rows <- plot_rows(table$variable, c(0, 1), "Inclusion probability, with two standard errors")
  graphics::segments(0, rows, table$inclusion, rows, col = "grey80")
  graphics::segments(
    pmax(table$inclusion - 2 * table$mcse, 0), rows, pmin(table$inclusion + 2 * table$mcse, 1),
    rows,
    col = plot_colors(1), lwd = 4
  )
  graphics::points(table$inclusion, rows, pch = 21, bg = "white")
}
