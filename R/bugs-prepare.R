# What comes before the warm-up of a model in the BUGS language: searches from a few starts, a
# choice among the modes that they find, and the map.

most_given_searches <- 4

#' @export
prepare_target.pdmp_target_graph <- function(target, init, chains) { # nolint
  target$graph_map <- NULL
  given <- if (!is.null(init)) read_inits(target, init, chains)
  modes <- if (has_one_mode(target)) {
    list(kept = list(search_from(target, given[[1]], 1)), agree = TRUE)
  } else {
    find_model_modes(target, utils::head(unique(given), most_given_searches))
  }
  target <- finish_map(modes$kept[[1]])
  for (other in modes$kept[-1]) {
    target$graph_map$starts <- cbind(target$graph_map$starts, map_positions(target, other$center))
  }
  target$graph_map$discrete_starts <- discrete_starts(target, given, chains, modes$kept[[1]]$center)
  if (length(modes$kept) > chains) {
    warn(
      "The posterior has at least ", length(modes$kept), " modes of some weight, and fewer chains ",
      "cannot show whether the draws cover them. Raise `chains`."
    )
  }
  note <- if (!is.null(modes$twin)) twin_note(target, modes$twin)
  if (!is.null(note)) inform(note)
  list(
    target = target, fields = if (!is.null(note)) list(notes = note),
    init = if (!is.null(given) && modes$agree) chain_starts(target, given, modes$kept[[1]]$center)
  )
}

# A model whose predictors are all linear has one mode, given its hyperparameters, unless it is a
# sum over discrete unknowns. While such unknowns are moved, modes have no heights to compare.
has_one_mode <- function(target) {
  target$is_linear && target$summed == 0 || length(target$discrete) > 0
}

#' @export
own_starts.pdmp_target_graph <- function(target, engine, chains) { # nolint
  starts <- target$graph_map$starts
  starts[, rep_len(seq_len(ncol(starts)), chains), drop = FALSE]
}

#' @export
approximate_target.pdmp_target_graph <- function(target, engine, starts, dense) { # nolint
  metric <- replace(rep(target$graph_map$width, target$dim), hyperparameters_of(target), 1)
  modes <- target$graph_map$starts
  pairs <- which(upper.tri(diag(ncol(modes))), arr.ind = TRUE)
  list(
    centers = own_starts(target, engine, ncol(starts)), metric = metric,
    mode_shifts = if (nrow(pairs) > 0) modes[, pairs[, 1], drop = FALSE] - modes[, pairs[, 2]]
  )
}
