# The bytes of a checkpoint, which is a saved job. It is written beside its path and then renamed,
# so a kill leaves the old file or the new one. It has two XXH64 checksums.
#
# The checksum of the file is in a trailer, which readRDS() never reaches (see
# src/glue/checkpoint_file.c). It covers every byte, and is checked before R unserialises anything.
#
# The checksum of the data is the job's first field. It covers vectors and lists, but not functions
# or environments, and is checked when a job comes from readRDS() or from a file that saveRDS()
# wrote. It also shows that a file should have a trailer, so one that has lost it is refused. Files
# of the first release have neither checksum, and open unchecked.

checksum <- function(object) .Call(C_checksum, object)

# The versions and the back end are left out, since they have checks and messages of their own.
job_checksum <- function(job) {
  covered <- setdiff(names(job), c("checksum", "format_version", "version", "backend"))
  paste("pdmpsplit checksum", checksum(list(class(job), unclass(job)[covered])))
}

# In first place, where checksum_in_header() finds it.
add_checksum <- function(job) {
  structure(c(list(checksum = job_checksum(job)), unclass(job)), class = class(job))
}

# Returns the job without its checksum, which any further step would make stale.
verify_checksum <- function(job) {
  if (!is.null(job[["checksum"]]) && !identical(job[["checksum"]], job_checksum(job))) {
    abort("The checkpoint does not match its checksum. It is damaged, or was edited by hand.")
  }
  job$checksum <- NULL
  job
}

# Reading a pipe, whose size is 0, would never return.
has_bytes <- function(file) isTRUE(file.size(file) > 0)

# The job's checksum, read from the first bytes of a file. It is "" unless write_atomically() wrote
# the file: saveRDS() never writes the native format, "B".
checksum_in_header <- function(file) {
  bytes <- if (has_bytes(file)) on_error(suppressWarnings(readBin(file, "raw", 200)))
  if (!identical(bytes[1], charToRaw("B"))) {
    return("")
  }
  rawToChar(grepRaw("pdmpsplit checksum [0-9a-f]{16}", bytes, value = TRUE))
}

# Beside the file, since only a rename within a file system is atomic. A fixed name lets the next
# write clear away what a kill left.
draft_path <- function(file) paste0(file, ".pdmpsplit-draft")

write_atomically <- function(object, file) {
  draft <- draft_path(file)
  on.exit(unlink(draft, expand = FALSE))
  suppressWarnings(.Call(C_write_checkpoint, object, draft))
  file.rename(draft, file)
}

# NULL if the file holds no whole R object.
try_reading <- function(file) {
  if (has_bytes(file)) on_error(suppressWarnings(read_verified(file)))
}

read_verified <- function(file) {
  job <- .Call(C_read_checkpoint, file)
  if (!is.null(job)) {
    # The checksum of the bytes has covered the data.
    job$checksum <- NULL
    return(job)
  }
  # Files of the first release, and those from saveRDS(), never had a trailer. Others have lost it.
  if (!nzchar(checksum_in_header(file))) readRDS(file)
}
