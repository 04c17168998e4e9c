# The user's stream of R's random numbers, and the seeds that C takes from it.

# Each chain has its own generator, seeded with 256 bits from R's.
new_streams <- function(chains) matrix(as.raw(sample.int(256, 32 * chains, TRUE) - 1), 32)

# NULL if R has drawn nothing yet.
random_stream <- function() globalenv()[[".Random.seed"]]

set_random_stream <- function(stream) {
  home <- globalenv()
  if (!is.null(stream)) {
    home[[".Random.seed"]] <- stream
    # R takes up the stream's kind of generator only when it next reads it.
    RNGkind()
  } else if (!is.null(random_stream())) {
    rm(".Random.seed", envir = home)
  }
  invisible()
}

# Puts R's random stream back as it was, with its kind of generator, when the caller returns.
local_random_stream <- function(frame = parent.frame()) {
  saved <- random_stream()
  if (is.null(saved)) set.seed(NULL)
  of_same_kind <- random_stream()
  restore <- function() {
    set_random_stream(of_same_kind)
    set_random_stream(saved)
  }
  do.call(on.exit, list(as.call(list(restore)), add = TRUE), envir = frame)
}

# Sets the seed until the calling function returns, and then puts R's stream back. NULL does
# nothing.
local_seed <- function(seed, frame = parent.frame()) {
  if (!is.null(seed)) {
    seed <- check_count(seed, "seed", lower = -.Machine$integer.max)
    local_random_stream(frame)
    set.seed(seed)
  }
}

with_seed <- function(seed, code) {
  local_seed(seed)
  code
}
