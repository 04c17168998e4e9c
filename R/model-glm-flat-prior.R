# Whether a regression with flat priors has a posterior. That depends on their columns alone, so
# the others cost nothing here.

# A constant or a full set of indicators would be told from the intercept by its prior alone.
with_intercept <- function(model, columns) if (model$intercept) union(1, columns) else columns

# `gram_of(columns)` is a multiple of X'WX for those columns of the standardised design.
check_flat_columns <- function(model, gram_of) {
  boxed <- is.finite(model$bounds$upper - model$bounds$lower)[seq_along(model$scale)]
  flat <- which(model$prior$precision == 0 & !boxed)
  if (length(flat) == 0) {
    return(invisible())
  }
  flat <- with_intercept(model, flat)
  wide <- length(flat) > count_rows(model)
  aliased <- if (wide) seq_along(flat) > count_rows(model) else are_aliased(gram_of(flat))
  if (any(aliased)) {
    abort(
      "Under a flat prior the data cannot determine ",
      quote_names(model$coefficient_names[flat[aliased]]),
      if (wide) {
        ", since there are more columns than rows"
      } else {
        ", which is constant or collinear with other columns"
      },
      ". Drop such columns, or use a proper prior such as prior_normal()."
    )
  }
}

are_aliased <- function(gram) {
  size <- sqrt(diag(gram))
  size[size <= 1e-12 * max(size)] <- Inf
  !householder_qr(gram / tcrossprod(size), tolerance = 1e-11)$independent
}

# The regression on some of its columns, for a target with no auxiliary parameter.
select_columns <- function(target, columns) {
  check_square_size(length(columns), "The check of a flat prior", "Use a proper prior")
  if (length(columns) == target$dim) {
    return(target)
  }
  target$design <- target$design[, columns, drop = FALSE]
  vectors <- c("names", "center", "scale")
  target[vectors] <- lapply(target[vectors], `[`, columns)
  for (part in c("prior", "bounds")) target[[part]] <- lapply(target[[part]], `[`, columns)
  target$dim <- length(columns)
  target
}

# A regression with no auxiliary parameter, whose coefficients run away in the same directions.
flat_prior_model <- function(target) {
  family <- family_record(target)
  if (is.null(family$without_auxiliary)) {
    abort(
      "A flat prior may give no posterior in a ", target$title, ", since its likelihood has heavy ",
      "tails. Use a proper prior, such as the default."
    )
  }
  target$bounds <- lapply(target$bounds, `[`, parameter_block(target, "coefficients"))
  target <- family$without_auxiliary(target)
  target[c("dispersion_terms", "vector")] <- NULL
  target$dim <- length(target$scale)
  target
}

check_flat_prior <- function(target) {
  check_flat_columns(target, function(columns) {
    plain <- select_columns(target, columns)
    plain$offset <- NULL
    plain$prior$precision[] <- 0
    curvature_at(open_in_blocks(plain), numeric(plain$dim))
  })
  target <- select_columns(target, with_intercept(target, which(target$prior$precision == 0)))

  describe <- function(names) {
    paste0(
      "The outcomes are separated: the likelihood keeps rising as ", quote_names(names),
      " grows without bound"
    )
  }
  advice <- " Use a proper prior, such as the default."
  runaway <- runaway_coefficients(target)
  if (length(runaway) > 0) {
    abort(describe(runaway), ", so a flat prior gives no posterior.", advice)
  }
  if (target$intercept && target$prior$precision[1] > 0) {
    target$prior$precision[1] <- 0
    runaway <- runaway_coefficients(target)
    if (length(runaway) > 0) {
      warn(describe(runaway), ", and only the prior of the intercept holds it back.", advice)
    }
  }
}

# Where there is no mode, Newton's method ends up heading in a direction along which the potential
# never rises.
runaway_coefficients <- function(target) {
  engine <- open_in_blocks(target)
  mode <- glm_mode(engine, tolerance = 1e-10)
  direction <- mode$direction * (target$prior$precision == 0)
  effects <- product(target$design, constrain_at(engine, direction))
  reach <- max(abs(effects) * sign(target$weights %||% 1))
  if (!isTRUE(reach > 0)) {
    return(character())
  }
  rise <- probe_potential(engine, mode$x + 30 / reach * direction) - mode$potential
  if (rise > 1e-4) {
    return(character())
  }
  moving <- which(abs(direction) > 0.01 * max(abs(direction)))
  # A wall in the way holds a coefficient as any proper prior would.
  wall <- ifelse(direction > 0, target$bounds$upper, target$bounds$lower)
  blocked <- moving[is.finite(wall[moving])]
  if (length(blocked) > 0) {
    target$prior$precision[blocked] <- 1
    return(runaway_coefficients(target))
  }
  target$names[if (target$intercept && length(moving) > 1) setdiff(moving, 1) else moving]
}
