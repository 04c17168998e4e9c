# Least squares under a horseshoe prior, with its coefficients integrated out
# (src/models/regression/horseshoe/collapsed.h). With more columns than rows, the slopes together
# form a funnel with sigma, which no coordinate for each of them removes.

# A step costs rows x rows x columns, which pays only where the slopes can take the noise's place.
can_collapse <- function(model, horseshoe) {
  first <- model$predictors[[1]]
  rows <- NROW(horseshoe$regression[["triangle"]])
  rows > 0 && rows <= 300 && !is_prior_only(model) && sum(first$slopes) > count_rows(model) &&
    all(first$prior$df[!first$slopes] == Inf, first$prior$precision[!first$slopes] > 0)
}

collapsed_plan <- function(horseshoe) {
  classes <- c("pdmp_target_horseshoe", horseshoe$classes)
  c(list(kind = "collapsed", classes = classes), horseshoe[c("regression", "information", "mode")])
}

# The compressed `design`, and the response less its prior mean.
collapsed_data <- function(target) {
  triangle <- target$plan$regression$triangle
  design <- triangle[, -ncol(triangle), drop = FALSE]
  prior_mean <- drop(design %*% target$model$predictors[[1]]$prior$mean)
  list(design = design, residual = triangle[, ncol(triangle)] - prior_mean)
}

# The same data as the rough gradient takes them (src/models/regression/horseshoe/rough.h).
rough_data <- function(data) {
  squared_lengths <- colSums(data$design^2)
  directions <- t(data$design) / sqrt(pmax.int(squared_lengths, 1e-300))
  axes <- singular_parts(product(t(directions), directions))
  list(
    design = t(product(directions, axes$v)), residual = drop(data$residual %*% axes$v),
    squared_lengths = squared_lengths, spectrum = axes$d / sum(axes$d)
  )
}

#' @export
live_parts.pdmp_target_collapsed <- function(target) { # nolint
  data <- collapsed_data(target)
  c(least_squares_parts(target$model), data, list(
    horseshoe = c(target$model$horseshoe, target$plan["information"]), rough = rough_data(data)
  ))
}

# A draw costs a quarter of a step, and the scales take dozens of steps to mix. So the dearer a step
# is, in cycles, the fewer are stored.
collapsed_thin <- function(cost, per_thin = 4e5, most = 10) clamp(round(cost / per_thin), 1, most)

#' @export
target_traits.pdmp_target_collapsed <- function(target) { # nolint
  size <- dim(target$plan$regression$triangle)
  cost <- 4 * (size[1]^2 * (size[2] / 16 + size[1] / 10) + 200 * size[2])
  # The rough gradient limits its own error, and gives way to the exact one where it must.
  with_traits(NextMethod(),
    independent = TRUE, free_of_funnels = TRUE, most_rough_error = Inf, most_steps = 2e5,
    step_cost = cost, first_thin = collapsed_thin(cost)
  )
}

#' @export
own_starts.pdmp_target_collapsed <- function(target, engine, chains) { # nolint
  mode <- replace(target$plan$mode, coefficient_variables(target$model), 0)
  matrix(mode, target$dim, chains)
}

#' @export
approximate_target.pdmp_target_collapsed <- function(target, engine, starts, dense) { # nolint
  # Of the coefficients, sigma, the global scale, the slab, and then of the local scales.
  spread <- c(rep(1, length(coefficient_variables(target$model))), 0.25, 0.2, 0.3)
  spread <- c(spread, rep(1.2, target$dim - length(spread)))
  list(centers = own_starts(target, engine, ncol(starts)), metric = spread)
}

# The gradient comes more easily from the other coordinates.
#' @export
sampler_coordinates.pdmp_target_collapsed <- function(target, x) { # nolint
  plan <- c(unfitted_horseshoe_plan(target$plan$regression), target$plan["information"])
  whole <- regression_target(target$model, plan)
  first <- target$model$predictors[[1]]
  other <- sampler_coordinates(whole, x)
  if (is.null(other)) {
    return(NULL)
  }
  latent <- seq_along(first$scale)
  sigma <- x[length(latent) + 1]
  of_slopes <- slope_precisions(target$model, other$position)
  sds <- replace(first$prior$precision, first$slopes, of_slopes)^-0.5
  a <- t(t(whole$plan$regression$triangle[, latent, drop = FALSE]) * sds)
  noise <- diag(sigma, nrow(a))
  root <- chol(tcrossprod(a) + noise^2)
  whitened <- backsolve(root, collapsed_data(target)$residual, transpose = TRUE)
  gap <- (to_standard(first, x[latent]) - first$prior$mean) / sds -
    crossprod(a, backsolve(root, whitened))
  standardised <- gap + crossprod(a, backsolve(root + noise, a %*% gap)) / sigma
  list(
    position = replace(other$position, latent, standardised),
    log_jacobian = sum(log(diag(root) / sigma)) - sum(log(sds), log(x[-latent])),
    pull_back = function(gradient) user_gradient(open_engine(whole), x)
  )
}
