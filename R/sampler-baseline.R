# A baseline is a sampler that the paper compares with. It is the move `name` in src/core/baselines,
# and is never tuned. `arguments` are those of the function that made it, and go to C as they are.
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

#' @export
stop_nonfinite.pdmp_baseline <- function(sampler, what, where) { # nolint
  abort(
    "The ", what, " is not finite at ", where$place, ". The chain has diverged, or left the ",
    "target's support, and ", sampler$name, "() cannot reject a step. Use ",
    if (!sampler_trait(sampler, "continuous")) {
      paste0("a smaller `step_size` than ", where$step_size, ", or ")
    },
    "zigzag()."
  )
}

#' @export
sampler_traits.pdmp_baseline <- function(sampler) { # nolint
  with_traits(NextMethod(), tunable = FALSE, subsampled_bias_order = 1)
}

#' @export
sampler_arguments.pdmp_baseline <- function(sampler) { # nolint
  sampler[names(formals(sampler_trait(sampler, "constructor")))]
}

#' @export
sampler_title.pdmp_baseline <- function(sampler) sampler$title # nolint

#' @export
prepare_sampler.pdmp_baseline <- function(sampler, target) { # nolint
  if (!is.null(target$region)) abort("This `sampler` knows no walls or atoms. Use zigzag().")
  sampler
}

#' @export
choose_subsampling.pdmp_baseline <- function(sampler, target) { # nolint
  if (sampler$uses_split && target_trait(target, "sum_of_terms")) plan_subsampling(target)
}

#' @export
sampler_word.pdmp_baseline <- function(sampler) { # nolint
  list(moves = "B", shares = 1, baseline = unclass(sampler))
}

#' @export
stays_on_grid.pdmp_baseline <- function(sampler, refresh_rate = 0, dim = Inf) { # nolint
  sampler$on_grid
}
