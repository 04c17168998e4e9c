# Hurdles before positive amounts, such as costs.

define_family_hurdle_gamma <- function() {
  center <- function(data) log_link_intercept(replace(data, "weights", list(data$weights > 0)), 0)
  amount_record(define_family_gamma(), "gamma", center, function(rows) log(rows$response))
}

define_family_hurdle_lognormal <- function() {
  amounts <- define_family_lognormal()
  amount_record(amounts, "lognormal", amounts$parameters$mu$prior_center, amounts$columns)
}

# A hurdle before positive `amounts`, which is the record of their family. `center` is that of the
# prior of their intercept, and `columns(rows)` are those of their `kernel`.
amount_record <- function(amounts, kernel, center, columns) {
  informs <- function(response) response > 0
  on_amounts <- function(of_data) {
    function(data, ...) {
      data <- some_rows(data, which(data$response > 0))
      of_data(replace(data, "censoring", list(0 * data$response)), ...)
    }
  }
  mu <- amounts$parameters$mu
  new_family(
    family = paste0("hurdle_", amounts$family), link = "log",
    constructor = quote(pdmpsplit::hurdle), title = paste("Hurdle", sub("^L", "l", amounts$title)),
    kernel = paste0("hurdle_", kernel), read_response = amount_response, variance = NULL,
    deviance = NULL, check_data = function(data, refuse) check_amounts(data, amounts, refuse),
    parameters = list(
      mu = linear_parameter("log",
        null_intercept = on_amounts(mu$null_intercept), prior_center = on_amounts(center),
        null_information = on_amounts(mu$null_information), informs = informs
      ),
      zero = zero_parameter()
    ),
    log_concave = FALSE, noise = amounts$noise, glm_weights_differ = amounts$glm_weights_differ,
    auxiliary = lapply(amounts$auxiliary, function(own) {
      own[c("start", "terms")] <- lapply(own[c("start", "terms")], on_amounts)
      replace(own, "informs", list(informs))
    }),
    without_auxiliary = function(model) {
      model$weights <- (model$weights %||% 1) * (model$response > 0)
      as_logistic(model, 0.5)
    },
    columns = function(rows, model) {
      positive <- rows$response > 0
      cbind(columns(list(response = replace(rows$response, which(!positive), 1))), positive)
    },
    code = function(link, settings) {
      as.call(c(quote(pdmpsplit::hurdle), amounts$code(link, NULL), settings))
    }
  )
}

amount_response <- function(y, weights, levels, refuse) {
  y <- numeric_response(y, "hurdle", refuse)
  if (min(y) < 0) refuse("but must be 0 or more.", at = which(y < 0))
  list(response = y, weights = weights)
}

check_amounts <- function(data, amounts, refuse) {
  zero <- data$response[data$weights > 0] == 0
  if (all(zero)) refuse("is 0 in every row, so it says nothing of the amounts.")
  if (!any(zero)) {
    code <- sub("pdmpsplit::", "", deparse1(amounts$code("log", NULL)), fixed = TRUE)
    refuse("has no zeros, so there is no hurdle to fit. Use ", code, ".")
  }
}
