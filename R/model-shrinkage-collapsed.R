# A Gaussian regression under a horseshoe prior, with its coefficients integrated out
# (src/models/regression/horseshoe/collapsed.h).

# A step costs rows x rows x columns, which pays only where the slopes can take the noise's place.
can_collapse <- function(target) {
  others <- !is_slope(target)[seq_along(target$scale)]
  rows <- NROW(target[["triangle"]])
  rows > 0 && rows <= 300 && !is_prior_only(target) && sum(!others) > count_rows(target) &&
    is.null(target[["smooths"]]) &&
    all(target$prior$df[others] == Inf, target$prior$precision[others] > 0)
}

collapsed <- function(target) {
  target$kind <- "collapsed_horseshoe"
  `class<-`(target, c("pdmp_target_collapsed", class(target)))
}

not_collapsed <- function(target) {
  target$kind <- "horseshoe"
  `class<-`(target, setdiff(class(target), "pdmp_target_collapsed"))
}

#' @export
live_parts.pdmp_target_collapsed <- function(target) { # nolint
  count <- length(target$scale)
  design <- target$triangle[, seq_len(count), drop = FALSE]
  list(
    padded_design = c(design, numeric(nrow(design) * (-count %% 8))),
    residual = target$triangle[, count + 1] - drop(design %*% target$prior$mean)
  )
}

#' @export
target_traits.pdmp_target_collapsed <- function(target) { # nolint
  with_traits(NextMethod(), independent = TRUE, most_steps = 2e5)
}

#' @export
constrainable_form.pdmp_target_collapsed <- function(target, constraints) { # nolint
  constrainable_form(not_collapsed(target), constraints)
}

#' @export
own_starts.pdmp_target_collapsed <- function(target, engine, chains) { # nolint
  matrix(replace(target$horseshoe$mode, seq_along(target$scale), 0), target$dim, chains)
}

#' @export
approximate_target.pdmp_target_collapsed <- function(target, engine, starts, dense) { # nolint
  spread <- c(rep(1, length(target$scale)), 0.25, 0.2, 0.3)
  spread <- c(spread, rep(1.2, target$dim - length(spread)))
  list(centers = own_starts(target, engine, ncol(starts)), metric = spread)
}

# The gradient comes more easily from the other coordinates.
#' @export
sampler_coordinates.pdmp_target_collapsed <- function(target, x) { # nolint
  other <- sampler_coordinates(not_collapsed(target), x)
  if (is.null(other)) {
    return(NULL)
  }
  at <- horseshoe_places(target)
  latent <- seq_along(target$scale)
  sigma <- x[length(latent) + 1]
  sds <- replace(target$prior$precision, at$slopes, slope_precisions(target, other$position))^-0.5
  a <- t(t(target$triangle[, latent, drop = FALSE]) * sds)
  noise <- diag(sigma, nrow(a))
  root <- chol(tcrossprod(a) + noise^2)
  whitened <- backsolve(root, live_parts(target)$residual, transpose = TRUE)
  gap <- (to_standard(target, x[latent]) - target$prior$mean) / sds -
    crossprod(a, backsolve(root, whitened))
  scores <- gap + crossprod(a, backsolve(root + noise, a %*% gap)) / sigma
  list(
    position = replace(other$position, latent, scores),
    log_jacobian = sum(log(diag(root) / sigma)) - sum(log(sds), log(x[-latent])),
    pull_back = function(gradient) user_gradient(open_engine(not_collapsed(target)), x)
  )
}
