#' Families for times to an event
#'
#' These are for [pdmp_glm()], where each takes group terms, smooths, weights, offsets and bounds.
#' Below, `eta` is the linear predictor, and the *hazard* is the rate of the event among those who
#' have not yet had it. `vignette("choosing-a-family")` has examples.
#'
#' @section The response:
#' It is a `survival::Surv()`, or plain numbers if no time is censored. Times may be durations, such
#' as `difftime`, and `print()` then gives their unit. All three families take censoring on the
#' right, and all but `cox_family()` take it on the left and within intervals.
#'
#' The status in `Surv()` is 0 and 1, 1 and 2, logical, or a factor of two levels. The second value
#' is the event, in new rows too, and `print()` names it. Labels that suggest the opposite draw a
#' warning. With other codes, say which is the event, as in `Surv(time, status == 2)`.
#'
#' In `Surv(start, stop, event)`, a row is at risk only after its `start`. That allows for *delayed
#' entry*, as when age is the time. It also allows covariates that change: give each subject a row
#' for each period, as `survival::tmerge()` does. The hazard at any time is then that of the current
#' covariates. [loo()][loo.pdmp_fit] leaves out one such row at a time. A stop that does not come
#' after its start is an error.
#'
#' For an effect that changes with time, split the rows by `survival::survSplit()`, and let the
#' effect depend on the start of each period. A predictor that reads the row's own time or status,
#' as `x:time` does, gives a biased fit and draws a warning.
#'
#' @section Proportional hazards:
#' Under `cox_family()`, a row's hazard is `exp(eta)` times a *baseline hazard*. The coefficients
#' are log hazard ratios, named and signed as in `survival::coxph()`, and there is no intercept. A
#' group term such as `(1 | g)` is a log-normal frailty. `strata(g)` gives each level of `g` a
#' baseline of its own, and `strata(g, h)` each combination. survival's other special terms are
#' refused.
#'
#' The baseline is constant within intervals of time (Ibrahim, Chen and Sinha, 2001). By default a
#' stratum with `n` events has about `3 * n^(1/3)` intervals, up to 100. Each has about three events
#' or more, and those of the first and last events have the fewest. Strata of under nine events draw
#' a warning if they hold a quarter of all events, and more than ten such strata an error: use a
#' frailty for matched pairs. The baseline of each stratum begins at its earliest start, so its
#' curve is for a row that has survived until then.
#'
#' Five or more events at one time show that times were rounded up, or only seen at visits. Each is
#' then taken to have come at some time since the event before, as `print()` says. With heavy ties
#' this is the model of Prentice and Gloeckler (1978), whose hazard ratios are a little further from
#' 1 than those of `coxph()`, which only approximates it.
#'
#' The variables `log_hazard[...]` are the logarithms of the baseline where all predictors are 0.
#' At centred predictors their priors are normal with sd 5, around the logarithm of the number of
#' events per unit of time. `prior_intercept` changes them. Flat priors are refused.
#'
#' After the last time in the data, the hazard is taken to stay as it was. A prediction that rests
#' on this draws a warning, except for the random outcomes of `posterior_predict()`. The mean time
#' nearly always does where many times are censored, so prefer the restricted mean.
#'
#' @section Accelerated failure times:
#' Under `weibull_family()` and `lognormal_family()`, the logarithm of a time is `eta` plus `sigma`
#' times a smallest extreme value or a normal variable. The coefficients are those of
#' `survival::survreg()`, and `sigma` is its scale, so the Weibull shape is `1 / sigma`. A
#' [formula][pdmp_parameters] `sigma ~ g` does what `strata(g)` does there.
#'
#' The prior of the intercept is centred on the mean logarithm of the recorded times less any
#' offset, and `sigma` is exponential with mean 1.
#'
#' @section Predictions:
#' [predict.pdmp_glm()] gives survival curves, median times and restricted mean times, each with its
#' interval, and so does [marginaleffects][pdmp_extensions]. [plot.pdmp_glm()] draws the curves. The
#' expected response is the mean time, and a predicted outcome is a time with no censoring. All are
#' for a row that is at risk from the beginning, and whose covariates stay as they are.
#'
#' @param breaks For the baseline of each stratum: one number for the count of its intervals, or
#'   several for the times at which it may change. `NULL` is the default above.
#' @return A family for [pdmp_glm()] and [target_glm()]. It is not for [stats::glm()].
#' @references
#' Ibrahim, J. G., Chen, M.-H. and Sinha, D. (2001). *Bayesian Survival Analysis*. Springer.
#'
#' Prentice, R. L. and Gloeckler, L. A. (1978). Regression analysis of grouped survival data with
#' application to breast cancer data. *Biometrics* 34, 57-67.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit <- pdmp_glm(Surv(time, status) ~ age + strata(sex), cox_family(), lung, seed = 1)
#' fit
#' predict(fit, data.frame(age = 60, sex = 1:2), type = "median", interval = "credible")
#'
#' pdmp_glm(Surv(start, stop, event) ~ age + transplant, weibull_family(), heart, seed = 1)
#' @aliases pdmp_survival
#' @order 1
#' @export
cox_family <- function(breaks = NULL) {
  if (!is.null(breaks)) {
    breaks <- as.vector(check_numbers(breaks, "breaks"))
    if (length(breaks) == 1) breaks <- check_count(breaks, "breaks", 1, 1000)
  }
  family_object("cox", "log", if (!is.null(breaks)) list(breaks = sort(unique(breaks))))
}

# The baseline hazard is constant within intervals (src/models/regression/baseline.h). Unlike the
# partial likelihood, that gives each row a likelihood and an outcome of its own. Unlike the weights
# of a spline, the logarithms of such hazards are close to independent and normal.
define_family_cox <- function() {
  new_family(
    family = "cox", link = "log", constructor = quote(pdmpsplit::cox_family),
    title = "Proportional hazards", kernel = "cox", read_response = hazard_response,
    takes_censoring = TRUE, check_data = check_some_events, special_terms = "strata",
    follow_up = \(model) list(first = min(model$baseline$start), last = model$baseline$last_times),
    variance = NULL, deviance = NULL,
    parameters = list(mu = linear_parameter("log",
      null_intercept = NULL, null_information = function(data, ...) sum(event_weights(data))
    )),
    vector = vector_parameter(
      field = "baseline", role = "baseline", read = read_baseline,
      prior = function(data) list(mean = log_crude_rate(data), sd = 5),
      start = function(vector, data, link) vector$crude, coordinates = baseline_coordinates,
      locations = baseline_locations, shift_sign = -1,
      omitted_log_jacobian = function(vector) sum(log(tabulate(vector$stratum))) / 2
    ),
    log_concave = TRUE, without_auxiliary = NULL, columns = hazard_columns,
    code = function(link, settings) as.call(c(quote(pdmpsplit::cox_family), settings))
  )
}

hazard_response <- function(y, weights, levels, refuse) {
  times <- read_times(y, "Cox", refuse)
  if (!all(times$censoring %in% c(0, Inf))) {
    refuse(
      "is censored on the left or within an interval, which cox_family() does not fit. Use ",
      "weibull_family(), whose hazards are proportional too."
    )
  }
  if (is.null(times[["entry"]]) && min(times$response) < 0) {
    refuse("but times must not be negative.", at = which(times$response < 0))
  }
  c(times, list(weights = weights))
}

# As src/models/regression/families/cox.h reads them.
hazard_columns <- function(rows, model) {
  baseline <- model$baseline
  stratum <- rep_len(rows[["stratum"]] %||% 1, length(rows$response))
  first <- match(seq_along(baseline$last_times), baseline$stratum)
  starts <- split(baseline$start, baseline$stratum)
  groups <- split(seq_along(stratum), factor(stratum, seq_along(first)))
  place <- function(times, left_open) {
    interval <- rep(NA_real_, length(times))
    for (k in which(lengths(groups) > 0)) {
      within <- findInterval(times[groups[[k]]], starts[[k]], left.open = left_open)
      interval[groups[[k]]] <- first[k] - 1 + pmax.int(within, 1)
    }
    cbind(interval - 1, times - baseline$start[interval])
  }
  entry <- if (is.null(rows[["entry"]])) cbind(0 * stratum, 0) else place(rows$entry, FALSE)
  event <- rep_len((rows[["censoring"]] %||% 0) == 0, length(stratum))
  exit <- place(rows$response, TRUE)
  ties <- baseline[["ties"]]
  since <- pmax.int(ties$since[match(rows$response, ties$times)], rows[["entry"]] %||% -Inf)
  span <- numeric(length(event))
  tied <- which(event & !is.na(since))
  span[tied] <- clamp(exit[tied, 2], 0, (rows$response - since)[tied])
  cbind(event, exit[, 1], exit[, 2] - span, entry, span)
}
