#' @export
print.pdmp_target <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  cat("Target: ", x$title, "\n", count_of(length(x$names), "variable"), ": ",
    list_some(x$names, 8), "\n",
    sep = ""
  )
  writeLines(c(describe_constraints(x), strwrap(improper_problem(x))))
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
