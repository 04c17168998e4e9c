# The baseline hazard of cox_family(): its intervals, and its coordinates.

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
# `crude` log hazard, and each stratum has one of the `last_times`. The `ties` are shared by all.
read_baseline <- function(data, model) {
  # Imputed data sets are read together, but each event counts once. Rounding must not lose any.
  if (!is.null(model[["data_sets"]])) data$weights <- data$weights * (1 + 1e-9) / model$data_sets
  labels <- model[["strata"]]
  stratum <- factor(data[["stratum"]] %||% rep(1, length(data$response)))
  overall <- log_crude_rate(data)
  ties <- tied_times(data)
  parts <- lapply(split(seq_along(stratum), stratum), function(at) {
    stratum_intervals(some_rows(data, at), model$settings[["breaks"]], overall, ties)
  })
  part <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  counts <- lengths(lapply(parts, `[[`, "start"), use.names = FALSE)
  check_breaks(model$settings[["breaks"]], part("start"), part("last"))
  if (is.null(model$settings[["breaks"]])) check_strata(part("events"), counts, labels)
  stratum <- rep(seq_along(counts), counts)
  start <- part("start")
  list(
    names = paste0(
      "log_hazard[", if (!is.null(labels)) paste0(labels[stratum], ", "), part("label"), "]"
    ),
    anchor = 1, stratum = stratum, start = start, crude = part("crude"), last_times = part("last"),
    constants = c(start, ifelse(c(diff(stratum), 1) == 0, c(diff(start), 0), Inf)), ties = ties,
    description = if (length(ties$times) > 0) {
      paste0(
        "Events are tied at ", count_of(length(ties$times), "time"), ", and are taken to have ",
        "come since the event before."
      )
    }
  )
}

# So many events at one time show that times were rounded, or only seen at visits.
fewest_tied_events <- 5

# Those `times`, with the time of the event before each, `since` which they may have come. Read as
# exact, they would understate the hazard and its ratios. Times that count from 0 get a span before
# it.
tied_times <- function(data) {
  events <- event_weights(data)
  distinct <- sort(unique(data$response[events > 0]))
  counts <- rowsum(events[events > 0], match(data$response[events > 0], distinct))
  origin <- min(data[["entry"]] %||% 0)
  if (distinct[1] == origin) origin <- origin - c(diff(distinct), max(data$response))[1]
  tied <- which(counts >= fewest_tied_events)
  list(times = distinct[tied], since = c(origin, distinct)[tied])
}

check_breaks <- function(breaks, starts, last_times) {
  if (length(breaks) > 1 && !any(breaks > min(starts) & breaks < max(last_times))) {
    warn(
      "No value of `breaks` lies within the times of the data, which end at ",
      format(max(last_times)), ", so the baseline hazard is constant. Are they in the same unit?"
    )
  }
}

# No row was at risk before the first entry, so the hazard begins there.
stratum_intervals <- function(data, breaks, overall, ties) {
  if (any(data$weights > 0)) data <- some_rows(data, which(data$weights > 0))
  events <- event_weights(data)
  origin <- min(data[["entry"]] %||% c(0, ties$since))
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
# at an event, as in the partial likelihood.
event_quantiles <- function(times, events, count = NULL) {
  total <- sum(events)
  wanted <- if (is.null(count)) default_event_counts(total) else total * seq_len(count - 1) / count
  distinct <- sort(unique(times[events > 0]))
  if (length(wanted) == 0 || length(distinct) < 2) {
    return(numeric())
  }
  tied <- as.vector(rowsum(events[events > 0], match(times[events > 0], distinct)))
  before <- unique(clamp(findInterval(wanted, cumsum(tied) - tied / 2), 1, Inf))
  distinct[before[before < length(distinct)]]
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

# A stratum's coordinates are the mean of its values, and a reflection of their deviations.
baseline_coordinates <- function(vector, values) {
  by_stratum <- function(x, change) stats::ave(x, vector$stratum, FUN = change)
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
