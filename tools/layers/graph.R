# A graph of files is a data frame of edges: the file that an edge comes `from`, the one that it
# goes `to`, and the `name` that the first uses of the second.

# The sets of two or more files in which each leads to every other.
circles <- function(edges) {
  files <- sort(unique(c(edges$from, edges$to)))
  reaches <- diag(length(files)) > 0
  reaches[cbind(match(edges$from, files), match(edges$to, files))] <- TRUE
  for (k in seq_along(files)) reaches <- reaches | outer(reaches[, k], reaches[k, ])
  sets <- unique(lapply(seq_along(files), function(k) files[reaches[k, ] & reaches[, k]]))
  sets[lengths(sets) > 1]
}

circle_problems <- function(edges) {
  vapply(circles(edges), function(files) {
    paste0("A circle of ", length(files), " files: ", paste(files, collapse = ", "))
  }, "")
}

# A sentence for each pair of files that the `edges` join.
edge_problems <- function(edges, reason) {
  pairs <- split(edges, paste(edges$from, edges$to))
  vapply(pairs, USE.NAMES = FALSE, function(pair) {
    paste0(pair$from[1], " uses ", toString(unique(pair$name)), " of ", pair$to[1], ", ", reason)
  }, "")
}
