# What a target says of itself: its printed form, and whether it is improper.

#' @export
print.pdmp_target <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  target <- check_target(x)
  cat("Target: ", target$title, "\n", count_of(length(target$names), "variable"), ": ",
    list_some(target$names, 8), "\n",
    sep = ""
  )
  writeLines(c(describe_constraints(target), strwrap(improper_problem(target))))
  invisible(x)
}

describe_constraints <- function(target) {
  given <- target$constraints
  if (is.null(given)) {
    return(NULL)
  }
  bounded <- is.finite(given$lower) | is.finite(given$upper)
  parts <- c(
    if (any(bounded)) paste("walls on", list_some(target$names[bounded])),
    if (!is.null(given$limits)) count_of(length(given$limits), "linear constraint"),
    if (has_atoms(target)) paste(count_of(length(atom_variables(target)), "atom"), "at 0")
  )
  if (length(parts) > 0) paste("With", paste(parts, collapse = "; "))
}

# Improper targets ---------------------------------------------------------------------------------

# A target may know that it has infinite mass: see the trait `open_tails`. No length of run mends
# that, so its default run is short, and its fit always warns.

# The open tails that no wall closes.
tails_left_open <- function(target) {
  tails <- target_trait(target, "open_tails")
  walls <- target$constraints
  if (is.null(tails) || is.null(walls)) {
    return(tails)
  }
  normals <- walls$normals %||% matrix(0, length(walls$lower), 0)
  tails$lower <- setdiff(tails$lower, which(walls$lower > -Inf | rowSums(normals < 0) > 0))
  tails$upper <- setdiff(tails$upper, which(walls$upper < Inf | rowSums(normals > 0) > 0))
  tails
}

is_improper <- function(target) !is.null(improper_problem(target))

# NULL unless the target is known to be improper.
improper_problem <- function(target) {
  tails <- tails_left_open(target)
  towards <- function(variables, limit) {
    if (length(variables) > 0) paste(limit, "in", quote_names(target$names[variables]))
  }
  ways <- c(towards(tails$lower, "-Inf"), towards(tails$upper, "Inf"))
  if (length(ways) > 0) {
    paste0(
      "The posterior is improper: it has infinite mass towards ",
      paste(ways, collapse = ", and towards "), ". ", tails$advice,
      " Or set limits with target_bounded()."
    )
  }
}
