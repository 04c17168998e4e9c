# What the picture of a program shows: a node for each variable, arrows, and a plate for each loop.

# Returns the variables' `kinds`, the `edges` as places among them, the plates' `labels`, and a
# matrix of `members`, with a row for each variable and a column for each plate.
program_diagram <- function(program, kinds, constants) {
  statements <- c(program$data, program$model)
  targets <- vapply(statements, target_name, "")
  inputs <- lapply(statements, statement_inputs)
  names <- unique(c(targets, unlist(inputs)))
  kinds <- stats::setNames(ifelse(names %in% names(kinds), kinds[names], "constant"), names)
  links <- cbind(match(unlist(inputs), names), rep(match(targets, names), lengths(inputs)))
  is_shown <- constants | kinds != "constant"
  if (!any(is_shown)) {
    is_shown[] <- TRUE
  }
  links <- unique(links[is_shown[links[, 1]] & is_shown[links[, 2]], , drop = FALSE])
  edges <- data.frame(from = cumsum(is_shown)[links[, 1]], to = cumsum(is_shown)[links[, 2]])
  rownames(edges) <- NULL
  kinds <- kinds[is_shown]
  edges$feedback <- is_feedback(edges, kinds)
  loops <- lapply(names(kinds), function(name) {
    if (name %in% targets) {
      defining <- statements[targets == name]
      counts <- lengths(lapply(defining, `[[`, "loops"))
      defining[[which.max(counts)]]$loops
    } else {
      indexing_loops(name, statements[[Position(function(used) name %in% used, inputs)]])
    }
  })
  c(list(kinds = kinds, edges = edges), plates_of(loops))
}

# The variables of a time series form cycles. The arrows that close them point upwards, and are by
# choice those from a state to the quantities that give its next value.
is_feedback <- function(edges, kinds) {
  is_formula <- kinds == "deterministic"
  is_seen <- kinds == "observed"
  reaches <- diag(length(kinds)) == 1
  feedback <- logical(nrow(edges))
  for (k in order(is_formula[edges$to], !is_formula[edges$from], is_seen[edges$from])) {
    feedback[k] <- reaches[edges$to[k], edges$from[k]]
    if (!feedback[k]) {
      reaches[reaches[, edges$from[k]], reaches[edges$to[k], ]] <- TRUE
    }
  }
  feedback
}

# The loops of a statement whose counters index the variable.
indexing_loops <- function(name, statement) {
  codes <- c(statement$target, right_side(statement))
  counters <- character()
  while (length(codes <- Filter(is.call, codes)) > 0) {
    own <- Filter(function(code) head_name(code) == "[" && code[[2]] == as.name(name), codes)
    counters <- c(counters, unlist(lapply(own, all.vars)))
    codes <- unlist(lapply(codes, function(code) as.list(code)[-1]), recursive = FALSE)
  }
  Filter(function(loop) loop$counter %in% counters, statement$loops)
}

# Loops over 1:n, 2:n and 1:(n - 1) run along one dimension, and so share a plate. Two ranges of
# plain numbers may agree by chance, so their counters must agree too.
plate_key <- function(loop) {
  end <- if (head_name(loop$range) == ":") loop$range[[3]] else loop$range
  if (head_name(end) %in% c("+", "-") && length(end) == 3 && is.numeric(end[[3]])) {
    end <- end[[2]]
  }
  paste(code_text(end), if (is.numeric(end)) loop$counter)
}

# `loops` has those of each variable.
plates_of <- function(loops) {
  keys <- as.character(unlist(lapply(loops, function(own) make.unique(vapply(own, plate_key, "")))))
  labels <- vapply(unlist(loops, recursive = FALSE), describe_loop, "")
  plates <- unique(keys)
  members <- matrix(FALSE, length(loops), length(plates))
  members[cbind(rep(seq_along(loops), lengths(loops)), match(keys, plates))] <- TRUE
  # The whole of a dimension starts at 1, and has the shortest label.
  best <- order(!grepl(" in 1:", labels, fixed = TRUE), nchar(labels))
  list(labels = labels[best][match(plates, keys[best])], members = members)
}
