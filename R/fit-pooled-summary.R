# Summaries of the fit of several imputed data sets (R/run-pooled.R).

# Chains of different data sets sample different posteriors, so only those of one are compared.
#' @export
summarise_variables.pdmp_imputed <- function(fit, variables, probs) { # nolint
  table <- NextMethod()
  count <- count_data_sets(fit)
  own <- lapply(seq_len(count), function(k) within_data_set(fit, k, variables))
  column <- function(name) {
    values <- lapply(own, function(part) if (name %in% colnames(part)) part[, name] else NA_real_)
    matrix(unlist(lapply(values, rep_len, length(variables))), ncol = count)
  }
  means <- column("mean")
  between <- rowSums((means - rowMeans(means))^2) / (count - 1)
  # The part of that which is the sampler's own error.
  noise <- rowMeans(column("sd")^2 / column("ess_mean"))
  noise[is.na(noise)] <- 0
  missing <- (1 + 1 / count) * pmax.int(between - noise, 0)
  over_data_sets <- function(values, reduce) {
    as.double(apply(values, 1, \(row) if (all(is.na(row))) NA else reduce(row, na.rm = TRUE)))
  }
  table$mcse_mean <- sqrt(pmax.int(between, noise) / count)
  table$rhat <- over_data_sets(column("rhat"), max)
  table$ess_bulk <- over_data_sets(column("ess_bulk"), sum)
  table$ess_tail <- over_data_sets(pmin(column("ess_lower"), column("ess_upper")), sum)
  table$fmi <- ifelse(missing > 0, missing / (missing + rowMeans(column("sd")^2)), 0)
  table
}

# A result of summarise_source(), or only its first columns if no draws were stored.
within_data_set <- function(fit, k, variables) {
  if (!has_draws(fit)) {
    return(do.call(cbind, pooled_moments(fit$imputations[[k]]))[variables, , drop = FALSE])
  }
  used <- which(data_set_of(fit) == k)
  chains <- if (length(used) >= 8 * ncol(fit$draws)) ncol(fit$draws)
  summarise_source(new_source(fit$draws, variables, used), chains = chains)
}

#' @export
describe_run.pdmp_imputed <- function(fit) { # nolint
  span <- function(of) {
    paste(format_count(unique(range(vapply(fit$imputations, of, 0)))), collapse = " to ")
  }
  imputed <- fit$imputed
  c(
    paste0(
      count_data_sets(fit), " imputed data sets, which differ in ",
      if (length(imputed) > 0) quote_names(imputed) else "no variable of the model"
    ),
    sampler_title(fit$sampler),
    paste0(
      "For each, ", count_of(ncol(fit$draws), "chain"), " of ",
      span(function(own) steps_taken(own$state)), " steps after ", span(function(own) own$warmup),
      " of warm-up"
    )
  )
}

# Of a `table` that print() shows. NULL for any other fit.
describe_imputation_error <- function(table, fit) {
  shares <- if (!is.null(table$fmi)) table$mcse_mean / table$sd
  if (any(table$fmi > 0, na.rm = TRUE)) {
    strwrap(paste0(
      if (!all(is.na(table$rhat))) "rhat is the worst within a data set. ",
      "fmi is the fraction of missing information. With ", count_data_sets(fit), " data sets, the ",
      "means have Monte Carlo errors of up to ",
      signif(max(shares, na.rm = TRUE), 2), " sd."
    ))
  }
}
