# Gaussian regression in its coefficients and log(sigma), as walls and atoms need it
# (src/models/regression/columns.c).
center_linear_target <- function(target, triangle = compress_rows(target)) {
  target$triangle <- triangle
  target[c("reduced", "log_sigma", "independent")] <- NULL
  target$kind <- "centered_linear"
  class(target)[class(target) == "pdmp_target_linear"] <- "pdmp_target_centered_linear"
  target
}

#' @export
plan_subsampling.pdmp_target_centered_linear <- function(target) { # nolint
  plan_subsampling.pdmp_target_linear(target)
}

#' @export
constrainable_form.pdmp_target_linear <- function(target, constraints) { # nolint
  center_linear_target(target)
}
