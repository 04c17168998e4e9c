#' @rdname ordinal_family
#' @export
beta_binomial <- function(link = "logit") {
  family_object("beta_binomial", check_choice(link, "link", "logit"))
}

# As in the binomial family, the response is a proportion and the weights include the trials. But
# the likelihood is not linear in those, so the rows keep their `trials` too.
define_family_beta_binomial <- function() {
  mu <- define_family_logit()$parameters$mu
  new_family(
    family = "beta_binomial", link = "logit", constructor = quote(pdmpsplit::beta_binomial),
    title = "Beta-binomial", kernel = "beta_binomial", read_response = response_with_trials,
    check_data = check_some_trials, has_trials = TRUE,
    variance = function(mu, auxiliary) {
      mu * (1 - mu) * (auxiliary$phi + (auxiliary$trials %||% 1)) / (auxiliary$phi + 1)
    },
    deviance = NULL, parameters = list(mu = mu), log_concave = FALSE, orthogonal = FALSE,
    auxiliary = list(phi = auxiliary_parameter(
      prior = define_family_beta()$auxiliary$phi$prior, start = function(data, intercept) 5,
      terms = function(data) auxiliary_terms(), typical = function(data) 10
    )),
    without_auxiliary = function(model) as_logistic(model, model$response),
    columns = function(rows, model) cbind(rows$response, rows[["trials"]] %||% 1)
  )
}

response_with_trials <- function(y, weights, levels, refuse) {
  outcome <- binomial_response(y, weights, levels, refuse)
  are_shares <- !is.matrix(y) && !all(outcome$response %in% 0:1)
  trials <- if (is.matrix(y)) rowSums(y) else if (are_shares) weights else rep(1, length(y))
  if (!all(is_whole(trials))) refuse("needs whole numbers of trials as its `weights`.")
  c(outcome, list(trials = round(as.double(trials))))
}

check_some_trials <- function(data, refuse) {
  if (all(data$trials[data$weights > 0] <= 1)) {
    refuse(
      "has one trial in every row, and single trials cannot vary more than binomial() allows. ",
      "Use that family, or give cbind(successes, failures)."
    )
  }
}
