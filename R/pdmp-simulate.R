#' Simulate any piecewise deterministic Markov process
#'
#' A piecewise deterministic Markov process follows a flow, and jumps at a rate that depends on its
#' state. Scheme DJD, a Strang splitting (Strang, 1968; Bertazzi, Dobson and Monmarché, 2025),
#' approximates it with no bound on that rate. A step follows the flow for half its duration
#' (**D**), makes the jumps of the whole duration with the flow switched off (**J**), and follows
#' the flow for the other half.
#'
#' @details
#' J is exact: the rate is computed afresh after every jump, and a step may hold up to 100,000 of
#' them. If the flow, rate and jumps are smooth, means have an error of order `step_size^2`.
#'
#' A `vector_field` is followed by the explicit midpoint rule, at four calls per step, which keeps
#' that order. Like any explicit rule, it needs a step that is short on the field's own time scale.
#'
#' The waits between jumps come from a generator of their own, seeded from R's. `jump` may use R's
#' generator.
#'
#' @param flow A function of a state and a duration, that returns the state after following the flow
#'   for that long. Leave it out if you give `vector_field`.
#' @param rate A function of a state, that returns the rate of jumps there.
#' @param jump A function of a state, that returns a state after a jump from it.
#' @param state The first state, a numeric vector. Its names, if any, are passed to the functions.
#' @param step_size The duration of a step.
#' @param iter The number of steps.
#' @param vector_field In place of `flow`: a function of a state, that returns its derivative in
#'   time.
#' @param thin Every `thin`-th state is stored.
#' @inheritParams pdmp_sample
#' @return A matrix with a column for each element of `state`. The first row is the start, and the
#'   others are the stored states. For each row, the attribute `time` gives its time, and `jumps`
#'   the number of jumps until then.
#' @seealso `vignette("how-splitting-works", "pdmpsplit")`
#' @references
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#'
#' Strang, G. (1968). On the construction and comparison of difference schemes. *SIAM Journal on
#' Numerical Analysis* 5, 506-517.
#' @examples
#' # The window of a network connection grows steadily, and is halved when a packet is lost
#' window <- pdmp_simulate(
#'   flow = function(x, time) x + time, rate = function(x) x, jump = function(x) x / 2,
#'   state = 1, step_size = 0.05, iter = 400, seed = 1
#' )
#' plot(attr(window, "time"), window, type = "l", xlab = "Time", ylab = "Window")
#'
#' # A population grows logistically, and suffers random disasters
#' population <- pdmp_simulate(
#'   vector_field = function(x) x * (1 - x), rate = function(x) x / 2,
#'   jump = function(x) x * runif(1), state = c(size = 0.1), step_size = 0.1, iter = 5000, seed = 1
#' )
#' colMeans(population)
#' @export
pdmp_simulate <- function(flow = NULL, rate, jump, state, step_size, iter, vector_field = NULL,
                          thin = 1, seed = NULL) {
  absent <- c(
    rate = missing(rate), jump = missing(jump), state = missing(state),
    step_size = missing(step_size), iter = missing(iter)
  )
  if (any(absent)) abort("Missing argument: ", quote_names(names(which(absent))), ".")
  if (is.null(flow) == is.null(vector_field)) abort("Give either `flow` or `vector_field`.")
  iter <- check_count(iter, "iter", upper = .Machine$integer.max - 1)
  if (!is.null(flow) && !takes_two_arguments(flow, "flow")) {
    abort(
      "`flow` must take a state and a duration. A function that gives the derivative of the ",
      "state belongs in `vector_field`."
    )
  }
  spec <- list(
    flow = flow,
    vector_field = if (!is.null(vector_field)) check_function(vector_field, "vector_field"),
    rate = check_function(rate, "rate"),
    jump = check_function(jump, "jump"),
    state = c(check_numbers(state, "state")),
    step_size = check_positive(step_size, "step_size"),
    iter = iter,
    thin = check_count(thin, "thin", upper = iter)
  )
  # A row also has its time and its count of jumps.
  check_draws_size(iter %/% spec$thin + 1, 1, length(state) + 2, remedy = "`thin`")
  local_seed(seed)
  states <- .Call(C_simulate, c(spec, list(stream = new_streams(1))))
  colnames(states) <- names(spec$state)
  attr(states, "time") <- (seq_len(nrow(states)) - 1) * spec$thin * spec$step_size
  states
}
