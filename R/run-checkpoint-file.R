# The bytes of a checkpoint, and its two checksums. The file ends with one of all its bytes (see
# src/glue/checkpoint_file.c). The job begins with one of its data, for those who use readRDS().

checksum <- function(object) .Call(C_checksum, object)

# A run resumes under any version and back end, or says that it cannot.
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
