# The cells of a reference grid whose means the data do not determine.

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
