#' @rdname ordinal_family
#' @export
beta_family <- function(link = "logit") family_object("beta", check_choice(link, "link", "logit"))

define_family_beta <- function() {
  new_family(
    family = "beta", link = "logit", constructor = quote(pdmpsplit::beta_family), title = "Beta",
    kernel = "beta", read_response = beta_response,
    variance = function(mu, ...) mu * (1 - mu), deviance = NULL,
    dispersion = function(auxiliary) 1 / (1 + auxiliary$phi),
    parameters = list(mu = linear_parameter("logit",
      null_intercept = function(data) {
        stats::qlogis(stats::weighted.mean(data$response, data$weights)) - mean(data$offset)
      },
      null_information = function(data, log_auxiliary) {
        sum(data$weights) * (0.5 + exp(log_auxiliary[["phi"]]) / 5)
      }
    )),
    log_concave = FALSE, orthogonal = FALSE, noise = "precision",
    auxiliary = list(phi = auxiliary_parameter(
      prior = function(unit) list(shape = 1, rate = 0, student = c(0, 1e-4, 1)), start = beta_phi,
      typical = function(data) 10,
      terms = function(data) auxiliary_terms(1, -sum(data$weights), power = -sum(data$weights))
    )),
    without_auxiliary = function(model) as_logistic(model, 0.5),
    columns = function(rows, model) cbind(log(rows$response), log1p(-rows$response))
  )
}

beta_response <- function(y, weights, levels, refuse) {
  y <- numeric_response(y, "beta", refuse)
  if (any(y < 0 | y > 1)) {
    refuse("but must lie between 0 and 1. Divide percentages by 100.", at = which(y < 0 | y > 1))
  }
  if (any(y == 0 | y == 1)) {
    refuse(
      "but a beta variable is never 0 or 1. For shares of counts use binomial(). For values that ",
      "were rounded, move them inside, as with (y * (n - 1) + 0.5) / n for n rows.",
      at = which(y == 0 | y == 1)
    )
  }
  list(response = y, weights = weights)
}

# By moments.
beta_phi <- function(data, intercept) {
  mean <- stats::weighted.mean(data$response, data$weights)
  variance <- stats::weighted.mean((data$response - mean)^2, data$weights)
  clamp(mean * (1 - mean) / variance - 1, 0.1, 1e8)
}
