# The fit of several imputed data sets is an ordinary fit of the first one's target, whose draws are
# those of all. Beside the usual fields, it has
#   imputations   the fit of each data set, without its draws
#   data_set      for each row of the draws, the number of the data set that it comes from
#   imputed       the names of the model's variables in which the data sets differ
# Chain c holds chain c of every data set, shuffled together like packs of cards: each keeps its
# order, and each half of the chain has half of every pack. So any two chains, or halves, are the
# same mixture of data sets. An R-hat that another package computes from them sees only disagreement
# within data sets, and an effective sample size only their autocorrelation.

# The `fits` have the same variables, and as many chains and stored draws.
pooled_fit <- function(fits) {
  fit <- fits[[1]]
  fit$data_set <- shuffled_data_sets(length(fits), nrow(fit$draws))
  draws <- blank_draws(fit$draws, rows = length(fit$data_set))
  for (k in seq_along(fits)) draws[fit$data_set == k, , ] <- fits[[k]]$draws
  fit$draws <- draws
  fit$state <- pooled_state(lapply(fits, `[[`, "state"), as.double(fit$thin) * nrow(draws))
  for (field in c("problems", "notes")) fit[[field]] <- by_data_sets(lapply(fits, `[[`, field))
  fit$imputations <- lapply(fits, replace, "draws", list(NULL))
  structure(fit, class = c("pdmp_imputed", class(fit)))
}

shuffled_data_sets <- function(count, rows) {
  halves <- c(rows %/% 2, rows - rows %/% 2)
  with_seed(1, unlist(lapply(halves, \(half) rep(seq_len(count), half)[sample.int(count * half)])))
}

# The running moments of chains that spend an equal share of their `steps` in each of the `states`.
pooled_state <- function(states, steps) {
  average <- function(of) Reduce(`+`, lapply(states, of)) / length(states)
  state <- states[[1]]
  state$counts["steps", ] <- steps
  state$mean <- average(function(own) own$mean)
  variances <- average(\(own) own$squares / steps_taken(own) + (own$mean - state$mean)^2)
  state$squares <- steps * variances
  if (!is.null(state$nonzero)) {
    state$nonzero <- steps * average(function(own) own$nonzero / steps_taken(own))
  }
  state
}

# The fit of each data set, of which most fits have one. Those of several lack their draws.
data_set_fits <- function(fit) fit[["imputations"]] %||% list(fit)

count_data_sets <- function(fit) length(data_set_fits(fit))

# Of each of the draws `used`, which are positions among all, chain after chain.
data_set_of <- function(fit, used = seq_len(prod(dim(fit$draws)[1:2]))) {
  fit$data_set[(used - 1) %% length(fit$data_set) + 1]
}

# As data_set_fits(), but always with their draws.
separate_fits <- function(fit) imputation_fits(fit) %||% list(fit)

#' @rdname pdmp_imputed
#' @export
imputation_fits <- function(fit) {
  fit <- check_fit(fit)
  if (count_data_sets(fit) > 1) {
    lapply(seq_along(fit$imputations), function(k) {
      replace(fit$imputations[[k]], "draws", list(fit$draws[fit$data_set == k, , , drop = FALSE]))
    })
  }
}
