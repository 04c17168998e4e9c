#' Which variables are in the model
#'
#' For a fit with [prior_spike_slab()] or of a [target_sticky()]. A variable is in the model where
#' its draw is not 0.
#'
#' @param fit A fit.
#' @param se Whether to give Monte Carlo standard errors too.
#' @param n The largest number of models to list.
#' @return `inclusion_probs()` gives a named vector of posterior probabilities, which is 1 for a
#'   variable with no atom, such as an intercept. It covers every step, whatever `keep` and `thin`
#'   are. With `se = TRUE` it gives a data frame of `variable`, `inclusion` and `mcse`. The errors
#'   come from batches of the stored draws, or else from the spread between chains.
#'
#'   `top_models()` gives a data frame of the most frequent models: the names of their variables
#'   with atoms in `model`, the number of these in `size`, `prob` and its `mcse`.
#' @seealso `plot(fit, "inclusion")`. [predict.pdmp_glm()] and `coef()` average over models.
#' @examples
#' fit <- pdmp_glm(mpg ~ ., data = mtcars, prior = prior_spike_slab(0.3, 0.5, TRUE), seed = 1)
#' inclusion_probs(fit, se = TRUE)
#' top_models(fit, 3)
#' @export
inclusion_probs <- function(fit, se = FALSE) {
  fit <- check_selection(fit)
  table <- inclusion_table(fit)
  table <- table[role_is(fit$target, "reported"), ]
  if (check_flag(se, "se")) table else stats::setNames(table$inclusion, table$variable)
}

#' @rdname inclusion_probs
#' @export
top_models <- function(fit, n = 5) {
  n <- check_count(n, "n")
  names <- check_selection(fit)$target$names[atom_variables(fit$target)]
  if (!stores_variables(fit, names)) {
    abort("top_models() needs the draws of all variables with atoms. Run again with `keep = NULL`.")
  }
  keys <- character(nrow(fit$draws) * ncol(fit$draws))
  for (k in seq_along(names)) {
    inside <- which(fit$draws[, , match(names[k], fit$keep$names)] != 0)
    keys[inside] <- paste(keys[inside], k)
  }
  distinct <- unique(keys)
  best <- distinct[utils::head(order(-tabulate(match(keys, distinct))), n)]
  members <- lapply(strsplit(trimws(best), " ", fixed = TRUE), function(k) names[as.integer(k)])
  visits <- lapply(best, function(key) matrix(keys == key, nrow(fit$draws)))
  data.frame(
    model = ifelse(lengths(members) > 0, vapply(members, paste, "", collapse = " + "), "(none)"),
    size = lengths(members), prob = vapply(visits, mean, 0),
    mcse = vapply(visits, share_error, 0, fit)
  )
}

check_selection <- function(fit) {
  fit <- check_fit(fit)
  if (!has_atoms(fit$target)) {
    abort("This fit selects no variables. Use prior_spike_slab() or target_sticky().")
  }
  fit
}

# The standard error of the mean of iteration x chain values. Batches are few and long, since models
# may change slowly, and their spread includes any disagreement between chains.
batch_error <- function(values) {
  batches <- ceiling(20 / ncol(values))
  length <- nrow(values) %/% batches
  if (length == 0) {
    return(NA_real_)
  }
  means <- .colMeans(values[seq_len(length * batches), ], length, batches * ncol(values))
  stats::sd(means) / sqrt(length(means))
}

# Of the share of the draws in which something `holds`. Imputed data sets add their own spread.
share_error <- function(holds, fit) {
  count <- count_data_sets(fit)
  between <- if (count > 1) stats::sd(tapply(holds, data_set_of(fit), mean)) / sqrt(count)
  max(batch_error(holds), between)
}

# Variable x chain.
chain_inclusion <- function(fit) {
  shares <- fit$state$nonzero / steps_taken(fit$state)
  shares[!is.finite(fit$target$region$rate), ] <- 1
  shares
}

inclusion_table <- function(fit) {
  shares <- chain_inclusion(fit)
  inclusion <- rowMeans(shares)
  chains <- ncol(shares)
  mcse <- if (chains > 1) sqrt(rowSums((shares - inclusion)^2) / (chains - 1) / chains) else NA
  mcse <- rep_len(as.double(mcse), length(inclusion))
  mcse[inclusion %in% 0:1] <- ifelse(seldom_switched(fit), NA, 0)[inclusion %in% 0:1]
  if (stores_variables(fit, NULL) && nrow(fit$draws) >= fewest_rows) {
    stored <- match(fit$target$names, fit$keep$names)
    for (k in which(!is.na(stored) & inclusion > 0 & inclusion < 1)) {
      mcse[k] <- share_error(variable_draws(fit, stored[k]) != 0, fit)
    }
  }
  data.frame(variable = fit$target$names, inclusion, mcse)
}

# A variable that is seldom in the model has few effective draws, and that does no harm.
rarely_included <- function(fit) {
  if (has_atoms(fit$target)) fit$target$names[rowMeans(chain_inclusion(fit)) < 0.1]
}

selection_problem <- function(fit) {
  if (!has_atoms(fit$target) || steps_taken(fit$state) < fewest_rows) {
    return(NULL)
  }
  shares <- chain_inclusion(fit)
  gaps <- do.call(pmax.int, asplit(shares, 2)) - do.call(pmin.int, asplit(shares, 2))
  if (max(gaps) > 0.25) {
    worst <- which.max(gaps)
    return(paste0(
      "The chains disagree on the model: `", fit$target$names[worst], "` is in it for ",
      paste0(round(100 * range(shares[worst, ])), "%", collapse = " of one chain and "),
      " of another. Raise `iter`, with `thin` to save memory."
    ))
  }
  unsure <- seldom_switched(fit)
  if (any(unsure)) {
    paste0(
      "The chains have had few chances to move ", quote_names(fit$target$names[unsure]),
      " in or out of the model, so their inclusion is not known. Raise `iter` with `thin`",
      if (target_trait(fit$target, "has_jumps")) ", or use the default sampler", "."
    )
  }
}

# Without jumps, a variable switches as often as it thaws. For one that was never frozen, the share
# of time that it should be is judged from the normal tail of its draws.
seldom_switched <- function(fit) {
  target <- fit$target
  if (fit$sampler$adjust && !is.null(fit$tuning$jumps)) {
    return(logical(target$dim))
  }
  frozen <- 1 - rowMeans(chain_inclusion(fit))
  moments <- posterior_moments(fit)
  odds <- stats::dnorm(0, moments$mean, moments$sd) / target$constraints$rate
  frozen[frozen == 0] <- (1 / (1 + 1 / odds))[frozen == 0]
  time <- sum(fit$state$counts["steps", ]) * fit$tuning$step_size
  thaws <- frozen * time * target$region$rate * metric_diagonal(fit$tuning$factor)
  (frozen > 0.01 & thaws < 10) %in% TRUE
}

print_selection <- function(fit) {
  cat("\nMean number of variables in the model: ",
    signif(sum(chain_inclusion(fit)[atom_variables(fit$target), ]) / ncol(fit$draws), 3), "\n",
    sep = ""
  )
  if (stores_variables(fit, fit$target$names[atom_variables(fit$target)])) {
    models <- top_models(fit, 3)
    long <- nchar(models$model) > 70
    models$model[long] <- paste0(substr(models$model[long], 1, 67), "...")
    cat("Most probable models:\n", sprintf("  %.3f  %s\n", models$prob, models$model), sep = "")
  }
}
