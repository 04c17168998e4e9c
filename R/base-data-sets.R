# Errors, warnings and messages about several imputed data sets, which come once and name them.

name_data_sets <- function(numbers) {
  paste0("data set", if (length(numbers) > 1) "s", " ", list_some(numbers, 8))
}

# `texts` has some for each data set. Those that differ only in their figures and variables become
# one, which gives those of the first.
by_data_sets <- function(texts) {
  owner <- rep(seq_along(texts), lengths(texts))
  all <- as.character(unlist(texts))
  kinds <- gsub("`[^`]*`|-?[0-9][0-9.,e+-]*", "", all)
  turn <- stats::ave(owner, owner, kinds, FUN = seq_along)
  alike <- split(seq_along(all), factor(paste(turn, kinds), unique(paste(turn, kinds))))
  vapply(alike, USE.NAMES = FALSE, function(at) {
    is_everywhere <- length(at) == length(texts)
    is_same <- all(all[at] == all[at[1]])
    paste0(
      if (!is_everywhere || !is_same) {
        paste0(
          "In ", if (is_everywhere) "every data set" else name_data_sets(owner[at]),
          if (!is_same) ", with the details of the first", ": "
        )
      },
      all[at[1]]
    )
  }, "")
}

# As lapply(), over something of each data set.
each_data_set <- function(items, action) {
  if (length(items) == 1) {
    return(lapply(items, action))
  }
  warnings <- messages <- vector("list", length(items))
  results <- lapply(seq_along(items), function(k) {
    withCallingHandlers(
      with_context(paste0("In ", name_data_sets(k), ": "), action(items[[k]])),
      warning = function(condition) {
        warnings[[k]] <<- c(warnings[[k]], conditionMessage(condition))
        invokeRestart("muffleWarning")
      },
      message = function(condition) {
        messages[[k]] <<- c(messages[[k]], sub("\n$", "", conditionMessage(condition)))
        invokeRestart("muffleMessage")
      }
    )
  })
  lapply(by_data_sets(warnings), warn)
  lapply(by_data_sets(messages), inform)
  results
}
