# Summaries of a multilevel fit, which show its covariances as standard deviations and correlations.

# The places in a covariance, with its diagonal first.
summary_pairs <- function(size) {
  pairs <- triangle_pairs(size)
  packed <- order(pairs$row != pairs$column)
  list(row = pairs$row[packed], column = pairs$column[packed], packed = packed)
}

# A row for each standard deviation and correlation: its `variable` name, its `factor`, its `first`
# and `second` columns, and among the target's variables its covariance and their two variances.
spread_variables <- function(target) {
  tables <- Map(function(term, at) {
    pairs <- summary_pairs(length(term$columns))
    variances <- at[pairs$packed[seq_along(term$columns)]]
    is_sd <- pairs$row == pairs$column
    first <- term$columns[pairs$column]
    second <- replace(term$columns[pairs$row], is_sd, NA)
    data.frame(
      variable = ifelse(
        is_sd, paste0("sd[", term$factor, ifelse(nzchar(first), ":", ""), first, "]"),
        paste0("cor[", term$factor, ":", second, ",", first, "]")
      ),
      factor = term$factor, first, second, covariance = at[pairs$packed],
      first_variance = variances[pairs$column], second_variance = variances[pairs$row]
    )
  }, target$groups, by_term(target, parameter_block(target, "covariances")))
  table <- do.call(rbind, tables)
  table$variable <- make.unique(table$variable)
  table
}

# The fit with the standard deviations and correlations as its stored variables, or NULL if it did
# not store the covariances.
spread_fit <- function(fit) {
  table <- spread_variables(fit$target)
  if (anyNA(stored_places(fit, table$covariance))) {
    return(NULL)
  }
  draws_of <- function(variables) fit$draws[, , stored_places(fit, variables), drop = FALSE]
  draws <- sqrt(draws_of(table$first_variance))
  pairs <- !is.na(table$second)
  draws[, , pairs] <- draws_of(table$covariance[pairs]) /
    (draws[, , pairs, drop = FALSE] * sqrt(draws_of(table$second_variance[pairs])))
  dimnames(draws)[[3]] <- table$variable
  fit$draws <- draws
  fit$keep <- list(names = table$variable)
  fit
}

#' @export
summary.pdmp_multilevel <- function(object, probs = c(0.025, 0.5, 0.975), ..., pars = NULL,
                                    regex_pars = NULL, digits = NULL) {
  warn_of_unused("summary()", dot_names(...))
  stored <- summary_names(check_fit(object, "object"))
  probs <- check_probs(probs)
  spreads <- spread_fit(object)
  chosen <- choose_variables(c(stored, spreads$keep$names), pars, regex_pars)
  derived <- chosen > length(stored)
  table <- rbind(
    summarise_variables(object, chosen[!derived], probs),
    if (any(derived)) summarise_variables(spreads, chosen[derived] - length(stored), probs)
  )
  round_summary(`row.names<-`(table[order(order(derived)), ], NULL), digits)
}

#' @export
printed_summary.pdmp_target_multilevel <- function(target, fit, most) { # nolint
  if (!is.null(fit$keep$transform)) {
    return(NextMethod())
  }
  has_groups <- has_grouping_factors(target)
  among_shown <- function(block) {
    which(summary_names(fit) %in% target$names[parameter_block(target, block)])
  }
  coefficients <- among_shown("coefficients")
  spreads <- spread_fit(fit)
  of_prior <- which(summary_names(fit) %in% target$names[sum(block_sizes(target)) + 1:2])
  scales <- c(among_shown("auxiliary"), of_prior, if (is.null(spreads)) among_shown("covariances"))
  if (length(c(coefficients, scales)) == 0 && is.null(spreads)) {
    return(NextMethod())
  }
  shown <- printed_variables(fit, coefficients, most)
  hidden <- length(coefficients) - length(shown)
  list(
    table = rbind(
      summarise_variables(fit, c(shown, scales), printed_probs),
      if (!is.null(spreads)) {
        summarise_variables(spreads, seq_along(spreads$keep$names), printed_probs)
      }
    ),
    note = paste0(
      "... and ", if (hidden > 0) paste0(count_of(hidden, "more coefficient"), " and "),
      count_of(block_sizes(target)[["effects"]], if (has_groups) "group effect" else "effect"),
      ": see summary() and ", if (has_groups) "ranef()." else "plot(fit, \"smooths\")."
    )
  )
}
