# The expected response, or the chance of survival, against a predictor or time.

plotted_data <- function(fit) {
  data <- fit_data(fit, "This plot")
  data[] <- lapply(data, function(values) if (identical(ncol(values), 1L)) values[, 1] else values)
  data
}

plotted_predictors <- function(fit, data) {
  model <- fit$target$model
  offsets <- unlist(lapply(model$predictors, offset_places, model$reader))
  codes <- as.list(attr(model$reader$terms, "predvars"))[-c(1, 2, 1 + offsets)]
  names(Filter(Negate(is.matrix), data[intersect(value_names(codes), names(data))]))
}

# Among the variables of the reader's terms.
offset_places <- function(predictor, reader) {
  which(names(attr(reader$terms, "dataClasses")) %in% setdiff(predictor$offsets, "(offset)"))
}

# Returns a function that restores the graphical parameters.
begin_panels <- function(count, ...) {
  settings <- list(mgp = c(1.9, 0.5, 0), tcl = -0.3, mar = c(3.2, 3.2, 1, 1))
  settings <- c(settings, graphical_parameters(...))
  if (count > 1) settings$mfrow <- grDevices::n2mfrow(min(count, 6))[2:1]
  old <- graphics::par(unique(c(intersect("mfrow", names(settings)), "cex", names(settings))))
  graphics::par(settings)
  function() graphics::par(old)
}

plot_conditional <- function(fit, variables = NULL, ..., pars = NULL, dpar = NULL, by, level) {
  model <- fit$target$model
  data <- plotted_data(fit)
  predictors <- plotted_predictors(fit, data)
  quantity <- plotted_quantity(model, dpar)
  if (length(predictors) == 0) abort("This model has no predictor to plot against.")
  choose <- function(given, name) predictors[select_variables(given, predictors, name)]
  if (!is.null(by)) by <- choose(check_string(by, "by"), "by")
  shown <- choose(variables %||% pars %||% utils::head(setdiff(predictors, by), 6), "variables")
  if (any(shown %in% by)) abort("`by` must not be among the `variables`.")
  if (quantity$by_category && !is.null(by)) {
    abort("This plot has a curve for each category, and no `by`.")
  }
  restore <- begin_panels(length(shown), ...)
  on.exit(restore())
  for (name in shown) {
    means <- conditional_means(fit, data, name, by, quantity, level)
    curves <- if (quantity$by_category) response_name(model) else by
    draw_effect(fit, data, name, curves, means, quantity)
  }
}

# The arguments of predict() for the curves, their `label`, whether there is one `by_category`, and
# whether each row's response is on their scale, as one of the `points`. A baseline hazard is not
# known to the end of time, so there the mean is restricted.
plotted_quantity <- function(model, dpar) {
  if (!is.null(dpar)) {
    dpar <- check_dpar(dpar, model)
    label <- if (is_unordered(model)) paste("Log odds of", dpar) else dpar
    return(list(type = "response", dpar = dpar, label = label, by_category = FALSE, points = FALSE))
  }
  last <- family_record(model)$follow_up(model)$last
  times <- if (!is.null(last)) min(last)
  list(
    type = if (is.null(last)) "response" else "rmst", times = times,
    label = paste0(response_label(model), if (!is.null(last)) paste(", up to", signif(times, 3))),
    by_category = has_categories(model),
    points = !has_categories(model) & is.null(last) & is_uncensored(model)
  )
}

plot_survival <- function(fit, newdata = NULL, times = NULL, ..., by, level) {
  model <- fit$target$model
  if (!family_record(model)$takes_censoring) {
    abort("A plot of survival needs weibull_family(), lognormal_family() or cox_family().")
  }
  if (!is.null(newdata) && !is.null(by)) abort("Give `newdata` or `by`, not both.")
  has_times <- !is.null(times)
  ends <- c(min(model[["entry"]] %||% 0), max(model$response))
  times <- sort(check_times(times %||% (ends[1] + diff(ends) * 0:100 / 100), model))
  typical <- is.null(newdata)
  labels <- row.names(newdata)
  if (typical) {
    data <- plotted_data(fit)
    newdata <- typical_row(fit, data)
  }
  if (!is.null(by)) {
    predictors <- plotted_predictors(fit, data)
    by <- predictors[select_variables(check_string(by, "by"), predictors, "by")]
    labels <- curve_values(fit, data, by)
    newdata <- newdata[rep(1, length(labels)), , drop = FALSE]
    newdata[[by]] <- labels
  }
  if (typical) fit <- with_typical_offsets(fit, newdata)
  offset <- if (typical) typical_offset(model)
  rows <- predicted_rows(fit$target$model, newdata, if (typical) NA, offset)
  # Unless times were given, the curve of a stratum ends with its data.
  last <- rep_len(if (has_times) Inf else last_times(model, rows) %||% Inf, length(rows$names))
  sources <- suppressWarnings(
    time_sources(fit, rows, "survival", times, NULL, "This plot"),
    classes = if (!has_times) "pdmpsplit_extrapolation"
  )
  curves <- summarise_outcomes(sources, central_probs(level))$fit
  restore <- begin_panels(1, ...)
  on.exit(restore())
  legend <- if (length(labels) > 1) legend_layout(labels, by)
  widen_margins(legend = legend)
  graphics::plot(range(times), 0:1, type = "n", xlab = "Time", ylab = "Probability of survival")
  colors <- plot_colors(nrow(curves))
  for (k in seq_along(colors)) {
    known <- which(times <= last[k])
    draw_band(times[known], asplit(curves, 1)[[k]][known, , drop = FALSE], colors[k], FALSE)
  }
  if (!is.null(legend)) draw_legend(legend, colors)
}

typical_offset <- function(model) {
  offset <- main_offset(model)
  if (!is.null(offset)) mean(offset)
}

# predict() replaces only the main formula's offset. The others' become constants.
with_typical_offsets <- function(fit, newdata) {
  reader <- fit$target$model$reader
  predictors <- fit$target$model$predictors
  for (own in predictors[setdiff(seq_along(predictors), main_predictors(fit$target$model))]) {
    at <- offset_places(own, reader)
    if (length(at) == 0) next
    reader <- with_constant_variables(reader, at, newdata, mean(own$offset) / length(at))
  }
  fit$target$model$reader <- reader
  fit
}

# A number counts as one where it has two values, or where the model makes a factor of it.
is_category <- function(fit, data, name) {
  levels <- fit$target$model$reader$levels
  factors <- lapply(names(levels), function(term) on_error(all.vars(str2lang(term))))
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

predictor_values <- function(fit, data, name, spread) {
  if (is_category(fit, data, name)) sort(unique(data[[name]])) else spread(data[[name]])
}

curve_values <- function(fit, data, by) {
  predictor_values(fit, data, by, \(x) unique(sort(x)[ceiling(sum(!is.na(x)) * c(0.1, 0.5, 0.9))]))
}

# The values of the predictor along the `axis` and of that of the `curves`, and for each curve the
# `band` that predict() gives.
conditional_means <- function(fit, data, name, by, quantity, level) {
  axis <- predictor_values(fit, data, name, function(x) {
    min(x, na.rm = TRUE) + diff(range(x, na.rm = TRUE)) * 0:100 / 100
  })
  curves <- if (!is.null(by)) curve_values(fit, data, by)
  grid <- typical_row(fit, data)[rep(1, length(axis)), , drop = FALSE]
  grid[[name]] <- axis
  offset <- typical_offset(fit$target$model)
  fit <- with_typical_offsets(fit, grid)
  band <- lapply(seq_len(max(length(curves), 1)), function(k) {
    if (!is.null(by)) grid[[by]] <- curves[k]
    band <- predict(fit, grid, quantity$type, FALSE, "credible", level,
      re.form = NA, offset = offset, times = quantity$times, dpar = quantity$dpar
    )
    if (is.null(quantity$times)) band else asplit(band, 2)[[1]]
  })
  if (quantity$by_category) {
    return(list(axis = axis, curves = fit$target$model$categories, band = asplit(band[[1]], 2)))
  }
  list(axis = axis, curves = curves, band = band)
}

draw_effect <- function(fit, data, name, by, means, quantity) {
  discrete <- is_category(fit, data, name)
  count <- length(means$band)
  colors <- plot_colors(count)
  rows <- evenly_spaced(nrow(data), 5000)
  x <- if (discrete) match(data[[name]], means$axis)[rows] else data[[name]][rows]
  model <- fit$target$model
  y <- replace(model$response, !quantity$points, NA)[rows]
  # The golden ratio spreads points evenly, and needs no random numbers.
  jitter <- (seq_along(rows) * 0.618034) %% 1 - 0.5
  if (discrete) x <- x + 0.5 * jitter
  if (all(y %in% 0:1)) y <- y + 0.04 * ((seq_along(rows) * sqrt(2)) %% 1 - 0.5)
  grouped <- !is.null(by) && !quantity$by_category && is_category(fit, data, by)
  shade <- if (grouped) colors[match(data[[by]][rows], means$curves)] else "grey40"
  axis <- if (discrete) axis_layout(format(means$axis, justify = "none", trim = TRUE))
  legend <- if (!is.null(by)) legend_layout(means$curves, by)
  old <- widen_margins(axis, legend)
  on.exit(graphics::par(old))
  graphics::plot(x, y,
    xlim = if (discrete) c(0.5, length(means$axis) + 0.5), xaxs = if (discrete) "i" else "r",
    ylim = range(y, means$band, finite = TRUE), xaxt = if (discrete) "n" else "s", xlab = "",
    ylab = quantity$label, pch = 16, col = grDevices::adjustcolor(shade, 0.4),
    cex = if (length(y) > 300) 0.6 else 1
  )
  graphics::title(xlab = name, line = graphics::par("mgp")[1] + (axis$lines %||% 0))
  if (discrete) draw_axis(axis)
  for (k in seq_len(count)) {
    at <- if (discrete) seq_along(means$axis) + 0.5 * (k - (count + 1) / 2) / count else means$axis
    draw_band(at, means$band[[k]], colors[k], discrete)
  }
  if (!is.null(legend)) draw_legend(legend, colors)
}

response_label <- function(model) {
  if (has_categories(model)) {
    "Probability"
  } else if (has_trials(model)) {
    "Share of successes"
  } else if (is_censored_or_late(model)) {
    "Time to the event"
  } else {
    response_name(model)
  }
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
