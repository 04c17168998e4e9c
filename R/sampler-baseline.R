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

# `place` says where a chain met a log density or gradient that is not finite.
stop_diverged <- function(baseline, what, place, step_size) {
  abort(
    "The ", what, " is not finite at ", place, ". The chain has diverged, or left the target's ",
    "support, and ", baseline$name, "() cannot reject a step. Use ",
    if (baseline$name != "zigzag_thinning") {
      paste0("a smaller `step_size` than ", signif(step_size, 3), ", or ")
    },
    "zigzag()."
  )
}

baseline_word <- function(sampler) {
  list(moves = "B", shares = 1, baseline = unclass(sampler))
}
