# Between the variables of a multilevel regression and the coordinates that samplers move in.

#' @export
sampler_coordinates.pdmp_target_multilevel <- function(target, x) { # nolint
  map <- target$map
  at <- scale_variables(target)
  standard <- standard_coordinates(target, x)
  scales <- if (!is.null(standard)) unconstrain_scales(target, standard$position[at])
  factor <- if (!is.null(scales)) live_factor(target, scales)
  if (is.null(factor)) {
    return(NULL)
  }
  mapped <- seq_len(map$live$rows)
  latent <- latent_vector(target, x)
  plain <- replace(x, c(map$places + 1L, at), c(latent, scales - map$scale_center))
  quantiles <- find_quantile_scores(map$quantiles, plain[at])
  position <- replace(plain, at, solve_square(map$scale_root, quantiles$scores))
  position[mapped_variables(map)] <- 0
  target$map$correction <- NULL
  offsets <- latent - latent_vector(target, drop(constrain_at(open_engine(target), position)))
  from_later <- scale_of_map(map, scales) * sparse_product(map$coupling, offsets, TRUE)
  scores <- sparse_product(factor, offsets[mapped], TRUE) + sparse_solve(factor, from_later)
  found <- uncorrected_scores(map, scales, scores)
  list(
    position = replace(position, mapped_variables(map), found$scores),
    log_jacobian = sum(log(sparse_diagonal(factor))) - found$log_det - quantiles$log_det -
      constrain_scales(target, scales)$log_det + standard$log_jacobian,
    pull_back = function(gradient) standard$pull_back(gradient_with_no_map(target, plain, scales))
  )
}

# s and L of src/models/regression/multilevel/scores.h.
scale_of_map <- function(map, scales) exp(sum(map$powers * (scales - map$scale_center)))

live_factor <- function(target, scales) {
  map <- target$map
  columns <- lapply(map[c("prior_firsts", "prior_counts")], `[`, seq_len(map$live$rows))
  precision <- prior_precision(columns, c(term_precisions(target, scales), map$prior_stand_ins))
  live <- with_values(map$live, scale_of_map(map, scales) * map$live$values)
  sparse_cholesky(live, precision, map$live)$factor
}

# The gradient of the log density comes more easily from the target with no map, at its position
# `plain`, than from that in the scores. A complex step differentiates the scales' small map
# exactly.
gradient_with_no_map <- function(target, plain, scales) {
  at <- scale_variables(target)
  target$map <- identity_map(target$map)
  gradient <- -gradient_at(open_engine(target), plain, NULL)
  slopes <- vapply(seq_along(scales), function(k) {
    Im(unlist(constrain_scales(target, scales + 1e-20i * (seq_along(scales) == k)))) * 1e20
  }, c(scales, 0))
  along_scales <- gradient[at] - slopes[nrow(slopes), ]
  replace(gradient, at, solve_square(t(slopes[-nrow(slopes), , drop = FALSE]), along_scales))
}

#' @export
sampler_metric.pdmp_target_multilevel <- function(target, metric) { # nolint
  if (!is.null(metric)) {
    abort(
      "A multilevel model cannot take a `metric` of numbers, since it is sampled in coordinates ",
      "that change with its scales. Use `metric = \"auto\"`."
    )
  }
  if (!is.null(target$region)) central_spread(target)
}

# Walls and atoms stay in place only if their coefficients are coordinates.
#' @export
constrainable_form.pdmp_target_multilevel <- function(target, constraints) { # nolint
  touched <- touched_variables(constraints)
  coefficients <- parameter_block(target, "coefficients")
  others <- setdiff(which(touched), coefficients)
  if (length(others) > 0) {
    abort(
      "In a multilevel model only coefficients can have bounds or atoms, and not ",
      quote_names(target$names[others]), "."
    )
  }
  mixes <- coefficients == 1 & mixes_intercept(target)
  box <- list(
    lower = replace(constraints$lower[coefficients] * target$scale, mixes, -Inf),
    upper = replace(constraints$upper[coefficients] * target$scale, mixes, Inf)
  )
  held <- touched[coefficients] | any(touched[coefficients] & mixes)
  target[c("constraints", "region")] <- NULL
  with_map(target, held, box)
}
