# Tells runs, and R processes, apart. A run has a `lineage`, in its setup and then in its fit: for
# each call that has worked on it, the step at which that call began, named by an identifier.
# Identifiers never come from R's random stream, since two calls with one seed are two runs.
#
# A checkpoint file is replaced only by a run with the same first identifier whose chains have
# passed through those in the file. The states or the last stored draws show that, or else the
# lineage.

# Clocks are coarse, containers repeat process numbers and forks share memory, so only the system's
# random bytes suffice alone. Windows has no such file, but neither does it fork.
new_identifier <- local({
  count <- 0
  function() {
    count <<- count + 1
    place <- list(Sys.info()[["nodename"]], Sys.getpid(), tempdir())
    checksum(list(system_random_bytes(), place, seconds_now(), count))
  }
})

system_random_bytes <- function() {
  connection <- if (.Platform$OS.type == "unix") {
    on_error(suppressWarnings(file("/dev/urandom", "rb", raw = TRUE)))
  }
  if (!is.null(connection)) {
    on.exit(close(connection))
    readBin(connection, "raw", 16)
  }
}

# The process number, and then an identifier as four numbers. A fork makes its own.
this_session <- local({
  session <- NULL
  function() {
    if (!identical(session[1], Sys.getpid())) {
      session <<- c(Sys.getpid(), strtoi(substring(new_identifier(), 4 * 1:4 - 3, 4 * 1:4), 16L))
    }
    session
  }
})

lineage_of <- function(run) (run$fit %||% run$setup)$lineage

extend_lineage <- function(run) {
  lineage <- c(lineage_of(run), stats::setNames(run_steps(run), new_identifier()))
  run[[if (is.null(run$fit)) "setup" else "fit"]]$lineage <- lineage
  run
}

# Whether `job` holds all that `saved` does, so that replacing that loses nothing.
is_earlier_stage <- function(saved, job) {
  length(saved$runs) == length(job$runs) && all(mapply(precedes, saved$runs, job$runs))
}

# Two continuations of one fit usually take the same steps. They diverge if the target or the back
# end differs, so one precedes the other only if their chains show that they agree.
precedes <- function(old, new) {
  origin <- names(lineage_of(old))[1]
  if (is.null(origin) || !identical(origin, names(lineage_of(new))[1])) {
    return(FALSE)
  }
  if (is.null(old$fit)) {
    return(TRUE)
  }
  if (is.null(new$fit) || run_steps(old) > run_steps(new)) {
    return(FALSE)
  }
  chains <- match(chain_numbers(old$fit), chain_numbers(new$fit))
  if (anyNA(chains)) {
    is_ancestor(old, new)
  } else if (run_steps(old) == run_steps(new)) {
    identical(old$fit$state$position, new$fit$state$position[, chains, drop = FALSE])
  } else if (length(old$fit$draws) > 0 && old$fit$thin == new$fit$thin) {
    shares_last_draws(old$fit$draws, new$fit$draws, chains)
  } else {
    is_ancestor(old, new)
  }
}

# Whether the calls that led to `new` went through the step at which `old` stands.
is_ancestor <- function(old, new) {
  calls <- length(lineage_of(old))
  identical(lineage_of(old), lineage_of(new)[seq_len(calls)]) &&
    run_steps(old) <= c(lineage_of(new), run_steps(new))[[calls + 1]]
}

# Chains that have diverged do not meet again, so there is no need to copy gigabytes.
shares_last_draws <- function(old, new, chains) {
  rows <- utils::tail(seq_len(nrow(old)), ceiling(1e6 / prod(dim(old)[-1])))
  nrow(old) <= nrow(new) &&
    identical(old[rows, , , drop = FALSE], new[rows, chains, , drop = FALSE])
}
