# Gaussian regression in its coefficients and log(sigma), as walls and atoms need it
# (src/targets/columns.c).
center_linear_target <- function(target, triangle = compress_rows(target)) {
  target$triangle <- triangle
  target[c("reduced", "log_sigma", "independent")] <- NULL
  target$kind <- "centered_linear"
  class(target)[class(target) == "pdmp_target_linear"] <- "pdmp_target_centered_linear"
  target
}

#' @export
sampler_coordinates.pdmp_target_centered_linear <- function(target, x) { # nolint
  last <- target$dim
  sigma <- x[last]
  if (sigma <= 0) {
    return(NULL)
  }
  list(
    position = c(to_standard(target, x[-last]), log(sigma)), log_jacobian = -log(sigma),
    pull_back = function(gradient) {
      c(gradient_from_standard(target, gradient[-last]), (gradient[last] - 1) / sigma)
    }
  )
}

#' @export
sampler_factor.pdmp_target_centered_linear <- function(target, factor) { # nolint
  factor <- as_dense_factor(factor, target$dim)
  rbind(to_standard(target, factor[-target$dim, , drop = FALSE]), factor[target$dim, ])
}

#' @export
split_forces.pdmp_target_centered_linear <- function(target) { # nolint
  split_forces.pdmp_target_linear(target)
}
