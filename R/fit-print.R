#' @rdname pdmp_fit
#' @export
print.pdmp_fit <- function(x, digits = 3, most = 20, ...) {
  warn_of_unused_in_print(dot_names(...))
  fit <- check_fit(x, "x")
  most <- check_count(most, "most")
  writeLines(c(
    describe_target(fit$target), describe_constraints(fit$target), describe_run(fit),
    describe_exactness(fit), ""
  ))
  shown <- printed_summary(fit$target, fit, most)
  print(format_summary(shown$table, digits), right = TRUE)
  writeLines(as.character(c(shown$note, describe_imputation_error(shown$table, fit))))
  if (shows_selection(fit)) print_selection(fit)
  for (note in fit$notes) cat("", strwrap(note), sep = "\n")
  print_problems(fit$problems)
  invisible(x)
}

printed_probs <- c(0.025, 0.975)

#' @export
printed_summary.default <- function(target, fit, most) { # nolint
  shown <- printed_variables(fit, seq_along(summary_names(fit)), most)
  hidden <- length(summary_names(fit)) - length(shown)
  list(
    table = summarise_variables(fit, shown, printed_probs),
    note = if (hidden > 0) paste0("... and ", count_of(hidden, "more variable"), ": see summary().")
  )
}

shows_selection <- function(fit) has_atoms(fit$target) && is.null(fit$keep$transform)

# The first of the `variables` or, under selection, those most often in the model.
printed_variables <- function(fit, variables, most) {
  if (shows_selection(fit)) {
    at <- match(summary_names(fit)[variables], fit$target$names)
    variables <- variables[order(-rowMeans(chain_inclusion(fit))[at])]
  }
  sort(utils::head(variables, most))
}

print_problems <- function(problems) {
  if (length(problems) > 0) {
    lines <- strsplit(format_problems(problems), "\n", fixed = TRUE)[[1]]
    cat("", strwrap(lines, exdent = 2), sep = "\n")
  }
}

describe_run <- function(fit) UseMethod("describe_run")

#' @export
describe_run.default <- function(fit) {
  c(
    sampler_title(fit$sampler),
    paste0(
      count_of(ncol(fit$draws), "chain"), " of ", count_of(steps_taken(fit$state), "step"),
      " after ", format_count(fit$warmup), " of warm-up",
      if (fit$thin > 1) paste0(", 1 in ", format_count(fit$thin), " stored"),
      "; step size ", signif(fit$tuning$step_size, 3),
      if (fit$sampler$adjust) {
        sprintf(", acceptance %.2f", mean(sampler_stats(fit)$accept_rate))
      }
    ),
    describe_coordinates(fit$tuning$coordinates, fit$target),
    review_subsampling(fit$target, fit)$lines, describe_lagging(fit)
  )
}

describe_exactness <- function(fit) {
  if (is_improper(fit$target)) {
    return("The target is improper, so there is no law for the draws to follow.")
  }
  approximation <- target_trait(fit$target, "approximation")
  c(
    if (!is.null(approximation)) {
      paste0("The target is approximate, so its draws share the error of ", approximation, ".")
    },
    describe_sampling_error(fit, if (is.null(approximation)) "are exact" else "follow that target")
  )
}

describe_sampling_error <- function(fit, exact) {
  on_grid <- stays_on_grid(fit$sampler, fit$tuning$refresh_rate, fit$target$dim)
  if (sampler_trait(fit$sampler, "continuous")) {
    paste0("The draws ", exact, ", provided that `lipschitz` holds everywhere.")
  } else if (!fit$sampler$adjust) {
    subsampled <- !is.null(fit$tuning$split)
    paste0(
      "The draws ", if (subsampled) "are subsampled and ", "carry a step-size bias, ",
      describe_bias_order(fit),
      if (on_grid) ", and each chain stays on a grid", "."
    )
  } else if (on_grid) {
    "With `jitter = 0` each chain stays on a grid, and samples the target restricted to it."
  } else {
    paste0("The draws ", exact, ": the step size leaves only Monte Carlo error.")
  }
}

describe_bias_order <- function(fit) {
  subsampling <- fit$tuning$split
  traits <- sampler_traits(fit$sampler)
  if (is_unthinned(subsampling) || !is.null(subsampling) && traits$subsampled_bias_order == 1) {
    "of first order without thinning"
  } else if (traits$bias_order == 1) {
    "of first order"
  } else if (target_trait(fit$target, "has_kinks")) {
    "which shrinks with the step"
  } else {
    "of the order of its square"
  }
}

# Each row is shown to the precision that its standard deviation calls for, or its interval if a
# heavy tail makes that the narrower.
format_summary <- function(table, digits) {
  digits <- check_count(digits, "digits", upper = 15)
  locations <- as.matrix(table[c("mean", "sd", "q2.5", "q97.5")])
  shown <- t(vapply(seq_len(nrow(table)), function(row) {
    values <- locations[row, ]
    width <- values[["q97.5"]] - values[["q2.5"]]
    spread <- if (isTRUE(width > 0)) min(values[["sd"]], width) else values[["sd"]]
    places <- digits - 1 - floor(log10(spread))
    if (is.finite(places)) values <- round(values, places)
    format(values, digits = if (is.finite(places)) 15 else digits)
  }, character(4)))
  shown <- data.frame(
    shown,
    rhat = sprintf("%.2f", table$rhat), ess_bulk = round(table$ess_bulk),
    ess_tail = round(table$ess_tail), row.names = table$variable
  )
  if (!is.null(table$fmi)) shown$fmi <- sprintf("%.2f", table$fmi)
  if (!is.null(table$inclusion)) shown$inclusion <- sprintf("%.3f", table$inclusion)
  known <- vapply(table[names(shown)], function(column) !all(is.na(column)), NA)
  shown[known | names(shown) == "mean"]
}
