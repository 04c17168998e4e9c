# From the arguments of a call to a run that is ready to start, and how to carry it out.

# A run (see R/run-job.R) whose chains stand at their starts.
plan_run <- function(target, sampler, iter, warmup, thin = 1, chains, init = NULL, keep,
                     tune_for = max(iter, 5000), open_ended = FALSE, ...) {
  began <- seconds_now()
  target <- check_target(target)
  fields <- attr(target, "fit_fields")
  attr(target, "fit_fields") <- NULL
  sampler <- prepare_sampler(check_sampler(sampler), target)
  check_filter_has_density(sampler, target)
  iter <- check_count(iter, "iter")
  warmup <- check_count(warmup, "warmup", lower = 0)
  thin <- check_count(thin, "thin", upper = iter)
  chains <- check_count(chains, "chains", upper = 1e5)
  tune_for <- check_count(tune_for, "tune_for")

  prepared <- prepare_target(target, init, chains)
  target <- prepared$target
  init <- prepared$init
  fields <- c(fields, prepared$fields)
  engine <- open_engine(target, choose_subsampling(sampler, target))
  # Draws that cannot fit are refused before the search for starts, unless a function must see one.
  if (!is.function(keep)) {
    check_draws_size(iter %/% thin, chains, length(resolve_keep(keep, engine)$names))
  }
  start <- start_chains(engine, sampler, init, chains, warmup)
  start$open_ended <- open_ended
  start$state <- add_r_streams(start$state)
  keep <- resolve_keep(keep, engine, start$state$position[, 1])
  collect_garbage(target$dim)
  check_draws_size(iter %/% thin, chains, length(keep$names))
  list(last_step = iter, engine = engine, setup = list(
    target = target, split = engine$subsampling, sampler = sampler, start = start, keep = keep,
    thin = thin, warmup = warmup, tune_for = tune_for, seconds = seconds_now() - began,
    journal = new_journal(), fields = fields
  ))
}

# Fields for the fit of this target, which a run that is resumed or cut short must have too.
with_fit_fields <- function(target, ...) {
  structure(target, fit_fields = c(attr(target, "fit_fields"), list(...)))
}

# How to carry out a job. None of this changes the draws.
new_control <- function(cores, future = FALSE, progress = interactive(), checkpoint = NULL,
                        checkpoint_every = 60, ...) {
  if (check_flag(future, "future")) need_package("future", "`future = TRUE`")
  file <- if (!is.null(checkpoint)) full_path(checkpoint, "checkpoint")
  list(
    cores = check_count(cores, "cores"), future = isTRUE(future),
    progress = check_flag(progress, "progress"),
    file = file, found_checksum = if (!is.null(file) && has_bytes(file)) checksum_in_header(file),
    every = check_nonnegative(checkpoint_every, "checkpoint_every")
  )
}
