#' @rdname ordinal_family
#' @export
zero_inflated <- function(family, zero = ~1, prior = NULL, prior_intercept = NULL) {
  settings <- zero_settings(zero, prior, prior_intercept)
  family_object(paste0("zero_inflated_", inner_family(family, FALSE)), "log", settings)
}

#' @rdname ordinal_family
#' @export
hurdle <- function(family, zero = ~1, prior = NULL, prior_intercept = NULL) {
  settings <- zero_settings(zero, prior, prior_intercept)
  family_object(paste0("hurdle_", inner_family(family, TRUE)), "log", settings)
}

inner_family <- function(family, takes_amounts) {
  expected <- paste0(
    "poisson() or negative_binomial(), with the log link",
    if (takes_amounts) ", or Gamma(\"log\") or lognormal_family()"
  )
  if (missing(family)) abort("`family` is missing: give ", expected, ".")
  if (identical(family, "poisson")) family <- stats::poisson
  if (identical(family, "negative_binomial")) family <- negative_binomial
  if (is.function(family)) family <- with_context("`family` is not a family: ", family())
  own <- if (inherits(family, "family")) as_own_family(family)
  known <- c("poisson", "neg_binomial_2", if (takes_amounts) c("Gamma", "lognormal"))
  if (is.null(own)) reject_argument("family", expected, family)
  if (!isTRUE(family_key(own) %in% paste(known, "log"))) {
    abort("`family` must be ", expected, ", not ", own$family, " with the ", own$link, " link.")
  }
  own$family
}

# The formula is kept as code, since its environment would be saved with a fit.
zero_settings <- function(zero, prior, prior_intercept) {
  if (!inherits(zero, "formula") || length(zero) != 2) {
    reject_argument("zero", "a formula with no response, such as ~ x", zero)
  }
  priors <- list(prior = prior, prior_intercept = prior_intercept)
  c(list(zero = call("~", zero[[2]])), Filter(Negate(is.null), priors))
}

define_family_inflated_poisson <- function() zero_record("zero_inflated", define_family_poisson())

define_family_hurdle_poisson <- function() zero_record("hurdle", define_family_poisson())

define_family_inflated_nb <- function() {
  zero_record("zero_inflated", define_family_negative_binomial())
}

define_family_hurdle_nb <- function() zero_record("hurdle", define_family_negative_binomial())

zero_record <- function(kind, counts) {
  constructor <- call("::", quote(pdmpsplit), as.name(kind))
  is_hurdle <- kind == "hurdle"
  mu <- counts$parameters$mu
  positive <- function(data) replace(data, "weights", list(data$weights * (data$response > 0)))
  informs <- function(response) !is_hurdle | response > 0
  new_family(
    family = paste0(kind, "_", counts$family), link = "log", constructor = constructor,
    title = paste(if (is_hurdle) "Hurdle" else "Zero-inflated", sub("^N", "n", counts$title)),
    kernel = paste0(sub("zero_", "", kind), "_", counts$kernel),
    read_response = counts$read_response, variance = NULL, deviance = NULL,
    check_data = function(data, refuse) check_zeros(data, is_hurdle, refuse),
    parameters = list(
      mu = linear_parameter("log",
        null_intercept = function(data) mu$null_intercept(positive(data)),
        null_information = function(data, ...) mu$null_information(positive(data), ...),
        informs = informs
      ),
      zero = zero_parameter()
    ),
    log_concave = FALSE,
    auxiliary = lapply(counts$auxiliary, replace, "informs", list(informs)),
    # A zero cannot hold the predictor, and under a hurdle a count of 1 holds it only from above.
    without_auxiliary = function(model) {
      model$weights <- (model$weights %||% 1) * (model$response > 0)
      as_logistic(model, 0.5 * (model$response > is_hurdle))
    },
    code = function(link, settings) {
      as.call(c(constructor, as.call(list(counts$constructor)), settings))
    }
  )
}

zero_parameter <- function() {
  linear_parameter("logit",
    null_intercept = function(data) {
      zeros <- stats::weighted.mean(data$response == 0, data$weights)
      stats::qlogis(0.01 + 0.7 * zeros) - mean(data$offset)
    },
    null_information = function(data, ...) sum(data$weights) / 4,
    title = "Log odds of the zeros", aliases = c("zi", "hu")
  )
}

check_zeros <- function(data, is_hurdle, refuse) {
  zero <- data$response[data$weights > 0] == 0
  if (all(zero)) refuse("is 0 in every row, so it says nothing of the counts.")
  if (is_hurdle && !any(zero)) {
    refuse(
      "has no zeros, so there is no hurdle to fit. Use poisson() or negative_binomial(), or ",
      "subtract 1 from counts that cannot be 0."
    )
  }
}
