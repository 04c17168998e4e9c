#' A target from a Stan model
#'
#' The sampler moves on Stan's unconstrained scale. Draws, `init`, `keep` and [posterior_moments()]
#' are on the scale of the program and under its names, and cover parameters, transformed parameters
#' and generated quantities. There is no `lp__`.
#'
#' @details
#' A proposal at which Stan raises a domain error, or calls `reject()`, is a rejection that
#' [sampler_stats()] counts in `n_nonfinite`. Any other error, such as an index out of range, stops
#' the run, as does an error in the generated quantities.
#'
#' `init` may be a named list of parameters as for rstan, in which those left out are drawn at
#' random; a vector of all parameters, or a whole draw; a list of either with one for each chain; or
#' a function that returns either.
#'
#' [log_density()], [grad_log_density()], [check_gradient()] and a sampler's `metric` (its inverse
#' mass matrix) refer to the unconstrained scale, Jacobian included, as `rstan::log_prob()` does.
#'
#' With `thin` above 1, Stan computes the variables only at every `thin`-th step. So
#' [posterior_moments()] rests on those steps alone, whatever `keep` is.
#'
#' @section Models of brms:
#' A `brmsfit` gives its Stan code and data, and needs no draws: `brm(..., empty = TRUE)` or
#' `chains = 0` will do. A program that brms has compiled with rstan is not compiled again. The
#' variables have the names of `brms::stancode()`, such as `b[1]` and `sd_1[1]`, and the result is a
#' fit of this package, not a `brmsfit`.
#'
#' @section Speed:
#' The sampler runs on one thread. `print()` of the target says how it reached the model when the
#' target was made. The test behind that is repeated in each R process, and is not of timing.
#' * "Calls the compiled model directly": the sampler calls the C++ methods behind rstan's
#'   functions, which needs no compiler.
#' * "Calls rstan's R functions": those methods were not found, or disagreed at a test point. The
#'   draws are the same, and each step takes a few microseconds more.
#'
#' @section Random generated quantities:
#' Stan's own generator draws these, and its state cannot be saved. At the end of a run they are
#' drawn again from a seed that the chain gives, so that they too follow the run's `seed`. That
#' needs all parameters among the stored draws, and none of them a container with fewer than two
#' elements. Otherwise they have the right law, but differ from run to run.
#'
#' @section Saving:
#' A target that has its `data` holds the compiled model too, and works again in any R
#' process in which rstan can load that. One made from a `stanfit` alone lasts only for this
#' process, because rstan does not keep the data. Printing or summarising a saved fit needs neither
#' the model nor rstan.
#'
#' @param model A `stanmodel` from `rstan::stan_model()`, a `stanfit`, a `brmsfit`, the path of a
#'   Stan file, or Stan code as text, such as that of `brms::stancode()`.
#' @param data The model's data, as a named list such as that of `brms::standata()`. With `NULL`, a
#'   `stanfit` or `brmsfit` uses those it was made with.
#' @param seed The seed of any random numbers in the `transformed data` block.
#' @param normalised Whether the log density has every constant of the likelihood and of proper
#'   priors, as [marginal_likelihood()] needs. Stan drops the constants of `~` statements, so write
#'   `target += normal_lpdf(...)` and so on, as brms does.
#' @return A target, for [pdmp_sample()].
#' @examples
#' \dontrun{
#' model <- rstan::stan_model(model_code = "
#'   data { int n; vector[n] y; }
#'   parameters { real<lower=0> rate; }
#'   model { rate ~ exponential(1); y ~ exponential(rate); }
#' ")
#' pdmp_sample(target_stan(model, list(n = 3, y = c(2, 0.4, 5))), init = list(rate = 1))
#'
#' pdmp_sample(target_stan(brms::brm(mpg ~ wt + (1 | cyl), mtcars, empty = TRUE)))
#' }
#' @export
target_stan <- function(model, data = NULL, seed = 1, normalised = FALSE) {
  if (missing(model)) abort("`model` is missing: give a result of rstan::stan_model().")
  seed <- check_count(seed, "seed", lower = 0)
  if (inherits(model, "brmsfit") && is.data.frame(data)) {
    abort("`data` must be Stan's data, which brms::standata(model, newdata = data) gives.")
  }
  if (!is.null(data)) data <- stan_data(data)
  input <- stan_input(model, data)
  model <- input$model
  data <- input$data
  program <- if (inherits(model, "stanfit")) attr(model, "stanmodel") else model
  if (check_flag(normalised, "normalised")) check_keeps_constants(program)
  origin <- if (inherits(model, "stanfit") && is.null(data)) {
    borrow_instance(model)
  } else {
    own_instance(program, data %||% list(), seed)
  }
  instance <- stan_instance(origin)
  dim <- instance$num_pars_unconstrained()
  if (dim == 0) abort("The Stan model has no parameters to sample.")
  names_up_to <- function(...) bracket_names(instance$constrained_param_names(...))
  parameters <- names_up_to(FALSE, FALSE)
  target <- new_target(
    "stan",
    title = paste("Stan model", attr(program, "model_name")), names = names_up_to(TRUE, TRUE),
    unconstrained = paste0(
      "unconstrained ", bracket_names(instance$unconstrained_param_names(FALSE, FALSE))
    ),
    parameter_count = length(parameters), shapes = parameter_shapes(instance, parameters),
    generated_count = length(names_up_to(FALSE, TRUE)) - length(parameters),
    is_random = grepl("_rng\\s*[(]", stan_code(program)), origin = origin,
    fingerprint = stan_fingerprint(instance), pass_names = FALSE,
    normalised = normalised
  )
  target$dim <- dim
  target$is_direct <- stan_calls(instance)$is_direct
  target
}

# From "a.1.2" to "a[1,2]".
bracket_names <- function(names) {
  indexed <- grepl(".", names, fixed = TRUE)
  names[indexed] <- paste0(chartr(".", ",", sub(".", "[", names[indexed], fixed = TRUE)), "]")
  names
}

# The dimensions of each parameter. Empty variables have no names to tell their block by, and Stan
# ignores those that it does not need.
parameter_shapes <- function(instance, parameters) {
  shapes <- lapply(instance$param_dims(), as.integer)
  shapes[names(shapes) %in% name_stems(parameters) | vapply(shapes, prod, 0) == 0]
}

# The log density at a fixed point, which a model that is rebuilt after a reload must give again.
stan_fingerprint <- function(instance) {
  with_context("The model fails. ", tryCatch(
    instance$log_prob(stan_test_point(instance), TRUE, FALSE),
    `std::domain_error` = function(error) NaN
  ))
}

#' @export
print.pdmp_target_stan <- function(x, ...) {
  NextMethod()
  # Targets of the first release do not say.
  if (!is.null(x$is_direct)) {
    cat(if (x$is_direct) "Calls the compiled model directly\n" else "Calls rstan's R functions\n")
  }
  invisible(x)
}

#' @export
live_parts.pdmp_target_stan <- function(target) { # nolint
  instance <- stan_instance(target$origin)
  check_same_density(stan_fingerprint(instance), target$fingerprint, "Stan model")
  stan_calls(instance)
}

#' @export
finish_run.pdmp_target_stan <- function(target, fit, announce) { # nolint
  fit <- generate_again(fit)
  finish_run.default(target, fit, announce)
}

can_generate_again <- function(fit) {
  target <- fit$target
  # rstan loses the names of containers with fewer than two elements.
  is_whole <- vapply(target$shapes, function(shape) length(shape) == 0 || prod(shape) > 1, NA)
  target$is_random && all(is_whole) && has_draws(fit) && is.null(fit$keep$transform) &&
    all(seq_len(target$parameter_count) %in% fit$keep$variables)
}

# See "Random generated quantities" in the help. A chain's seed comes from its first draw, so a
# longer run begins with the same values.
generate_again <- function(fit) {
  target <- fit$target
  generated <- utils::tail(seq_along(target$names), target$generated_count)
  stored <- which(generated %in% fit$keep$variables)
  if (length(stored) == 0 || !can_generate_again(fit)) {
    return(fit)
  }
  instance <- stan_instance(target$origin)
  columns <- function(variables) match(variables, fit$keep$variables)
  rows <- nrow(fit$draws)
  for (chain in seq_len(ncol(fit$draws))) {
    parameters <- matrix(fit$draws[, chain, columns(seq_len(target$parameter_count))], rows)
    words <- readBin(writeBin(parameters[1, ], raw()), "integer", 2 * ncol(parameters))
    seed <- as.integer(sum(as.double(words), na.rm = TRUE) %% .Machine$integer.max)
    run <- with_output(instance$standalone_gqs(parameters, seed))
    # Stan reports a draw that it skipped only by printing.
    if (length(run$output) > 0) next
    values <- matrix(unlist(run$value[stored]), rows)
    fit$draws[, chain, columns(generated[stored])] <- values
    means <- colMeans(values)
    fit$state$mean[generated[stored], chain] <- means
    fit$state$squares[generated[stored], chain] <-
      colSums((values - rep(means, each = rows))^2) * (steps_taken(fit$state) / rows)
  }
  fit
}

#' @export
target_traits.pdmp_target_stan <- function(target) { # nolint
  with_traits(NextMethod(),
    black_box = TRUE, most_dense = most_dense_black_box, parameter_count = target$parameter_count
  )
}

#' @export
with_constraints.pdmp_target_stan <- function(target, constraints) { # nolint
  abort("A Stan model cannot have walls or atoms. Declare its bounds in the Stan program.")
}
