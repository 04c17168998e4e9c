#' @rdname cox_family
#' @export
weibull_family <- function() family_object("weibull", "log")

#' @rdname cox_family
#' @export
lognormal_family <- function() family_object("lognormal", "log")

define_family_weibull <- function() {
  time_record("weibull", "Weibull", quote(pdmpsplit::weibull_family), function(auxiliary) {
    expm1(lgamma(1 + 2 * auxiliary$sigma) - 2 * lgamma(1 + auxiliary$sigma))
  })
}

define_family_lognormal <- function() {
  time_record("lognormal", "Log-normal", quote(pdmpsplit::lognormal_family), function(auxiliary) {
    expm1(auxiliary$sigma^2)
  })
}

time_record <- function(family, title, constructor, dispersion) {
  on_log_scale <- function(data) replace(data, "response", list(log(data$response)))
  new_family(
    family = family, link = "log", constructor = constructor, title = title, kernel = family,
    read_response = time_response, takes_censoring = TRUE, check_data = check_some_events,
    variance = function(mu, ...) mu^2, dispersion = dispersion, deviance = NULL,
    parameters = list(mu = linear_parameter("log",
      null_intercept = \(data) stats::weighted.mean(log(data$response) - data$offset, data$weights),
      null_information = function(data, log_auxiliary) {
        sum(data$weights) * exp(-2 * log_auxiliary[["sigma"]])
      },
      prior_center = function(data) mean(log(data$response) - data$offset)
    )),
    log_concave = TRUE, orthogonal = FALSE, mean_needs_auxiliary = TRUE,
    noise = "scale",
    auxiliary = list(sigma = auxiliary_parameter(
      start = function(data, intercept) null_sigma(on_log_scale(data), intercept),
      terms = function(data) auxiliary_terms(power = -sum(data$weights[data$censoring == 0]))
    )),
    without_auxiliary = function(model) {
      as_logistic(model, 0.5 + 0.5 * (model$censoring == Inf) - 0.5 * (model$censoring == -Inf))
    },
    # The header's UNBOUNDED stands for infinity.
    columns = function(rows, model) {
      entry <- rows[["entry"]] %||% 0
      cbind(
        log(rows$response), clamp(rows[["censoring"]] %||% 0, -1e6, 1e6),
        if (identical(entry, 0)) 0 else ifelse(entry > 0, log(rows$response / entry), 0)
      )
    },
    code = function(link, settings) as.call(list(constructor))
  )
}

# The `censoring` is how far the logarithm of the event's time may lie above that of the recorded
# one: 0 if it was seen, Inf if it is censored on the right, and -Inf if on the left. With
# Surv(start, stop, event), `entry` is the time from which each row was at risk.
time_response <- function(y, weights, levels, refuse) {
  times <- read_times(y, "Weibull or log-normal", refuse)
  if (any(times[["entry"]] < 0)) {
    refuse("as its start, but times must not be negative.", at = which(times$entry < 0))
  }
  if (min(times$response) <= 0) {
    refuse(
      "but times must be above 0. Drop a row that was censored at 0. Give an event before the ",
      "first measurement as censored on the left, with Surv(type = \"interval2\"). ",
      "For amounts that may be 0, use hurdle(lognormal_family()).",
      at = which(times$response <= 0)
    )
  }
  c(times, list(weights = weights))
}

read_times <- function(y, family, refuse) {
  times <- if (inherits(y, "Surv")) {
    read_censored(y, refuse)
  } else {
    list(response = numeric_response(y, family, refuse), censoring = 0 * c(y))
  }
  lapply(times, as.double)
}

read_censored <- function(y, refuse) {
  type <- if (is.null(factor_status(y))) attr(y, "type") else "right"
  if (!isTRUE(type %in% c("right", "left", "interval", "counting"))) {
    refuse(
      "is a Surv() of the type \"", type, "\". pdmp_glm() fits right, left and interval ",
      "censoring and delayed entry, but not several kinds of event."
    )
  }
  y <- unclass(y)
  if (type == "counting") {
    return(list(response = y[, 2], censoring = c(Inf, 0)[y[, 3] + 1], entry = y[, 1]))
  }
  time <- y[, 1]
  status <- y[, ncol(y)]
  censoring <- c(if (type == "left") -Inf else Inf, 0, -Inf, NA)[status + 1]
  between <- status == 3 & time > 0
  censoring[between] <- log(y[between, 2] / time[between])
  from_zero <- status == 3 & time == 0
  time[from_zero] <- y[from_zero, 2]
  list(response = time, censoring = replace(censoring, from_zero, -Inf))
}

# Surv() takes a factor for several kinds of event, even if it has one level beside the censored.
# Those two levels, or else NULL.
factor_status <- function(y) {
  levels <- if (identical(attr(y, "type"), "mright")) attr(y, "inputAttributes")$event$levels
  if (length(levels) == 2) levels
}

check_some_events <- function(data, refuse) {
  kinds <- unique(data$censoring[data$weights > 0])
  if (length(kinds) == 1 && is.infinite(kinds)) {
    refuse(
      "is censored on the ", if (kinds > 0) "right" else "left", " in every row, so only the ",
      "prior could say when events come. Check the status in Surv(), where 1 marks an event."
    )
  }
}
