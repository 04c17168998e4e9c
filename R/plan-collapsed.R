# Least squares under a horseshoe prior, with its coefficients integrated out
# (src/models/regression/horseshoe/collapsed.c). With more columns than rows, the slopes together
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

#' @export
live_parts.pdmp_target_collapsed <- function(target) { # nolint
  model <- target$model
  triangle <- target$plan$regression$triangle
  count <- ncol(triangle) - 1
  design <- triangle[, seq_len(count), drop = FALSE]
  c(least_squares_parts(model), list(
    horseshoe = c(model$horseshoe, target$plan["information"]),
    padded_design = c(design, numeric(nrow(design) * (-count %% 8))),
    residual = triangle[, count + 1] - drop(design %*% model$predictors[[1]]$prior$mean)
  ))
}

#' @export
target_traits.pdmp_target_collapsed <- function(target) { # nolint
  with_traits(NextMethod(), independent = TRUE, most_steps = 2e5)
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
  whitened <- backsolve(root, live_parts(target)$residual, transpose = TRUE)
  gap <- (to_standard(first, x[latent]) - first$prior$mean) / sds -
    crossprod(a, backsolve(root, whitened))
  standardised <- gap + crossprod(a, backsolve(root + noise, a %*% gap)) / sigma
  list(
    position = replace(other$position, latent, standardised),
    log_jacobian = sum(log(diag(root) / sigma)) - sum(log(sds), log(x[-latent])),
    pull_back = function(gradient) user_gradient(open_engine(whole), x)
  )
}
