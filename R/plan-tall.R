# Subsampling, for a model with very many rows. Its plan holds the expansion of the potential about
# the mode, from which C sorts the rows into strata each time it opens the target.

#' @export
plan_subsampling.pdmp_target_glm <- function(target) { # nolint
  model <- target$model
  if (!family_record(model)$subsamples) {
    forced <- target$names[-coefficient_variables(model)]
    able <- Filter(function(record) record$subsamples, families)
    abort(
      "`subsample = TRUE` needs one of ", list_families(able), ". This family has no ",
      "bound on a row's force", if (length(forced) > 0) paste(" on", quote_names(forced)),
      ". Leave `subsample` out."
    )
  }
  if (is_prior_only(model)) abort("With `prior_only = TRUE` there are no rows to `subsample`.")
  check_square_size(target$dim, "`subsample = TRUE`", "Leave it out")
  expansion <- expand_at_mode(regression_target(model, target$plan))
  if (has_walls(target)) expand_between_walls(target, expansion) else expansion
}

expand_at_mode <- function(target) {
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
  new_subsampling(target, "length",
    center = mode$x, potential = mode$potential, gradient = mode$gradient, hessian = mode$hessian,
    root = root, inverse_root = solve_triangular(root)
  )
}

# The expansion must be where the mass is, and its metric must feel the walls.
expand_between_walls <- function(target, free) {
  engine <- open_in_blocks(target)
  start <- move_inside(target$region, free$center, metric_scales(free$inverse_root), share = 0.5)
  mode <- barrier_mode(c(engine, list(barrier = target$region)), start)
  root <- try_cholesky(mode$hessian) %||% refuse_tight_walls()
  new_subsampling(target, "length",
    center = mode$x, potential = potential_at(engine, mode$x),
    gradient = gradient_at(engine, mode$x, NULL), hessian = curvature_at(engine, mode$x),
    root = root, inverse_root = solve_triangular(root)
  )
}

# For a few passes over the rows, which need no packed copy of them.
open_in_blocks <- function(target) open_engine(target, new_subsampling(target, "length"))

# The mode of evenly spaced rows, weighted to stand for all, spares most passes over the whole data.
# NULL if there are too few rows for that to pay.
pilot_mode <- function(target) {
  model <- target$model
  rows <- length(model$response)
  count <- max(rows %/% 25, 200 * target$dim)
  if (count > rows / 5) {
    return(NULL)
  }
  chosen <- evenly_spaced(rows, count)
  first <- model$predictors[[1]]
  first[c("design", "offset")] <- list(first$design[chosen, , drop = FALSE], first$offset[chosen])
  model$weights <- (model$weights[chosen] %||% rep(1, count)) * rows / count
  model[c("predictors", "response")] <- list(list(first), model$response[chosen])
  if (any(model$weights > 0)) {
    glm_mode(open_in_blocks(regression_target(model, target$plan)), 1, most_steps = 20)$x
  }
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
  work / draws / (3 * count_rows(fit$target$model))
}

#' @export
review_subsampling.pdmp_target_glm <- function(target, fit) { # nolint
  if (!has_expansion(fit$tuning$split)) {
    return(NULL)
  }
  waste <- if (isTRUE(relative_cost(fit) > 1)) {
    paste0(
      "Subsampling does not pay here: with these rows the posterior is too far from Gaussian",
      if (!is.null(fit$sampler$step_size)) ", or `step_size` is too small",
      ". The default sampler, zigzag(), should be faster, and its draws are exact."
    )
  }
  total <- rowSums(fit$state$counts)
  rows <- signif((total[["terms"]] + total[["bulk_terms"]]) / total[["steps"]], 3)
  lines <- c(paste0("Rows read in an average step: ", format_count(rows)), strwrap(waste))
  list(lines = lines, waste = waste)
}
