# The constants of a regression's density, for its marginal likelihood.

# C's potential drops constants of the likelihood, the priors and the Jacobians. They are found at
# once, from the whole density at the last points of two chains, which must agree.
#' @export
log_constant.pdmp_regression <- function(target, fit) { # nolint
  model <- target$model
  region <- target$region
  check_proper_priors(model, region)
  state <- select_chains(fit$state, seq_len(min(ncol(fit$draws), 2)))
  engine <- open_engine(target)
  points <- matrix(constrain_at(engine, state$position), target$dim)
  plain <- without_map(target)
  if (!identical(plain, target)) engine <- open_engine(plain)
  whole <- whole_log_prior(model, points) + whole_log_lik(fit, state, points)
  gaps <- whole - apply(points, 2, user_log_density, engine = engine)
  if (!isTRUE(diff(range(gaps)) < 1e-3)) {
    abort(
      "The constants of this model's density cannot be found to three decimal places. Its scales ",
      "may be too extreme for double precision."
    )
  }
  is_box <- is.null(region$limits)
  log_mass <- if (!is.null(region) && is_box) prior_log_mass(model, region) else 0
  list(
    value = mean(gaps) + omitted_log_jacobian(target) - log_mass, note = default_priors_note(model),
    prior = if (!is_box) planned_target(without_likelihood(model), target$constraints)
  )
}

# The points stand as the only draws of the chains of that `state`, whatever the fit stored.
whole_log_lik <- function(fit, state, points) {
  model <- fit$target$model
  if (is_prior_only(model)) {
    return(0)
  }
  names <- fit$target$names
  state$counts["steps", ] <- 1
  fit[c("state", "thin", "keep", "draws")] <- list(
    state, 1, list(names = names, variables = seq_along(names)),
    replace(new_draws(1, ncol(points), names), TRUE, t(points))
  )
  rows <- outcome_rows(model)
  at <- which(rows$copies > 0)
  drop(source_draws(log_lik_source(fit, rows, NULL, "The likelihood", at)) %*% rows$copies[at])
}

default_priors_note <- function(model) {
  arguments <- unique(vapply(default_priors(model), `[[`, "", "argument"))
  if (length(arguments) > 0) {
    paste0(
      "Marginal likelihoods and Bayes factors depend on the priors, however many data there are. ",
      "The defaults are wide, which favours smaller models. Consider setting ",
      quote_names(arguments), "."
    )
  }
}

# What two regressions must share to have a Bayes factor, as checksums: the `outcomes` of each data
# set, and the values in all of them of each variable that was `imputed`.
scored_data <- function(fit) {
  variables <- lapply(data_set_fits(fit), `[[`, "variables")
  columns <- sapply(names(variables[[1]]), \(name) lapply(variables, `[[`, name), simplify = FALSE)
  list(
    outcomes = vapply(data_set_models(fit), function(model) checksum(scored_outcomes(model)), ""),
    imputed = vapply(Filter(function(values) length(unique(values)) > 1, columns), checksum, "")
  )
}

# The rows in the order of their names, with whether each has a probability or a density.
scored_outcomes <- function(model) {
  rows <- fitted_outcomes(model)
  y <- rows$response
  keys <- row_keys(model)
  at <- order(keys, method = "radix")
  at <- at[rows$copies[at] > 0]
  # Families number their categories differently.
  if (all(rows$trials[at] == 1) && (has_categories(model) || is_proportion(model))) {
    y <- match(y, unique(y[at]))
  }
  has_mass <- has_whole_outcomes(model) | has_excess_zeros(model) & y == 0
  parts <- list(
    y, has_mass, rows$copies, rows$trials, rows[["censoring"]] %||% 0, rows[["entry"]] %||% 0
  )
  parts <- lapply(parts, function(part) if (length(part) > 1) part[at] else part)
  shares <- if (!is.null(rows[["shares"]])) rows$shares[at, ]
  list(keys[at], lapply(c(parts, list(shares)), rounded_values))
}

# The names of the rows, as integers if they all are. Many rows are slow to write and sort as text.
row_keys <- function(model) {
  keys <- attr(structure(list(), row.names = model$row_names), "row.names")
  numbers <- suppressWarnings(as.integer(keys))
  if (is.integer(keys) || identical(as.character(numbers), keys)) numbers else keys
}

# One stands for all if they are equal, which also spares rounding them.
rounded_values <- function(values) {
  fewest <- function(x) if (length(x) > 1 && isTRUE(all(x == x[1]))) x[1] else x
  fewest(signif(as.double(fewest(values)), 12)) + 0
}

# For a Bayes factor that needs no marginal likelihood.
check_priors_for_bayes_factor <- function(fit) {
  model <- regression_of(fit)
  check_proper_priors(model, fit$target$region)
  note <- default_priors_note(model)
  if (!is.null(note)) inform(note)
}
