# When a job (see R/run-job.R) is saved to its checkpoint file, and which files are refused.

full_path <- function(path, name) {
  if (!is.character(path) || length(path) != 1 || is.na(path) || !nzchar(path)) {
    reject_argument(name, "the path of a file", path)
  }
  if (dir.exists(path)) abort("`", name, "` must be the path of a file, but is a directory.")
  # The working directory may change during a run, and a link is to stay one.
  if (file.exists(path)) {
    return(normalizePath(path, "/"))
  }
  file.path(normalizePath(dirname(path), "/", mustWork = FALSE), basename(path))
}

resume_call <- function(file) paste0("pdmp_continue(", quote_text(file), ")")

# Refuses a path that cannot be written, or that holds anything which `job` does not.
check_checkpoint_path <- function(file, job = NULL) {
  if (is.null(file)) {
    return(invisible())
  }
  if (file.exists(file)) {
    saved <- try_reading(file)
    if (!inherits(saved, "pdmp_checkpoint")) {
      abort(
        "`checkpoint` names ", quote_text(file), ", which exists and is not a whole checkpoint. ",
        "It was left as it is: choose another path."
      )
    }
    if (!is_earlier_stage(check_job(saved), job)) {
      abort(
        "`checkpoint` names a file that already holds a run, ", describe_progress(saved),
        if (!is.null(job)) ", which is not an earlier stage of this one", ". ",
        resume_call(file), " resumes that. To start afresh, delete the file or choose another path."
      )
    }
  }
  check_writable(file)
}

check_writable <- function(file) {
  failure <- file_failure(file.create(draft_path(file)))
  unlink(draft_path(file), expand = FALSE)
  if (!is.null(failure)) abort("`checkpoint` cannot be written: ", failure, ".")
}

# R's file functions give their reasons in warnings. NULL if `code` worked.
file_failure <- function(code) {
  reason <- NULL
  note <- function(condition) reason <<- reason %||% conditionMessage(condition)
  worked <- withCallingHandlers(
    on_error(code, note),
    warning = function(warning) {
      note(warning)
      invokeRestart("muffleWarning")
    }
  )
  if (!isTRUE(worked)) reason %||% "the system gave no reason"
}

# A job as another process needs it.
portable <- function(job) {
  job$runs <- lapply(job$runs, function(run) run[names(run) != "engine"])
  job[c("version", "backend")] <- list(package_version_here(), chosen_backend())
  job
}

package_version_here <- function() unname(getNamespaceVersion("pdmpsplit"))

# Returns a function that saves a job if that is due, and says whether it did. A write that fails
# must not cost the run, and the next may work.
checkpoint_writer <- function(control) {
  last_write <- -Inf
  warned <- FALSE
  interrupted <- FALSE
  # Two runs may be given one path before either has written to it.
  own <- control$found_checksum
  replace_file <- function(job) {
    found <- checksum_in_header(control$file)
    if (has_bytes(control$file) && !found %in% own) abort("something else has written to its file")
    own <<- c(found, job$checksum)
    write_atomically(job, control$file)
  }
  function(job, now = FALSE, stopping = FALSE) {
    if (is.null(control$file) || !now && seconds_now() - last_write < control$every) {
      return(FALSE)
    }
    # A large write that the user has interrupted is not begun again.
    if (stopping && is_slow_to_save(job)) {
      if (interrupted) {
        return(FALSE)
      }
      message("Saving the checkpoint. Ctrl-C skips that, and leaves the last one.")
    }
    job <- portable(job)
    job$every <- control$every
    interrupted <<- TRUE
    failure <- file_failure(replace_file(add_checksum(job)))
    interrupted <<- FALSE
    last_write <<- seconds_now()
    if (!is.null(failure) && !warned) {
      warned <<- TRUE
      warn("A checkpoint could not be written, and the run went on without it: ", failure, ".")
    }
    is.null(failure)
  }
}

# Ten million numbers take a good part of a second on a slow disk.
is_slow_to_save <- function(job) {
  sum(rapply(portable(job)$runs, function(leaf) as.double(length(leaf)), how = "unlist")) > 1e7
}

read_checkpoint <- function(file) {
  if (!file.exists(file)) abort("There is no checkpoint file ", quote_text(file), ".")
  job <- try_reading(file)
  if (is.null(job)) {
    abort(quote_text(file), " cannot be read. It is cut short, damaged or not a checkpoint.")
  }
  if (!inherits(job, "pdmp_checkpoint")) {
    is_result <- inherits(job, "pdmp_fit") || !is.null(advise_one_fit(job, "fit"))
    abort(
      quote_text(file), " holds ", describe_value(job), ", not a checkpoint.",
      if (is_result) " Open a saved fit with readRDS()."
    )
  }
  check_job(job)
}

check_job <- function(job) {
  job <- check_format(job, "checkpoint")
  is_whole <- function(run) {
    if (is.null(run$fit)) check_target(run$setup$target) else check_fit(run$fit)
    is_number(run$last_step) && is_number(steps_left(run)) && run_steps(run) <= run$last_step
  }
  whole <- on_error(all(vapply(job$runs, is_whole, NA)), function(error) FALSE)
  if (!whole || length(job$runs) == 0) {
    abort("The parts of the checkpoint do not match. Was it edited by hand?")
  }
  verify_checksum(job)
}

describe_progress <- function(job) {
  if (is_pooled(job)) {
    finished <- sum(vapply(job$runs, is_finished, NA))
    return(paste("with", finished, "of", length(job$runs), "imputed data sets finished"))
  }
  describe <- function(run) {
    if (is.null(run$fit)) {
      return("in warm-up")
    }
    steps <- format_count(unique(range(shard_steps(fit_shards(run$fit)))))
    paste("at step", paste(steps, collapse = " to "), "of", format_count(run$last_step))
  }
  paste(vapply(job$runs, describe, ""), collapse = "; ")
}

#' @export
print.pdmp_checkpoint <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  run <- check_job(x)$runs[[1]]
  writeLines(c(
    describe_target((run$fit %||% run$setup)$target),
    paste0("A checkpoint ", describe_progress(x), ". pdmp_continue() resumes it.")
  ))
  invisible(x)
}

#' @export
as_job.character <- function(fit) read_checkpoint(full_path(fit, "fit")) # nolint

#' @export
as_job.pdmp_checkpoint <- function(fit) check_job(fit) # nolint

# A run may have been edited by hand, or come from an earlier release.
adopt_run <- function(run, same_version) {
  if (!is.null(run$fit)) {
    run$fit$sampler <- check_sampler(run$fit$sampler)
    run$fit$state <- add_r_streams(run$fit$state)
  } else if (!same_version) {
    message("The checkpoint is from another version of pdmpsplit, so its warm-up starts again.")
    run$setup$journal <- new_journal()
  }
  run
}
