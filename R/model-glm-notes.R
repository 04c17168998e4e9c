# The `notes` of a regression's fit say where a prior, and not the data, decides the answer. Unlike
# its `problems`, they cast no doubt on the draws.

#' @export
finish_run.pdmp_regression <- function(target, fit, announce) { # nolint
  fit <- NextMethod()
  fit$notes <- regression_notes(fit)
  if (announce) for (note in fit$notes) inform(note, class = "pdmpsplit_note")
  fit
}

regression_notes <- function(fit) c(uninformed_note(unclass(fit$target)), prior_conflicts(fit))
