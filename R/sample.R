#' Draw from a target
#'
#' Runs several chains through a warm-up that tunes the sampler, stores their draws, and warns if
#' these should not be trusted.
#'
#' @section Warm-up:
#' A search for the mode gives the starting points and a first metric. The chains then pool their
#' draws and gradients to improve the metric, and share one step size. A setting that you give to
#' the sampler is left as it is. While tuning, a chain whose `init` is very far from the target's
#' mass starts near a mode instead.
#'
#' @section Warnings:
#' Every run ends with a quick check. It warns when chains disagree, when a stored variable has
#' fewer than about 200 effective draws in its centre or a tail, when a chain was stuck, and when
#' over 1% of the proposals were not finite. `print()` repeats the warning. No check can see a mode
#' that no chain found.
#'
#' @section Random numbers:
#' R's generator is not safe on threads, so each chain has a xoshiro256++ generator, seeded with
#' 256 bits from R's. On one machine the draws depend on the seed, and not on `cores`.
#'
#' @param target What to sample, such as a [target_function()].
#' @param sampler How to step: [zigzag()], [bps()], or one of the baselines [ula()], [mala()],
#'   [ubu()], [zigzag_thinning()] and [hmc_laplace()].
#' @param iter The number of steps of each chain after warm-up.
#' @param warmup The number of steps of each chain that tune the sampler and are not stored. A
#'   regression whose posterior proves nearly Gaussian takes only about a sixth of them.
#' @param thin Every `thin`-th step is stored.
#' @param chains The number of chains.
#' @param init Where to start: one vector for all chains, a list with a vector for each, or a
#'   function that returns a vector and may take the number of the chain. `NULL` gives dispersed
#'   starts around a mode.
#' @param keep What to store: `NULL` for every variable, the names or positions of some, a function
#'   of a draw that returns numbers, or `FALSE` for nothing. [posterior_moments()] covers every
#'   variable in any case. Draws above the option `pdmpsplit.max_bytes` (4 GB) are refused. A
#'   function is saved with the fit, and so is its environment.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the run
#'   follows [set.seed()].
#' @param cores The number of threads for the chains. A target written in R uses one. With fewer
#'   chains than threads, the threads share each step of a large [target_deblur()].
#' @param future Whether to send the chains to the current `future::plan()`. Only `FALSE` is
#'   supported.
#' @param progress Whether to show a progress bar.
#' @return A fit. See [pdmp_fit] for what to do with it, and [pdmp_interrupted()] for a run that
#'   was cut short.
#' @examples
#' # A banana-shaped density
#' banana <- target_function(
#'   function(x) -x[1]^2 / 2 - (x[2] - x[1]^2 / 4)^2 / 2,
#'   function(x) c(-x[1] + (x[2] - x[1]^2 / 4) * x[1] / 2, x[1]^2 / 4 - x[2]),
#'   dim = 2
#' )
#' fit <- pdmp_sample(banana, seed = 1)
#' summary(fit)
#'
#' # Store one statistic only
#' pdmp_sample(banana, keep = function(x) c(radius = sum(x^2)), seed = 1)
#' @export
pdmp_sample <- function(target, sampler = zigzag(), iter = 5000, warmup = 1000, thin = 1,
                        chains = 4, init = NULL, keep = NULL, seed = NULL,
                        cores = getOption("mc.cores", 1), future = FALSE,
                        progress = interactive()) {
  began <- seconds_now()
  if (missing(target)) abort("`target` is missing: give one, such as target_function() makes.")
  target <- check_target(target)
  sampler <- fit_sampler_to(target, check_sampler(sampler))
  if (is_continuous(sampler)) sampler$step_size <- thinning_step(sampler, target)
  iter <- check_count(iter, "iter")
  warmup <- check_count(warmup, "warmup", lower = 0)
  thin <- check_count(thin, "thin", upper = iter)
  chains <- check_count(chains, "chains", upper = 1e5)
  cores <- check_count(cores, "cores")
  progress <- check_flag(progress, "progress")
  if (check_flag(future, "future")) abort("`future = TRUE` is not supported. Use `cores`.")
  force(init)
  force(keep)
  if (!is.null(seed)) {
    restore_random_stream <- use_seed(seed)
    on.exit(restore_random_stream())
  }

  engine <- open_engine(target, choose_split(target, sampler))
  if (!is.function(keep)) {
    check_draws_size(iter %/% thin, chains, length(resolve_keep(keep, engine)$names))
  }
  start <- start_chains(engine, sampler, init, chains, warmup)
  keep <- resolve_keep(keep, engine, start$state$position[, 1])
  collect_garbage(target)
  check_draws_size(iter %/% thin, chains, length(keep$names))

  runner <- new_runner(engine, cores, as.double(warmup) + iter, progress)
  on.exit(close_runner(runner), add = TRUE)
  warm <- warm_up(runner, sampler, start, warmup, iter)
  if (!is_baseline(sampler)) {
    warm$tuning$trap <- trap_problem(engine, sampler, warm$tuning, warm$state$position)
  }
  fit <- new_fit(target, sampler, warm, keep, thin, seconds_now() - began)
  extend_fit(fit, runner, iter, owned = TRUE)
}

#' Take more steps
#'
#' Continues the chains of a fit with the same tuning and no new warm-up. The draws are those that
#' one longer run of that tuned sampler would have given.
#'
#' @param fit A fit, or a result of [pdmp_deblur()].
#' @param iter The number of steps to add to each chain.
#' @inheritParams pdmp_sample
#' @return A fit with the old draws and the new.
#' @examples
#' fit <- pdmp_sample(target_quartic(), iter = 1000, seed = 1)
#' dim(as.array(pdmp_continue(fit, 500)))
#' @export
pdmp_continue <- function(fit, iter, cores = getOption("mc.cores", 1), progress = interactive()) {
  if (inherits(fit, "pdmp_deblur")) {
    return(continue_deblurring(fit, iter, cores, progress))
  }
  fit <- check_fit(fit)
  if (missing(iter)) abort("`iter` is missing: give the number of steps to add.")
  iter <- check_count(iter, "iter", upper = .Machine$integer.max - steps_taken(fit$state))
  fit$sampler <- check_sampler(fit$sampler)
  engine <- open_engine(check_target(fit$target), fit$tuning$split)
  runner <- new_runner(engine, check_count(cores, "cores"), iter, check_flag(progress, "progress"))
  on.exit(close_runner(runner))
  extend_fit(fit, runner, iter)
}

# Returns a function that puts R's random stream back as it was.
use_seed <- function(seed) {
  seed <- check_count(seed, "seed", lower = -.Machine$integer.max)
  home <- globalenv()
  saved <- home[[".Random.seed"]]
  set.seed(seed)
  function() {
    if (is.null(saved)) rm(".Random.seed", envir = home) else home[[".Random.seed"]] <- saved
  }
}
