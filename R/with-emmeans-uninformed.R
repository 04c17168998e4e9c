# The cells of a reference grid whose means the data do not determine.

are_uninformed <- function(target, rows, mode) {
  found <- logical(length(rows$names))
  if (mode != "zero") {
    found <- beyond_rows(informing_design(target), with_ones(target, rows$design))
  }
  if (mode != "latent" && !is.null(rows[["zero_design"]])) {
    found <- found | beyond_rows(informing_zero_design(target), rows$zero_design)
  }
  found & !is_prior_only(target)
}

# `cells` are rows of the grid as it first was. emmeans may since have dropped or hidden some.
note_uninformed <- function(means, cells) {
  if (nrow(cells) == 0) {
    return(means)
  }
  shown <- means@grid[means@misc$display %||% TRUE, , drop = FALSE]
  names <- intersect(names(means@levels), names(cells))
  varying <- names[lengths(means@levels[names]) > 1]
  if (length(varying) > 0) names <- varying
  label <- function(rows) do.call(paste, c(unname(Map(paste, names, "=", rows[names])), sep = ", "))
  labels <- intersect(label(cells), label(shown))
  if (length(labels) > 0) {
    note <- paste0(
      "No row informs the cell ", list_some(paste0("(", labels, ")"), 3), ". The prior decides ",
      "its mean, and has a part in any average or contrast that includes it."
    )
    inform(note)
    means@misc$initMesg <- c(means@misc$initMesg, note)
  }
  means
}
