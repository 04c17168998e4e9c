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
