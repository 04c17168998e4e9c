# The binomial family. The response is a proportion, with the trials in the weights.

define_family_logit <- function() {
  binomial_family("logit", title = "Logistic", log_concave = TRUE, subsamples = TRUE)
}

define_family_probit <- function() {
  unit <- 1.6
  binomial_family("probit", unit,
    title = "Probit", log_concave = TRUE, subsamples = TRUE,
    # rstanarm widens every prior of a probit model, and here only autoscaling does.
    from_rstanarm = function(scale, autoscale) {
      scale * stats::dnorm(0) / stats::dlogis(0) / if (autoscale) unit else 1
    }
  )
}

define_family_cloglog <- function() {
  binomial_family("cloglog", title = "Complementary log-log", log_concave = TRUE, subsamples = TRUE)
}

define_family_cauchit <- function() {
  binomial_family("cauchit", title = "Cauchit", log_concave = FALSE)
}

# `unit` multiplies the scale of the default priors.
binomial_family <- function(link, unit = 1, ...) {
  new_family(
    family = "binomial", link = link, constructor = quote(binomial), kernel = link,
    read_response = binomial_response,
    variance = function(mu, ...) mu * (1 - mu),
    deviance = function(y, mu, ...) 2 * (relative_entropy(y, mu) + relative_entropy(1 - y, 1 - mu)),
    parameters = list(mu = linear_parameter(link,
      null_intercept = function(data) {
        share <- count_events(data) / (sum(data$weights) + 1)
        stats::make.link(link)$linkfun(share) - mean(data$offset)
      },
      null_information = function(data, log_auxiliary) {
        events <- count_events(data)
        events * (1 - events / (sum(data$weights) + 1)) * unit^2
      },
      prior_unit = function(data) unit
    )),
    mergeable = TRUE, has_trials = TRUE, ...
  )
}

binomial_response <- function(y, weights, levels, refuse) {
  if (is_text(y) && !is.matrix(y)) {
    if (length(levels) != 2) {
      refuse("must have two levels, but has ", length(levels), ": ", quote_names(levels), ".")
    }
    y <- as.character(y) == levels[2]
  }
  if (!is.numeric(y) && !is.logical(y)) refuse("must be numeric, logical or a factor.")
  if (is.matrix(y)) {
    if (ncol(y) != 2) refuse("must have two columns: successes and failures.")
    check_counts(y, refuse)
    trials <- as.double(y[, 1]) + y[, 2]
    share <- as.double(y[, 1]) / pmax.int(trials, 1)
    return(list(response = share, weights = trials * (weights %||% 1)))
  }
  y <- as.double(y)
  if (!all(y == 0 | y == 1)) y <- read_proportions(y, weights, refuse)
  list(response = y, weights = weights)
}

read_proportions <- function(y, weights, refuse) {
  if (any(y < 0 | y > 1)) {
    outside <- format(y[y < 0 | y > 1][1])
    refuse("must lie from 0 to 1, but holds ", outside, ". ", range_advice(y, weights))
  }
  if (all(weights == 1)) refuse("holds proportions, which need the trials as `weights`.")
  at <- which(y > 0 & y < 1 & weights > 0)
  at <- at[!is_whole(y[at] * weights[at])]
  trials <- weights[at]
  nearest <- round(y[at] * trials) / trials
  gap <- abs(y[at] - nearest)
  typed <- is_whole(trials) & gap <= pmax.int(rounding_error(y[at]), 1e-3)
  wrong <- at[!typed & gap * trials > 1e-3 * pmax.int(trials, 1)][1]
  if (!is.na(wrong)) {
    refuse(
      "times `weights` must be a whole number of successes, but no count out of ",
      format(weights[wrong]), " rounds to ", format(y[wrong]), "."
    )
  }
  replace(y, at[typed], nearest[typed])
}

# Half a unit in the last decimal place, for values that were typed to a few places.
rounding_error <- function(values) {
  error <- numeric(length(values))
  for (places in 3:1) error[is_whole(values * 10^places)] <- 0.5000001 * 10^-places
  error
}

range_advice <- function(y, weights) {
  codes <- sort(unique(y))
  if (length(codes) == 2 && is.null(weights)) {
    paste0(
      "If it is coded ", codes[1], " and ", codes[2], ", put it in factor(), which makes ",
      codes[2], " the success. For counts, use cbind(successes, failures)."
    )
  } else {
    "For counts, use cbind(successes, failures). Divide percentages by 100."
  }
}
