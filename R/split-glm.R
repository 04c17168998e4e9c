# Subsampling in regression (src/targets/glm_split.c). The split holds the expansion of the
# potential about the mode; C grades the rows from that each time it opens the target.
#' @export
split_forces.pdmp_target_glm <- function(target) { # nolint
  if (has_dispersion(target)) {
    abort(
      "`subsample = TRUE` needs a binomial or Poisson regression: it has no bound on a row's ",
      "force on `", dispersion_name(target), "`. Leave `subsample` out."
    )
  }
  check_square_size(target$dim, "`subsample = TRUE`", "Leave it out")
  engine <- open_in_blocks(target)
  # The expansion keeps the gradient at its centre, so that need not be the mode exactly.
  mode <- glm_mode(engine, tolerance = 0.02, start = pilot_mode(target))
  if (!mode$converged) mode <- glm_mode(engine, tolerance = 0.02)
  root <- if (mode$converged) try_cholesky(mode$hessian)
  if (is.null(root)) {
    abort(
      "`subsample = TRUE` needs a mode at which the posterior curves in every direction, and ",
      "none was found. Use a stronger prior, or a sampler that does not subsample."
    )
  }
  new_split(target, "length",
    center = mode$x, potential = mode$potential, gradient = mode$gradient, hessian = mode$hessian,
    root = root, inverse_root = solve_triangular(root)
  )
}

#' @export
split_forces.pdmp_target_linear <- function(target) { # nolint
  warn(
    "Subsampling does not pay in a Gaussian regression, whose steps already cost the same for any ",
    "number of rows. The run uses them all, but with no Metropolis filter. Leave `subsample` out."
  )
  NULL
}

# For a few passes over the rows, which need no packed copy of them.
open_in_blocks <- function(target) open_engine(target, new_split(target, "length"))

# The mode of evenly spaced rows, weighted to stand for all, spares most passes over the whole data.
# NULL if there are too few rows for that to pay.
pilot_mode <- function(target) {
  rows <- length(target$response)
  count <- max(rows %/% 25, 200 * target$dim)
  if (count > rows / 5) {
    return(NULL)
  }
  chosen <- round(seq(1, rows, length.out = count))
  target$design <- target$design[chosen, , drop = FALSE]
  target$response <- target$response[chosen]
  target$offset <- target$offset[chosen]
  target$weights <- (target$weights[chosen] %||% rep(1, count)) * rows / count
  if (any(target$weights > 0)) {
    glm_mode(open_in_blocks(target), tolerance = 1, most_steps = 20)$x
  }
}

# A Gaussian looks the same along any orthogonal axes. With random ones, each coefficient mixes all
# coordinates, so its values do not show the grid that Zig-Zag keeps to, and the terms' rates are
# shared evenly.
rotated_factor <- function(split) {
  noise <- matrix(stats::rnorm(split$dim^2), split$dim)
  t(reflect(householder_qr(noise)$reflectors, t(split$inverse_root), transposed = TRUE))
}

# A row drawn at random takes about as long as this many in a step of the full-data sampler.
rows_per_proposal <- 20

# The work for an effective draw, as a share of the full-data sampler's, which takes about three
# steps for one. Where mixing was not measured, a bounce of each coordinate stands for a draw.
relative_cost <- function(fit) {
  total <- rowSums(fit$state$counts)
  seen <- observe(fit$sampler, fit$state$counts, fit$tuning$step_size, fit$target$dim)
  draws <- seen$steps * seen$bounces
  # Draws that `thin` has made nearly independent say nothing of the steps between them.
  ess <- measure_mixing(fit)$ess
  draws <- min(draws, ess[ess < 0.2 * seen$steps / fit$thin], na.rm = TRUE)
  work <- total[["bulk_terms"]] + rows_per_proposal * total[["terms"]]
  work / draws / (3 * count_rows(fit$target))
}

# NULL unless a regression's subsampling was more work than using all rows.
wasted_subsampling <- function(fit) {
  if (is.null(fit$tuning$split$root) || !isTRUE(relative_cost(fit) > 1)) {
    return(NULL)
  }
  paste0(
    "Subsampling does not pay here: with these rows the posterior is too far from Gaussian",
    if (!is.null(fit$sampler$step_size)) ", or `step_size` is too small",
    ". The default sampler, zigzag(), should be faster, and its draws are exact."
  )
}

describe_subsampling <- function(fit) {
  if (is.null(fit$tuning$split$root)) {
    return(NULL)
  }
  total <- rowSums(fit$state$counts)
  rows <- signif((total[["terms"]] + total[["bulk_terms"]]) / total[["steps"]], 3)
  c(paste0("Rows read in an average step: ", format_count(rows)), strwrap(wasted_subsampling(fit)))
}
