# What comes before the warm-up of a model in the BUGS language: searches from a few starts, a
# choice among the modes that they find, and the map.

most_given_searches <- 4
# A larger model with linear predictors has too many data for a conflict to leave two modes alike.
most_conflict_work <- 5e4

#' @export
prepare_target.pdmp_target_graph <- function(target, init, chains) { # nolint
  target$graph_map <- NULL
  given <- if (!is.null(init)) read_inits(target, init, chains)
  distinct <- utils::head(unique(given), most_given_searches)
  modes <- if (length(target$discrete) > 0) {
    find_moved_modes(target, distinct, chains)
  } else if (is_simple(target) && gradient_work(target) > most_conflict_work) {
    list(kept = list(search_from(target, given[[1]], 1)), agree = TRUE)
  } else {
    find_model_modes(target, distinct)
  }
  target <- with_chain_starts(finish_map(modes$kept[[1]]), modes, given, chains)
  note <- if (!is.null(modes$twin)) twin_note(target, modes$twin)
  if (!is.null(note)) inform(note)
  list(
    target = target, fields = if (!is.null(note)) list(notes = note),
    init = if (!is.null(given) && modes$agree) chain_starts(target, given, modes$kept[[1]]$center)
  )
}

# The map gains the position of each mode as its `starts`, and each chain's `discrete_starts`.
with_chain_starts <- function(target, modes, given, chains) {
  if (length(modes$kept) > chains) {
    warn(
      "The posterior has at least ", length(modes$kept), " modes of some weight, and fewer chains ",
      "cannot show whether the draws cover them. Raise `chains`."
    )
  }
  targets <- lapply(modes$kept, function(mode) replace(target, "discrete", mode$target["discrete"]))
  others <- Map(map_positions, targets[-1], lapply(modes$kept[-1], `[[`, "center"))
  starts <- target$graph_map$starts <- do.call(cbind, c(list(target$graph_map$starts), others))
  if (length(target$discrete) > 0) {
    own <- rep_len(seq_along(targets), chains)
    target$graph_map$discrete_starts <- do.call(cbind, lapply(seq_len(chains), function(chain) {
      mode <- modes$kept[[own[chain]]]
      values <- if (modes$agree) given[[chain]]
      discrete_start(targets[[own[chain]]], values, mode$center, starts[, own[chain]])
    }))
  }
  target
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
