# Whether a regression with flat priors has a posterior. That depends on their columns alone, so
# the others cost nothing here.

# A `problem` is one list with the fields of a model's rows and those of its first predictor, and
# the `bounds` of that predictor's coefficients.
first_predictor_problem <- function(model) {
  first <- model$predictors[[1]]
  rows <- c("family", "link", "response", "weights", "censoring", "cutpoints")
  c(
    model[intersect(rows, names(model))],
    first[c("design", "offset", "names", "intercept", "center", "scale", "prior")],
    list(bounds = lapply(model$bounds, `[`, seq_along(first$names)))
  )
}

# A problem with no auxiliary parameter, whose coefficients run away in the same directions.
flat_prior_problem <- function(model) {
  record <- family_record(model)
  without_auxiliary <- record$without_auxiliary %||% abort(
    "A flat prior may give no posterior in this ", record$title, " regression, since its ",
    "likelihood can ", if (record$log_concave) "rise without end" else "have heavy tails",
    ". Use a proper prior, such as the default."
  )
  without_auxiliary(first_predictor_problem(model))
}

open_problem <- function(problem) {
  count <- length(problem$names)
  table <- list(name = problem$names, role = rep("coefficient", count), predictor = rep(1L, count))
  model <- c(
    problem[c("family", "link", "response", "weights")],
    list(predictors = list(problem), variables = c(table, list(term = integer(count))))
  )
  open_in_blocks(regression_target(model, rows_plan(model)))
}

# A constant or a full set of indicators would be told from the intercept by its prior alone.
with_intercept <- function(problem, columns) if (problem$intercept) union(1, columns) else columns

# `gram_of(columns)` is a multiple of X'WX for those columns of the standardised design.
check_flat_columns <- function(problem, gram_of) {
  widths <- problem$bounds$upper - problem$bounds$lower
  flat <- which(problem$prior$precision == 0 & !is.finite(widths))
  if (length(flat) == 0) {
    return(invisible())
  }
  flat <- with_intercept(problem, flat)
  wide <- length(flat) > count_rows(problem)
  aliased <- if (wide) seq_along(flat) > count_rows(problem) else are_aliased(gram_of(flat))
  if (any(aliased)) {
    abort(
      "Under a flat prior the data cannot determine ", quote_names(problem$names[flat[aliased]]),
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

select_columns <- function(problem, columns) {
  check_square_size(length(columns), "The check of a flat prior", "Use a proper prior")
  if (length(columns) == length(problem$names)) {
    return(problem)
  }
  problem$design <- problem$design[, columns, drop = FALSE]
  vectors <- c("names", "center", "scale")
  problem[vectors] <- lapply(problem[vectors], `[`, columns)
  for (part in c("prior", "bounds")) problem[[part]] <- lapply(problem[[part]], `[`, columns)
  problem
}

check_flat_prior <- function(problem) {
  check_flat_columns(problem, function(columns) {
    plain <- select_columns(problem, columns)
    plain["offset"] <- list(NULL)
    plain$prior$precision[] <- 0
    curvature_at(open_problem(plain), numeric(length(columns)))
  })
  problem <- select_columns(problem, with_intercept(problem, which(problem$prior$precision == 0)))

  describe <- function(names) {
    paste0(
      "The outcomes are separated: the likelihood keeps rising as ", quote_names(names),
      " grows without bound"
    )
  }
  advice <- " Use a proper prior, such as the default."
  runaway <- runaway_coefficients(problem)
  if (length(runaway) > 0) {
    abort(describe(runaway), ", so a flat prior gives no posterior.", advice)
  }
  if (problem$intercept && problem$prior$precision[1] > 0) {
    problem$prior$precision[1] <- 0
    runaway <- runaway_coefficients(problem)
    if (length(runaway) > 0) {
      warn(describe(runaway), ", and only the prior of the intercept holds it back.", advice)
    }
  }
}

# Where there is no mode, Newton's method ends up heading in a direction along which the potential
# never rises.
runaway_coefficients <- function(problem) {
  engine <- open_problem(problem)
  mode <- glm_mode(engine, tolerance = 1e-10)
  direction <- mode$direction * (problem$prior$precision == 0)
  effects <- product(problem$design, constrain_at(engine, direction))
  reach <- max(abs(effects) * sign(problem$weights %||% 1))
  if (!isTRUE(reach > 0)) {
    return(character())
  }
  rise <- probe_potential(engine, mode$x + 30 / reach * direction) - mode$potential
  if (rise > 1e-4) {
    return(character())
  }
  moving <- which(abs(direction) > 0.01 * max(abs(direction)))
  # A wall in the way holds a coefficient as any proper prior would.
  wall <- ifelse(direction > 0, problem$bounds$upper, problem$bounds$lower)
  blocked <- moving[is.finite(wall[moving])]
  if (length(blocked) > 0) {
    problem$prior$precision[blocked] <- 1
    return(runaway_coefficients(problem))
  }
  problem$names[if (problem$intercept && length(moving) > 1) setdiff(moving, 1) else moving]
}
