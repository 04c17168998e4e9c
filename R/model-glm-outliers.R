# The modes that outliers make. Where errors have heavy tails and rows conflict, with each other or
# with a prior, the posterior has a mode for each side that could be right. They lie hundreds of
# standard deviations apart, so only the rows themselves can show where to look.

# In units of sigma.
least_outlier <- 3

# Before the run, for a regression with no effects: the points near its `mode` that fit one outlying
# row each, and move the other rows least.
outlier_leads <- function(engine, mode, metric, most = 20) {
  target <- engine$target
  if (!has_heavy_errors(target)) {
    return(NULL)
  }
  at <- parameter_block(target, "coefficients")
  rows <- residuals_at(target, drop(constrain_at(engine, mode)))
  outliers <- which(abs(rows$residuals) > least_outlier * rows$auxiliary$sigma & rows$weights > 0)
  if (length(outliers) == 0 || length(at) == 0) {
    return(NULL)
  }
  root <- metric_matrix(metric, engine$dim)[at, , drop = FALSE]
  design <- (t(target$design[outliers, , drop = FALSE]) - target$center) / target$scale
  loadings <- product(t(root), design)
  leverages <- colSums(loadings^2)
  chosen <- utils::head(order(-leverages), min(most, sum(leverages > 0)))
  steps <- rows$residuals[outliers[chosen]] / leverages[chosen]
  leads <- matrix(mode, engine$dim, length(chosen))
  leads[at, ] <- leads[at, ] + root %*% t(t(loadings[, chosen, drop = FALSE]) * steps)
  leads
}

has_heavy_errors <- function(target) {
  !is.null(family_record(target)$residual_loss) && !is_prior_only(target)
}

# The `residuals` and `weights` of the rows, and the `auxiliary` parameters, at the given variables.
residuals_at <- function(target, values) {
  data <- family_data(target)
  eta <- drop(target$design %*% values[parameter_block(target, "coefficients")]) + data$offset
  if (!is.null(target$groups)) {
    groups <- group_design(target)
    eta <- eta + rowSums(matrix(groups$values * values[groups$index + 1L], length(eta)))
  }
  own <- stats::setNames(values[parameter_block(target, "auxiliary")], auxiliary_names(target))
  list(
    residuals = data$response - eta, weights = data$weights,
    auxiliary = c(as.list(own), target[["settings"]])
  )
}

# After the run: the modes along each effect or coefficient that only some rows inform, with the
# other variables at their posterior means.
#' @export
missed_modes.pdmp_regression <- function(target, fit) { # nolint
  moments <- if (has_heavy_errors(target)) pooled_moments(fit)
  if (is.null(moments) || !all(is.finite(unlist(moments)))) {
    return(NextMethod())
  }
  rows <- residuals_at(target, moments$mean)
  terms <- which(!are_smooths(target$groups))
  sets <- c(list(coefficient_axes(target, moments)), lapply(terms, effect_axes, target, moments))
  loss <- function(residuals) family_record(target)$residual_loss(residuals, rows$auxiliary)
  c(NextMethod(), do.call(c, lapply(sets, modes_along_axes, rows, loss, moments)))
}

# A set of axes has their `variables`, the entries of the design (`row`, `axis` and `value`), and
# `log_prior(axis, shift)`. Those of coefficients are the columns that are mostly 0.
coefficient_axes <- function(target, moments) {
  columns <- which(colMeans(target$design != 0) <= 0.5)
  entries <- which(target$design[, columns, drop = FALSE] != 0, arr.ind = TRUE)
  standard <- drop(to_standard(target, moments$mean[seq_along(target$scale)]))
  walls <- target$constraints %||% no_constraints(target$dim)
  list(
    variables = columns, row = entries[, 1], axis = entries[, 2],
    value = target$design[cbind(entries[, 1], columns[entries[, 2]])],
    log_prior = function(axis, shift) {
      at <- columns[axis]
      value <- moments$mean[at] + shift
      own <- lapply(target$prior, `[`, at)
      log_coefficient_prior(own, standard[at] + shift * target$scale[at]) +
        log(value >= walls$lower[at] & value <= walls$upper[at])
    }
  )
}

# Up to a constant, for standardised coefficients.
log_coefficient_prior <- function(prior, x) {
  square <- (x - prior$mean)^2 * prior$precision
  df <- rep_len(prior$df, length(square))
  tails <- ifelse(df == laplace_df, sqrt(square), (df + 1) / 2 * log1p(square / df))
  -ifelse(df == Inf, square / 2, tails)
}

# An effect that moves far takes the overall scale of its term along, so that is at its best.
effect_axes <- function(k, target, moments) {
  term <- target$groups[[k]]
  variables <- effect_variables(target)[[k]]
  covariance <- by_term(target, moments$mean[parameter_block(target, "covariances")])[[k]]
  covariance <- unpack_symmetric(covariance)
  precision <- invert_positive(covariance)
  pulls <- precision %*% matrix(moments$mean[variables], nrow(variables))
  curvatures <- rep_len(diag(precision), length(variables))
  squares <- sum(pulls * moments$mean[variables], curvatures * moments$sd[variables]^2)
  power <- term$prior$shape - length(variables)
  rate <- sqrt(mean(diag(covariance))) / term$prior$scale
  list(
    variables = c(variables), row = c(row(term$values)), value = c(term$values),
    axis = c(col(term$values) + nrow(variables) * (term$level - 1L)),
    log_prior = function(axis, shift) {
      moved <- pmax.int(squares + 2 * shift * pulls[axis] + shift^2 * curvatures[axis], 1e-12)
      log_scale <- log(moved / length(variables)) / 2
      for (newton_step in 1:10) {
        parts <- list(rate * exp(log_scale), moved * exp(-2 * log_scale))
        log_scale <- log_scale + (power - parts[[1]] + parts[[2]]) / (parts[[1]] + 2 * parts[[2]])
      }
      power * log_scale - rate * exp(log_scale) - moved * exp(-2 * log_scale) / 2
    }
  )
}

# Each axis tries a few of its outliers, and 0. The most hopeful tries are weighed by quadrature.
modes_along_axes <- function(axes, rows, loss, moments, most = 20) {
  used <- axes$value != 0 & rows$weights[axes$row] > 0
  axes[c("row", "axis", "value")] <- lapply(axes[c("row", "axis", "value")], `[`, used)
  if (!any(used)) {
    return(NULL)
  }
  residuals <- rows$residuals[axes$row]
  weights <- rows$weights[axes$row]
  every <- seq_along(axes$variables)
  totals <- function(values) c(rowsum(c(values, 0 * every), c(axes$axis, every)))
  level_at <- function(shifts) {
    losses <- weights * loss(residuals - axes$value * shifts[axes$axis])
    axes$log_prior(every, shifts) - totals(losses)
  }
  widths <- rows$auxiliary$sigma / sqrt(totals(weights * axes$value^2))
  widths <- pmin.int(widths, moments$sd[axes$variables])
  outlying <- abs(residuals) > least_outlier * rows$auxiliary$sigma
  tries <- group_quantiles((residuals / axes$value)[outlying], axes$axis[outlying], length(every))
  tries <- cbind(tries, -moments$mean[axes$variables])
  distances <- abs(tries) / widths
  # The other mode may be as wide as it is far.
  hopes <- matrix(apply(tries, 2, level_at), length(every)) - level_at(0 * every) + log(distances)
  hopeful <- which(distances > 4 & distances < Inf & hopes > log(least_mode_weight))
  hopeful <- hopeful[order(-hopes[hopeful])]
  hopeful <- utils::head(hopeful[!duplicated(row(tries)[hopeful])], most)
  Filter(Negate(is.null), Map(function(axis, shift) {
    own <- axes$axis == axis
    variable <- axes$variables[axis]
    mode <- missed_on_line(shift, widths[axis], function(shifts) {
      losses <- weights[own] * loss(residuals[own] - outer(axes$value[own], shifts))
      axes$log_prior(axis, shifts) - colSums(losses)
    })
    if (!is.null(mode)) {
      values <- moments$mean[variable] + mode$shift
      list(variables = variable, values = values, weight = mode$weight, advice = outlier_advice)
    }
  }, row(tries)[hopeful], tries[hopeful]))
}

outlier_advice <- paste(
  "Its rows conflict, with each other or with its prior, and either side could be the outlier.",
  "Check those rows, or give the family a larger `df`."
)

# A row for each of `count` groups, with the extremes and quartiles of its values, or else 0.
group_quantiles <- function(values, group, count) {
  sizes <- tabulate(group, count)
  places <- cumsum(sizes) - round(outer(pmax.int(sizes - 1, 0), 0:4 / 4))
  matrix(c(0, values[order(group, values)])[places * (sizes > 0) + 1], count)
}

# The `shift` and `weight` of a mode near `other`, for the log density `level_at()` along a line on
# which the draws have the mean 0 and about this `width`. Draws that showed the mode would have
# nearly the density's own mean. NULL if they do, or if the mode would hardly move that mean.
missed_on_line <- function(other, width, level_at) {
  reach <- asinh(3 * abs(other) / width)
  offsets <- width * sinh(seq(-reach, reach, length.out = 100))
  nodes <- sort(c(offsets, abs(other) + offsets))
  levels <- level_at(nodes * sign(other))
  between <- which(nodes > 0 & nodes < abs(other))
  beyond <- seq_along(nodes) > between[which.min(levels[between])]
  barrier <- min(max(levels[beyond]), max(levels[!beyond])) - min(levels[between])
  masses <- exp(levels - max(levels)) * (c(0, diff(nodes)) + c(diff(nodes), 0))
  masses <- masses / sum(masses)
  weight <- sum(masses[beyond])
  pull <- sum((masses * nodes)[beyond])
  matters <- barrier > least_barrier && weight >= least_mode_weight && pull > width / 2
  if (isTRUE(matters && sum(masses * nodes) > 0.75 * pull)) {
    list(shift = sign(other) * nodes[beyond][which.max(levels[beyond])], weight = weight)
  }
}
