# A prior on the sum of many effects, as Stan programs put on a spatial field, makes their Hessian
# dense. In a tree basis (src/core/coordinates/tree_basis.h) it is sparse again, if the tree follows
# the links that the effects have besides.

fewest_summed <- 60 # the dense factor of fewer costs no more than the sparse one in that basis
sum_probes <- 8 # variables, evenly spaced, that are asked whether they are part of a sum
equal_entries <- 1e-6 # of a Hessian, relative to their size

# A list with a layer for each such sum, from the Hessian at `x`.
tree_bases <- function(engine, x, scales) {
  has_gradient <- target_trait(engine$target, "has_gradient")
  if (engine$dim < fewest_summed || !has_gradient || !all(is.finite(scales))) {
    return(NULL)
  }
  gradient <- drop(probe_gradient(engine, x, scales))
  # The rows of a column that hold its commonest entry, and those that hold any other.
  split_column <- function(j) {
    moved <- replace(x, j, x[j] + gradient_differences$exact[["width"]] * scales[j])
    column <- drop(probe_gradient(engine, moved, scales)) - gradient
    rows <- which(column != 0)
    is_equal <- abs(column[rows] / stats::median(column[rows]) - 1) < equal_entries
    list(equal = rows[which(is_equal)], other = rows[which(!is_equal)])
  }
  bases <- NULL
  for (j in evenly_spaced(engine$dim, sum_probes)) {
    taken <- unlist(lapply(bases, `[[`, "nodes"))
    members <- if (!j %in% taken) summed_with(j, split_column)
    if (length(members) >= fewest_summed && !any(members %in% taken)) {
      links <- lapply(members, \(k) match(intersect(split_column(k)$other, members), members))
      bases <- c(bases, list(spanning_tree(members, links)))
    }
  }
  bases
}

# The variables that share an entry with variable j, and with each other. Those that are linked in
# other ways too are found through a `few` of the rest.
summed_with <- function(j, split_column, few = 3, least_overlap = 0.75) {
  equal <- split_column(j)$equal
  if (length(equal) < fewest_summed / 2) {
    return(NULL)
  }
  others <- lapply(equal[evenly_spaced(length(equal), few)], function(k) split_column(k)$equal)
  if (all(vapply(others, function(other) mean(equal %in% other) > least_overlap, NA))) {
    sort(unique(c(as.integer(j), equal, unlist(others))))
  }
}

# Breadth first, along the `links` of each of the `members`. A part that has no link to those
# before it hangs from the last node.
spanning_tree <- function(members, links) {
  nodes <- parents <- integer(length(members))
  is_reached <- logical(length(members))
  count <- 0
  for (k in seq_along(members)) {
    if (k > count) {
      nodes[k] <- which.min(is_reached)
      parents[k] <- nodes[max(k - 1, 1)]
      is_reached[nodes[k]] <- TRUE
      count <- k
    }
    children <- links[[nodes[k]]][!is_reached[links[[nodes[k]]]]]
    nodes[count + seq_along(children)] <- children
    parents[count + seq_along(children)] <- nodes[k]
    is_reached[children] <- TRUE
    count <- count + length(children)
  }
  structure(list(nodes = members[nodes], parents = members[parents]), class = "pdmp_tree_basis")
}
