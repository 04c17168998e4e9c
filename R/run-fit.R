# A fit as the runs make and extend it: raw chains, with all that is needed to go on.

# A fit before its first step.
new_fit <- function(target, sampler, warm, keep, thin, time_warmup) {
  structure(
    list(
      format_version = format_version, target = target, sampler = sampler, tuning = warm$tuning,
      state = begin_sampling(warm$state, target), keep = keep, thin = thin, warmup = warm$steps,
      warmup_gradients = unname(warm$gradients), time_warmup = time_warmup, time_sampling = 0,
      draws = new_draws(0, ncol(warm$state$position), keep$names), problems = character()
    ),
    class = c(target_trait(target, "fit_class"), "pdmp_fit")
  )
}

check_fit <- function(fit, name = "fit") {
  if (missing(fit)) abort("`", name, "` is missing: give a fit from pdmp_sample().")
  advice <- advise_one_fit(fit, name)
  if (!is.null(advice)) abort(advice)
  if (!inherits(fit, "pdmp_fit")) reject_argument(name, "a fit from pdmp_sample()", fit)
  fit <- check_format(fit, name)
  whole <- on_error(is_whole_fit(fit), function(error) FALSE)
  if (!isTRUE(whole)) abort("The parts of `", name, "` do not match. Was it edited by hand?")
  fit
}

is_whole_fit <- function(fit) {
  state <- fit$state
  chains <- ncol(state$position)
  columns <- c("mean", "squares", if (has_atoms(fit$target)) "nonzero")
  same <- function(a, b) identical(as.double(a), as.double(b))
  all(
    is.double(fit$draws), is.numeric(fit$tuning$step_size), length(fit$tuning$step_size) == 1,
    same(dim(fit$draws), c(steps_taken(state) %/% fit$thin, chains, length(fit$keep$names))),
    length(state$step_size) == chains, is_number(fit$time_sampling),
    same(dim(state$counts), c(length(count_names), chains)),
    are_r_streams(state$target_streams, chains), are_r_streams(state$keep_streams, chains),
    same(dim(state$position), c(fit$target$dim, chains)),
    vapply(state[columns], function(part) same(dim(part), c(length(fit$target$names), chains)), NA)
  )
}

# For a result that holds several fits, a sentence on how to take one out. Otherwise NULL.
advise_one_fit <- function(result, name) UseMethod("advise_one_fit")

#' @export
advise_one_fit.default <- function(result, name) NULL

# Partial matching would take `ses` for the field `session`.
#' @export
`$.pdmp_fit` <- function(x, name) .subset2(x, name)

# The `mean` and `sd` of every variable over all chains.
pooled_moments <- function(fit) {
  state <- fit$state
  steps <- steps_taken(state)
  mean <- rowMeans(state$mean)
  squares <- rowSums(state$squares) + steps * rowSums((state$mean - mean)^2)
  divisor <- steps * ncol(state$mean) - !sampler_trait(fit$sampler, "continuous")
  sd <- if (divisor > 0) sqrt(squares / divisor) else NA * mean
  list(mean = mean, sd = sd)
}
