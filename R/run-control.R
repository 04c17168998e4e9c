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
