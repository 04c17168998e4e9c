# The contract between a sampler and the general code. A sampler is the list of the arguments that
# made it. Methods for "pdmp_sampler" serve the splitting schemes, and baselines override them.

default_sampler_traits <- list(
  # The exported function that makes it.
  constructor = NULL,
  # Warm-up may tune it. It can then also meet walls.
  tunable = TRUE,
  # Each coordinate has its own velocity and its own bounces, as in Zig-Zag.
  by_coordinate = FALSE,
  # Without refreshment it misses much of a target.
  needs_refreshment = FALSE,
  # It runs in continuous time, and its moments are those of its path.
  continuous = FALSE,
  # Without the Metropolis filter, its bias is of this order in the step.
  bias_order = 2,
  # The same on subsampled gradients with thinning.
  subsampled_bias_order = 2,
  # Beyond some step it diverges, and nothing rejects its steps.
  may_diverge = FALSE
)

# A method returns with_traits(NextMethod(), ...).
sampler_traits <- function(sampler) UseMethod("sampler_traits")

#' @export
sampler_traits.default <- function(sampler) default_sampler_traits

sampler_trait <- function(sampler, name) read_trait(sampler_traits(sampler), name)

# Making a sampler again checks any edits by hand.
check_sampler <- function(sampler) {
  make <- sampler_trait(sampler, "constructor")
  if (is.null(make)) reject_argument("sampler", "a sampler such as zigzag() or bps()", sampler)
  with_context("`sampler` is not valid: ", do.call(make, sampler_arguments(sampler)))
}

sampler_arguments <- function(sampler) UseMethod("sampler_arguments")

sampler_title <- function(sampler) UseMethod("sampler_title")

# The sampler as it is to run on a target. Fails if it cannot.
prepare_sampler <- function(sampler, target) UseMethod("prepare_sampler")

# A value of plan_subsampling(), or NULL if the sampler is to use the whole gradient.
choose_subsampling <- function(sampler, target) UseMethod("choose_subsampling")

# Its `moves` in order and their `shares` of the step, with any more settings for C.
sampler_word <- function(sampler) UseMethod("sampler_word")

# Whether a chain visits only the points of a lattice through its start.
stays_on_grid <- function(sampler, refresh_rate = sampler$refresh_rate, dim = Inf) {
  UseMethod("stays_on_grid")
}

# The errors for a step that C could not take, and for `what` was not finite after one. `where` is a
# value of locate_chain().
stop_fault <- function(sampler, fault, where) UseMethod("stop_fault")

stop_nonfinite <- function(sampler, what, where) UseMethod("stop_nonfinite")

#' @export
print.pdmp_sampler <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  unset <- if (sampler_trait(x, "tunable")) "tuned in warm-up" else "chosen for the target"
  describe <- function(value) {
    if (is.null(value)) unset else if (length(value) > 1) "given" else format(value)
  }
  shown <- sampler_arguments(x)
  shown <- shown[setdiff(names(shown), c("adjust", "scheme"))]
  cat(sampler_title(x), "\n", sep = "")
  cat(paste0("  ", format(names(shown)), "  ", vapply(shown, describe, ""), "\n"), sep = "")
  invisible(x)
}
