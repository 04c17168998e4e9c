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
#' @section Proportional hazards:
#' Under `cox_family()`, a row's hazard is `exp(eta)` times a *baseline hazard*. The coefficients are
#' log hazard ratios, named and signed as in `survival::coxph()`, and there is no intercept. A group
#' term such as `(1 | g)` is a log-normal frailty. `strata(g)` gives each level of `g` a baseline of
#' its own, and `strata(g, h)` each combination. survival's other special terms are refused.
#'
#' The baseline is constant within intervals of time (Ibrahim, Chen and Sinha, 2001). By default a
#' stratum with `n` events has about `2 * n^(1/3)` intervals, with equally many events in each. There
#' are at most 30, and at least three events in each. Strata of under nine events draw a warning if
#' they hold a quarter of all events, and more than ten such strata an error: use a frailty for matched
#' pairs. The baseline begins at the earliest start, so survival is given that a row got that far.
#'
#' The variables `log_hazard[...]` are the logarithms of the baseline where all predictors are 0.
#' At centred predictors their priors are normal with sd 5, around the logarithm of the number of
#' events per unit of time. `prior_intercept` changes them. Flat priors are refused.
#'
#' After the last time in the data, the hazard is taken to stay as it was. A prediction that rests on
#' this draws a warning, except for the random outcomes of `posterior_predict()`. The mean time
#' nearly always does where many times are censored, so prefer the restricted mean.
#'
#' @section Accelerated failure times:
#' Under `weibull_family()` and `lognormal_family()`, the logarithm of a time is `eta` plus `sigma`
#' times a smallest extreme value or a normal variable. The coefficients are those of
#' `survival::survreg()`, and `sigma` is its scale, so the Weibull shape is `1 / sigma`. A
#' [formula][pdmp_parameters] `sigma ~ g` does what `strata(g)` does there.
#'
#' The prior of the intercept is centred on the mean logarithm of the recorded times less any offset,
#' and `sigma` is exponential with mean 1.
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
    last_time = function(model) model$baseline$last_times, variance = NULL, deviance = NULL,
    parameters = list(mu = linear_parameter("log",
      null_intercept = NULL, null_information = function(data, ...) sum(event_weights(data))
    )),
    vector = vector_parameter(
      field = "baseline", role = "baseline", read = read_baseline,
      prior = function(data) list(mean = log_crude_rate(data), sd = 5),
      start = function(vector, data, link) vector$crude, coordinates = baseline_coordinates,
      locations = baseline_locations, shift_sign = -1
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

event_weights <- function(data) data$weights * (data$censoring == 0)

# The time at risk between two others, with the weights and offsets, in units of exp(max(offset)).
exposure <- function(data, from = -Inf, to = Inf) {
  time <- pmax.int(pmin.int(data$response, to) - pmax.int(data[["entry"]] %||% 0, from), 0)
  sum(data$weights * exp(data$offset - max(data$offset)) * time)
}

log_crude_rate <- function(data) {
  if (!(exposure(data) > 0)) abort("All times are 0, so there is no hazard to estimate.")
  log(sum(event_weights(data)) / exposure(data)) - max(data$offset)
}

# With fewer events, an interval's hazard would lean on its prior. Many more intervals would slow a
# fit, and hardly change it.
baseline_intervals <- list(least_events = 3, most = 100, fewest_that_bend = 3)

# Beside what vector_parameter() asks for, each interval has its `stratum`, its `start` and its
# `crude` log hazard, and each stratum has one of the `last_times`.
read_baseline <- function(data, model) {
  labels <- model[["strata"]]
  stratum <- factor(data[["stratum"]] %||% rep(1, length(data$response)))
  overall <- log_crude_rate(data)
  parts <- lapply(split(seq_along(stratum), stratum), function(at) {
    stratum_intervals(some_rows(data, at), model$settings[["breaks"]], overall)
  })
  part <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  counts <- lengths(lapply(parts, `[[`, "start"), use.names = FALSE)
  if (is.null(model$settings[["breaks"]])) check_strata(part("events"), counts, labels)
  stratum <- rep(seq_along(counts), counts)
  start <- part("start")
  list(
    names = paste0(
      "log_hazard[", if (!is.null(labels)) paste0(labels[stratum], ", "), part("label"), "]"
    ),
    anchor = 1, stratum = stratum, start = start, crude = part("crude"), last_times = part("last"),
    constants = c(start, ifelse(c(diff(stratum), 1) == 0, c(diff(start), 0), Inf))
  )
}

# No row was at risk before the first entry, so the hazard begins there.
stratum_intervals <- function(data, breaks, overall) {
  if (any(data$weights > 0)) data <- some_rows(data, which(data$weights > 0))
  events <- event_weights(data)
  origin <- min(data[["entry"]] %||% 0)
  last <- max(data$response)
  if (length(breaks) < 2) breaks <- event_quantiles(data$response, events, breaks)
  start <- c(origin, breaks[breaks > origin & breaks < last])
  end <- c(start[-1], Inf)
  at <- pmax.int(findInterval(data$response, start, left.open = TRUE), 1)
  seen <- as.vector(rowsum(c(events, numeric(length(start))), c(at, seq_along(start))))
  expected <- mapply(exposure, start, end, MoreArgs = list(data = data)) *
    exp(overall + max(data$offset))
  ends <- distinct_text(c(start, last))
  list(
    start = start, crude = overall + log((seen + 0.5) / (expected + 0.5)), last = last,
    events = sum(events), label = paste(ends[-length(ends)], "to", ends[-1])
  )
}

# How many of the `total` events come before each default break. The coefficients take up whatever
# the hazard does within an interval, as far as the rows at risk change there too. Both change most
# among the first and the last events, so those get short intervals.
default_event_counts <- function(total) {
  least <- baseline_intervals$least_events
  count <- min(total %/% least, round(3 * total^(1 / 3)), baseline_intervals$most)
  breaks <- seq_len(max(count - 1, 0))
  least * breaks + (total - least * count) * stats::pbeta(breaks / count, 2, 3)
}

# The default breaks, or those of `count` intervals with about equally many events. An interval ends
# at an event, as in the partial likelihood. After tied events it goes on for up to half the way to
# the next time. As in Efron's correction, they are then at risk for only a part of it.
event_quantiles <- function(times, events, count = NULL) {
  total <- sum(events)
  wanted <- if (is.null(count)) default_event_counts(total) else total * seq_len(count - 1) / count
  distinct <- sort(unique(times[events > 0]))
  if (length(wanted) == 0 || length(distinct) < 2) {
    return(numeric())
  }
  tied <- as.vector(rowsum(events[events > 0], match(times[events > 0], distinct)))
  before <- unique(clamp(findInterval(wanted, cumsum(tied) - tied / 2), 1, Inf))
  before <- before[before < length(distinct)]
  distinct[before] + diff(distinct)[before] * (1 - 1 / pmax.int(tied[before], 1)) / 2
}

# With as few digits as tell them apart.
distinct_text <- function(values) {
  for (digits in 4:15) {
    text <- as.character(signif(values, digits))
    if (!anyDuplicated(text)) break
  }
  text
}

# A baseline of one or two intervals cannot bend, and the coefficients would take up what it misses.
check_strata <- function(events, counts, labels) {
  stiff <- events < baseline_intervals$least_events * baseline_intervals$fewest_that_bend
  if (length(counts) > 1 && sum(events[stiff]) > sum(events) / 4) {
    (if (sum(stiff) > 10) abort else warn)(
      "There are too few events for a baseline hazard in ", format_count(sum(stiff)), " of the ",
      format_count(length(counts)), " strata, such as ", quote_names(labels[stiff][1]), ". That ",
      "can bias the coefficients. For many small groups, such as matched pairs, write a frailty ",
      "as (1 | g) in place of strata(g). Or merge some strata."
    )
  }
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
  cbind((rows[["censoring"]] %||% 0) == 0, place(rows$response, TRUE), entry)
}

# A stratum's coordinates are the mean of its values, and a reflection of their deviations.
baseline_coordinates <- function(vector, values) {
  by_stratum <- function(x, change) unsplit(lapply(split(x, vector$stratum), change), vector$stratum)
  # It swaps the first axis with the direction in which all values move together.
  reflect_stratum <- function(x) {
    normal <- replace(rep(-length(x)^-0.5, length(x)), 1, 1 - length(x)^-0.5)
    if (length(x) == 1) x else x - normal * sum(normal * x) / normal[1]
  }
  shrink_first <- function(x) replace(x, 1, x[1] / sqrt(length(x)))
  list(
    position = by_stratum(values, function(x) shrink_first(reflect_stratum(x))), log_jacobian = 0,
    pull_back = function(gradient) by_stratum(gradient, \(x) reflect_stratum(shrink_first(x)))
  )
}

baseline_locations <- function(vector) {
  at <- which(!duplicated(vector$stratum))
  prior <- lapply(vector$prior, `[`, at)
  prior$precision <- prior$precision * tabulate(vector$stratum)
  list(at = at, prior = prior)
}
