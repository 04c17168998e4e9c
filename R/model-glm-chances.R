# Predictions that are probabilities: of each ordered category, or of survival beyond some times.

check_prediction_type <- function(type, target, times) {
  own <- c(
    if (has_cutpoints(target)) c("probs", "class"),
    if (family_record(target)$takes_censoring) "survival"
  )
  if (identical(type, c("link", "response"))) type <- "link"
  type <- check_choice(type, "type", c("link", "response", own))
  if (is.null(times) == (type == "survival")) {
    abort("`times` and the `type` \"survival\" go together, in a Weibull or log-normal model.")
  }
  if (type == "response" && has_cutpoints(target)) "probs" else type
}

check_times <- function(times, target) {
  if (inherits(times, "difftime")) {
    unit <- target$response_form[["unit"]]
    if (!isTRUE(unit %in% c("secs", "mins", "hours", "days", "weeks"))) {
      abort("`times` is in ", units(times), ". Give numbers, in the unit of the response.")
    }
    times <- as.double(times, units = unit)
  }
  times <- as.vector(check_numbers(times, "times"))
  if (any(times < 0)) abort("`times` must not be negative, but holds ", min(times), ".")
  times
}

# As predict() gives them.
predict_chances <- function(fit, rows, type, times, with_sd, probs, draws) {
  if (!is.null(times)) times <- check_times(times, fit$target)
  sources <- chance_sources(fit, rows, NULL, "predict()", times)
  if (type == "class" && any(with_sd, draws, !is.null(probs))) {
    abort("The `type` \"class\" has no `se.fit`, `interval` or `draws`. Use \"probs\".")
  }
  if (draws) {
    return(chance_draws(sources, "`draws = TRUE`", "Predict fewer rows at a time."))
  }
  tables <- lapply(sources, summarise_source, probs)
  labels <- list(sources[[1]]$labels, names(sources))
  part <- function(column) {
    values <- unlist(lapply(tables, function(table) table[, column]))
    matrix(values, ncol = length(tables), dimnames = labels)
  }
  means <- part("mean")
  if (type == "class") {
    best <- factor(labels[[2]][max.col(means, "first")], labels[[2]], ordered = TRUE)
    return(stats::setNames(best, labels[[1]]))
  }
  if (!is.null(probs)) {
    parts <- c(labels, list(c("fit", "lwr", "upr")))
    means <- array(c(means, part(3), part(4)), c(dim(means), 3), parts)
  }
  if (with_sd) list(fit = means, se.fit = part("sd")) else means
}

has_numeric_outcomes <- function(target) !has_cutpoints(target) && !is_censored(target)

check_numeric_outcomes <- function(target, user) {
  if (!has_numeric_outcomes(target)) {
    abort(
      user, " needs a number in each row, but this response is ",
      if (has_cutpoints(target)) "a category" else "censored", ". Use pp_check() or loo()."
    )
  }
}
