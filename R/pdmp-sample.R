#' Draw from a target
#'
#' Runs several chains through a warm-up that tunes the sampler, stores their draws, and warns if
#' these should not be trusted.
#'
#' @section Warm-up:
#' Each chain searches for a mode, which gives its starting point and a first metric (the inverse
#' mass matrix, or preconditioner). Where the mode is far from the mass, as in a funnel, a point on
#' the way to it is used instead. The chains then pool their draws and gradients to improve the
#' metric (Seyboldt, Carlson and Carpenter, 2026), and share one step size. A setting that you give
#' to the sampler is left as it is. While tuning, a chain is moved to the position of another if the
#' region around it has far less mass, whatever its `init`. Above 500 variables that estimate leaves
#' out correlations, so use separate runs to look for several modes.
#'
#' For a model of your own, warm-up also reparameterises to remove funnels: see "Learnt coordinates"
#' in [zigzag()]. Unless you give `warmup`, it takes up to about 5,500 steps while the chains mix
#' poorly.
#'
#' @section The length of a run:
#' With `min_ess`, the run goes on until the chains agree and every stored variable has that
#' effective sample size (ESS) in its bulk and in its tails (Vehtari et al., 2021), or 200 if that
#' is more. It stops at 200,000 steps per chain, or at ten times `iter` or `min_ess` if that is
#' more, and warns if it gave up. If chains get stuck, it starts again with half the step, up to
#' three times, and the steps so far count as warm-up. Unless you give `thin`, a long run stores
#' ever fewer of its steps, and [pdmp_continue()] then stores as few. With `thin`, it stops at 500
#' MB of draws.
#'
#' If you give none of `iter`, `thin` and `min_ess`, a model of your own is run in this way to an
#' ESS of 400, for at most 40,000 steps. It still stores 5,000 draws per chain. That needs a tuned
#' step and the Metropolis filter (the accept-reject step), which are the default. If such a run
#' falls short of that ESS at a check, it must later reach it and still have it after twice as many
#' steps.
#'
#' A target that is known to be improper has a short default run, and warns: see [target_tmb()].
#'
#' @section Warnings:
#' Every run ends with a check. It warns when a stored variable has an `ess_bulk` or `ess_tail`
#' below 200 in [summary()][pdmp_fit], or an `rhat` above 1.03 and above what so few draws reach by
#' chance. It also warns when a chain was stuck, when a model of your own has a heavy tail that its
#' chains seldom visited, and when over 1% of the proposals were not finite. `print()` repeats the
#' warning. See [pdmp_warnings] for the remedies. No check can see a mode that no chain or search
#' found. A tail that no chain entered is seen only for the hyperparameters of a hierarchy.
#'
#' @section Random numbers:
#' R's generator is not safe on threads, so each chain has a xoshiro256++ generator, seeded with
#' 256 bits from R's. On one machine the draws depend on the seed, and not on `cores`, `future` or
#' checkpoints. If a target or `keep` function draws from R's generator, each chain has its own
#' stream of that too.
#'
#' @param target What to sample, such as a [target_function()].
#' @param sampler How to step: [zigzag()], [bps()], or one of the baselines [ula()], [mala()],
#'   [ubu()], [zigzag_thinning()] and [hmc_laplace()].
#' @param iter The number of steps of each chain after warm-up. If it is not given, a multilevel
#'   regression or a model of your own may take more: see [pdmp_glm()] and "The length of a run".
#' @param warmup The number of steps of each chain that tune the sampler and are not stored. A
#'   regression whose posterior proves nearly Gaussian takes only about a sixth of them.
#' @param thin Every `thin`-th step is stored.
#' @param chains The number of chains.
#' @param init Where to start: one vector for all chains, a list with a vector for each, or a
#'   function that returns a vector and may take the number of the chain. `NULL` gives dispersed
#'   starts around a mode.
#' @param keep What to store: `NULL` for every variable, the names or positions of some, a function
#'   of a draw that returns numbers, or `FALSE` for nothing. [posterior_moments()] covers every
#'   variable in any case, for a Stan model at every `thin`-th step. Draws above the option
#'   `pdmpsplit.max_bytes` (4 GB) are refused. A function is saved with the fit, and so is its
#'   environment.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the run
#'   follows [set.seed()].
#' @param cores The number of threads for the chains. A target from R, Stan or TMB uses one, as does
#'   a [target_compiled()] that is not `thread_safe`. With fewer chains than threads, the threads
#'   share each step of a large [target_deblur()].
#' @param future Whether to send the chains to the current `future::plan()` after warm-up. See
#'   [pdmp_workers].
#' @param progress Whether to show a progress bar.
#' @param checkpoint The path of a file in which to save the run as it goes, or `NULL`.
#'   [pdmp_continue()] resumes a run from it.
#' @param checkpoint_every The seconds between checkpoints.
#' @param tune_for The number of steps of each chain for which the step size of an unadjusted
#'   sampler (one without the filter) is tuned, since a longer run needs a smaller bias. Raise it if
#'   you mean to continue the run beyond that. By default it is at least twice `min_ess`. Other
#'   samplers do not use it.
#' @param min_ess The effective sample size that every stored variable is to reach. `iter` is then
#'   the least number of steps.
#' @return A fit. See [pdmp_fit] for what to do with it, and [pdmp_interrupted()] for a run that
#'   was cut short.
#' @references
#' Seyboldt, A., Carlson, E. L. and Carpenter, B. (2026). Preconditioning Hamiltonian Monte Carlo by
#' minimizing Fisher divergence. *arXiv* 2603.18845.
#'
#' Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021).
#' Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#' MCMC (with discussion). *Bayesian Analysis* 16, 667-718.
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
                        progress = interactive(), checkpoint = NULL, checkpoint_every = 60,
                        tune_for = max(iter, 5000), min_ess = NULL) {
  pooled <- if (!missing(target) && inherits(target, "pdmp_pooled_targets")) target
  targets <- pooled$targets %||% list(check_target(target))
  if (!is.null(min_ess)) min_ess <- check_count(min_ess, "min_ess", upper = 1e7)
  given <- list(iter = if (!missing(iter)) iter, thin = if (!missing(thin)) thin)
  iter <- check_count(iter, "iter")
  # Arguments that draw random numbers must do so before the seed is set.
  list(sampler, warmup, thin, chains, init, keep, tune_for)
  control <- new_control(cores, future, progress, checkpoint, checkpoint_every)
  check_checkpoint_path(control$file)
  local_seed(seed)
  plan <- plan_shared_goal(targets, sampler, chains, given$iter, given$thin, keep, min_ess)
  if (!is.null(plan)) {
    targets <- lapply(targets, with_fit_fields, goal = plan$goal)
    iter <- plan$iter
    thin <- plan$thin
    keep <- plan$keep
  }
  open_ended <- missing(warmup) && is.null(plan$warmup)
  if (missing(warmup)) warmup <- plan$warmup %||% warmup
  if (missing(tune_for)) tune_for <- max(tune_for, 2 * min_ess)
  runs <- each_data_set(targets, function(target) {
    plan_run(target, sampler, iter, warmup, thin, chains, init, keep, tune_for, open_ended)
  })
  job <- if (is.null(pooled)) new_job(runs) else pooled_job(runs, pooled$fields)
  job_result(carry_out(job, control), announce = TRUE)
}
