# The errors of a splitting scheme for steps that it could not take.

#' @export
stop_fault.pdmp_sampler <- function(sampler, fault, where) { # nolint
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

#' @export
stop_nonfinite.pdmp_sampler <- function(sampler, what, where) { # nolint
  abort(
    "The ", what, " is not finite at ", where$place, ". An unadjusted sampler cannot reject that ",
    "step: use ", if (where$has_density) "`adjust = TRUE` or ", "a smaller `step_size` than ",
    where$step_size, "."
  )
}
