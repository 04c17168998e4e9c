# Errors for steps that a chain could not take. A sampler may have its own words for them.

# The values of Fault in src/moves/particle.h.
fault_names <- c("gradient", "bound", "events", "walls")

check_faults <- function(runner, dynamics, state) {
  chain <- which(state$failed != 0)[1]
  if (!is.na(chain)) {
    where <- locate_chain(runner, dynamics, state, chain)
    stop_fault(dynamics$sampler, fault_names[state$failed[chain]], where)
  }
}

# What an error may say of the chain in a `column` of the state.
locate_chain <- function(runner, dynamics, state, column) {
  chain <- runner$chains[column] %||% column
  warming_up <- is.null(state$mean)
  step <- state$counts[["steps", column]] + if (warming_up) runner$steps_before %||% 0 else 0
  list(
    chain = chain, step_size = signif(dynamics$step_size, 3),
    has_density = !runs_without_density(runner$engine),
    place = paste0(
      format_point(report_at(runner$engine, state$position[, column])), ", which chain ", chain,
      " reached in step ", format_count(step), if (warming_up) " of warm-up"
    )
  )
}

stop_fault <- function(sampler, fault, where) UseMethod("stop_fault")

#' @export
stop_fault.default <- function(sampler, fault, where) {
  switch(fault,
    walls = abort(
      "One step of chain ", where$chain, " would meet walls or atoms over 100,000 times. Use a ",
      "smaller `step_size` than ", where$step_size, ", or `metric = \"auto\"`."
    ),
    bound = abort(
      "A term's gradient is above its `bound` at ", where$place, ". The draws would be wrong: the ",
      "bound must hold for every term at every point."
    ),
    events = abort(
      "One step would take over a million events at ", where$place, ". Use a smaller `step_size` ",
      "than ", where$step_size, ", a tighter `bound`, or an `init` nearer to the mode."
    ),
    stop_nonfinite(sampler, "gradient", where)
  )
}

stop_nonfinite <- function(sampler, what, where) UseMethod("stop_nonfinite")

#' @export
stop_nonfinite.default <- function(sampler, what, where) {
  abort(
    "The ", what, " is not finite at ", where$place, ". An unadjusted sampler cannot reject that ",
    "step: use ", if (where$has_density) "`adjust = TRUE` or ", "a smaller `step_size` than ",
    where$step_size, "."
  )
}
