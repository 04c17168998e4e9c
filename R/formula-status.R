# A response that is a call of Surv(). That function guesses from the rows before it which status is
# an event, and drops the units of durations. So both are read once, and written into the call.

# With its arguments named, and the status of right or left censoring as `event`. NULL if `code` is
# no such call.
surv_call <- function(code, scope) {
  while (is.call(code) && function_name(code) %in% c("(", "I")) code <- code[[2]]
  found <- if (is.call(code)) called_function(code, scope)
  is_surv <- identical(home_package(found), "survival") && identical(found, survival::Surv)
  code <- if (is_surv) on_error(match.call(found, code))
  if (is.null(code[["time"]])) {
    return(NULL)
  }
  code[[1]] <- quote(survival::Surv)
  if (!is.null(code$type)) code$type <- quiet_value(code$type, scope) %||% code$type
  if (is_one_sided(code) && is.null(code$event)) names(code)[names(code) == "time2"] <- "event"
  code
}

is_one_sided <- function(code) {
  type <- code$type %||% "right"
  is.character(type) && !is.na(pmatch(type[1], c("right", "left", "counting")))
}

has_status <- function(code) is_one_sided(code) && !is.null(code$event)

has_start <- function(code) has_status(code) && !is.null(code$time2)

# The `code` to evaluate in place of the response, the `unit` of its times, and its `status`.
read_surv <- function(input) {
  code <- surv_call(input$formula[[2]], input$mask)
  if (is.null(code)) {
    return(NULL)
  }
  value <- function(code) quiet_value(code, input$mask)
  times <- lapply(as.list(code)[intersect(c("time", "time2"), names(code))], value)
  units <- unlist(lapply(times, duration_unit))
  for (name in names(units)) {
    if (units[[name]] != units[[1]] && !inherits(times[[name]], "difftime")) {
      abort("The times in Surv() are in ", units[[1]], " and ", units[[name]], ". Use one unit.")
    }
    unit <- if (inherits(times[[name]], "difftime")) units[[1]]
    code[[name]] <- as.call(c(quote(as.double), code[[name]], units = unit))
  }
  if (has_start(code)) check_time_at_risk(code, value, value(input$extras$subset), input$data)
  status <- if (has_status(code)) {
    read_status(value(code$event), code_label(code$event), value(input$extras$subset))
  }
  if (!is.null(status)) code$event <- call("==", code$event, status$values[2])
  list(code = code, unit = unname(units[1]), status = status)
}

# Surv() would make such a row missing, and the fit would count it among those that lack a value.
check_time_at_risk <- function(code, value, chosen, data) {
  start <- value(code$time)
  stop <- value(code$time2)
  if (!is.numeric(start) || !is.numeric(stop) || length(start) != length(stop)) {
    return(invisible())
  }
  rows <- seq_along(start)
  bad <- intersect(rows[chosen %||% TRUE], which(stop <= start))
  if (length(bad) > 0) {
    names <- if (is.data.frame(data) && nrow(data) == length(start)) row.names(data) else rows
    abort(
      "In Surv(start, stop, event) each stop must come after its start, but row ", names[bad[1]],
      " starts at ", format(start[bad[1]]), " and stops at ", format(stop[bad[1]]),
      if (length(bad) > 1) paste0(", and there ", if (length(bad) > 2) "are " else "is "),
      if (length(bad) > 1) count_of(length(bad) - 1, "more such row"), ". Correct the times, or ",
      "leave such rows out with `subset`."
    )
  }
}

# A term such as x:time looks like a hazard ratio that changes, but tells each row its own future. A
# time that is made of several variables, such as age + years, may well share one with a term.
warn_of_outcome_in <- function(predictors, code, mask) {
  parts <- as.list(code)[c(if (!has_start(code)) "time", "time2", "event")]
  names <- lapply(parts, function(part) unique(value_names(part)))
  for (name in intersect(unlist(names[lengths(names) == 1]), value_names(predictors))) {
    column <- quiet_value(as.name(name), mask)
    if (is.atomic(column) && is.null(dim(column))) {
      warn(
        "`", name, "` is part of the outcome and also a predictor, which biases the fit. For an ",
        "effect that changes with time, split the rows by survival::survSplit(), and use the ",
        "start of each period."
      )
    }
  }
}

# Surv() also warns of the rows that `subset` leaves out.
without_surv_warnings <- function(surv, code) {
  withCallingHandlers(code, warning = function(warning) {
    from_surv <- is.call(warning$call) && function_name(warning$call) == "Surv"
    if (from_surv && has_start(surv$code)) invokeRestart("muffleWarning")
  })
}

# Its `name`, its `values` when censored and at an event, and any value `labels` of these. `chosen`
# are the rows that `subset` picks.
read_status <- function(column, name, chosen = NULL) {
  if (is.null(column) || !is.atomic(column)) {
    return(NULL)
  }
  values <- status_values(column) %||% if (!is.null(chosen)) status_values(column[chosen])
  if (is.null(values)) refuse_status(column, name)
  status <- list(name = name, values = values, labels = value_labels(column, values))
  warn_of_status_labels(status)
  status
}

# That of a column of the data that Surv() made from a factor, or NULL.
column_status <- function(y, name) {
  levels <- factor_status(y)
  if (!is.null(levels)) read_status(factor(NULL, levels), name)
}

status_values <- function(column) {
  if (is.factor(column)) {
    return(if (nlevels(column) == 2) levels(column))
  }
  if (is.logical(column)) {
    return(c(FALSE, TRUE))
  }
  if (is.numeric(column)) {
    codes <- unique(as.double(plain_numbers(column)))
    Find(function(values) all(codes %in% c(values, NA, NaN)), list(c(0, 1), c(1, 2)))
  }
}

refuse_status <- function(column, name) {
  codes <- if (is.factor(column)) levels(column) else sort(unique(as.vector(column)))
  shown <- show_values(codes, value_labels(column, codes))
  # A larger code more likely stands for a missing value.
  likely <- c(which(says_event(codes)), which(codes %in% 2), which(codes %in% 1), length(codes))[1]
  abort(
    "The status `", name, "` holds ", list_some(shown, 10), ", but must be 0 and 1, 1 and 2, ",
    "logical, or a factor of two levels. Say which is the event, as in Surv(time, ", name, " == ",
    show_values(codes[likely]), "). All other rows are then censored."
  )
}

says_censored <- function(labels) {
  words <- "alive|living|surviv|censor|no\\b|non|not\\b|false|lost|ongoing|working|.*\\bfree\\b"
  matches(paste0("^(?i)\\W*(still |right.)?(", words, ")"), labels) &
    !matches("(?i)^no[nt]\\W?(alive|surviv|censor)", labels)
}

says_event <- function(labels) {
  words <- "dead|death|died|deceased|event|fail|relapse|recur|progress|uncensored|yes\\b|true"
  matches(paste0("^(?i)\\W*(", words, "|no[nt]\\W?(alive|surviv|censor))"), labels) &
    !says_censored(labels)
}

warn_of_status_labels <- function(status) {
  words <- status$labels %||% if (is.character(status$values)) status$values
  if (is.null(words)) {
    return(invisible())
  }
  leaning <- says_event(words) - says_censored(words)
  if (leaning[1] > leaning[2]) {
    shown <- show_values(status$values, status$labels)
    warn(
      "The status `", status$name, "` is read with ", shown[2], " as the event and ", shown[1],
      " as censored, but its labels suggest the opposite. Say which is the event, as in ",
      "Surv(time, ", status$name, " == ", show_values(status$values[1]), ")."
    )
  }
}

describe_status <- function(status) {
  if (!is.null(status)) {
    event <- show_values(status$values, status$labels)[2]
    paste0("An event is a row where `", status$name, "` is ", event, ".")
  }
}
