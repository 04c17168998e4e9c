# R's own random numbers: the user's stream, and those of the functions that chains call.

# If chains shared R's stream, a function that draws from it would see numbers that depend on the
# chunks and on the other chains of its process. So each chain has one for its target and one for
# `keep`. Until a function draws a number, each is only a seed, which saves its memory.
add_r_streams <- function(state) {
  seeds <- function(bytes) {
    as.list(as.integer(colSums(matrix(as.integer(state$stream[bytes, ]), 4) * 256^(0:3)) %/% 2))
  }
  state$target_streams <- state$target_streams %||% seeds(1:4)
  state$keep_streams <- state$keep_streams %||% seeds(5:8)
  state
}

are_in_use <- function(streams) any(lengths(streams) > 1)

are_r_streams <- function(streams, chains) {
  is_stream <- function(stream) is.integer(stream) && (is_number(stream) || length(stream) > 2)
  is.null(streams) || is.list(streams) && length(streams) == chains &&
    all(vapply(streams, is_stream, NA))
}

# Does some work for all chains `together()`. If that draws random numbers, it is done anew for each
# chain `alone(chain)`, on its own stream. Returns the streams as the work leaves them.
on_r_streams <- function(streams, together, alone) {
  shared <- random_stream()
  if (!are_in_use(streams)) {
    together()
    if (is.null(streams) || identical(random_stream(), shared)) {
      return(streams)
    }
  }
  on.exit(set_random_stream(shared))
  lapply(seq_along(streams), function(chain) {
    stream <- streams[[chain]]
    if (length(stream) == 1) set.seed(stream) else set_random_stream(stream)
    alone(chain)
    random_stream()
  })
}
