# A baseline is a sampler that the paper compares with. It is the move `name` in src/baselines, and
# is never tuned. `arguments` are those of the function that made it, and go to C as they are.
new_baseline <- function(name, title, arguments, uses_split = FALSE, on_grid = FALSE,
                         adjust = FALSE, velocity = "signs") {
  structure(
    c(arguments, list(
      name = name, title = title, uses_split = uses_split, on_grid = on_grid,
      adjust = adjust, velocity = velocity, subsample = FALSE, refresh_rate = 0,
      metric = "unit", jitter = 0
    )),
    class = c(paste0("pdmp_", name), "pdmp_baseline", "pdmp_sampler")
  )
}

is_baseline <- function(sampler) inherits(sampler, "pdmp_baseline")

#' @export
stop_nonfinite.pdmp_baseline <- function(sampler, what, where) { # nolint
  abort(
    "The ", what, " is not finite at ", where$place, ". The chain has diverged, or left the ",
    "target's support, and ", sampler$name, "() cannot reject a step. Use ",
    if (!is_continuous(sampler)) paste0("a smaller `step_size` than ", where$step_size, ", or "),
    "zigzag()."
  )
}

baseline_word <- function(sampler) {
  list(moves = "B", shares = 1, baseline = unclass(sampler))
}
