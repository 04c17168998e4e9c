#' Simulate responses from a fit
#'
#' Each simulation is a new response for every row, at one draw of the parameters that is picked at
#' random. So the simulations come from the posterior predictive distribution, and include the
#' uncertainty of the parameters, which those of [stats::glm()] leave out. A fit with
#' `prior_only = TRUE` gives the prior predictive distribution.
#'
#' @section Groups:
#' By default each group keeps its effects, so a simulation is new data on the same groups. That is
#' also what `posterior_predict()` does, and DHARMa since its version 0.5.
#'
#' The terms that `re.form` leaves out get new effects in each simulation, drawn from the population
#' of levels. So `re.form = NA` simulates a new study with as many groups, which is the default of
#' lme4. It has lme4's meaning here, whereas in [predict.pdmp_glm()] it sets the effects to 0.
#' Smooths and Gaussian processes always keep their fitted curves. Effects that are linked by
#' kinship, time or a map cannot be drawn anew.
#'
#' @section Times:
#' A model of times says nothing of when follow-up ends, so **no simulated time is censored**.
#' Compare the simulations with the data through their Kaplan-Meier curves, and not their means or
#' histograms. Under `Surv(start, stop, event)`, a fitted row has its event after its `start`.
#'
#' @param object A fit from [pdmp_glm()] or [pdmp_model()].
#' @param nsim The number of simulations, up to that of the stored draws.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the
#'   simulations follow [set.seed()].
#' @param ... Not used.
#' @param newdata A data frame with the predictors, the grouping factors and the variables of any
#'   offset. The default is the rows that were fitted.
#' @param re.form The group terms that keep their effects: `NULL` for all, `NA` or `~ 0` for none,
#'   or a formula of some, such as `~ (1 | school)`.
#' @param same_draw Whether all simulations share one draw of the parameters. See [pdmp_residuals]
#'   for its use.
#' @param variable For a fit from [pdmp_model()], the names of observed variables. The default is
#'   all. See [posterior_predict.pdmp_model()] for how they are drawn.
#' @inheritParams posterior_predict.pdmp_glm
#' @return A data frame with a row for each row of data or observed node, and the columns `sim_1`,
#'   `sim_2` and so on. Its attribute `"seed"` is as [stats::simulate()] describes it.
#'
#'   A column has the form of the model's response: numbers, logicals, a factor, proportions of the
#'   trials, a matrix of successes and failures or of the counts of categories, or a `Surv()`. For a
#'   response such as `log(y)` it is on that scale. A row that `weights` count several times gets
#'   one response.
#' @seealso [posterior_predict.pdmp_glm()] for the same as a matrix of numbers, [pdmp_residuals]
#' @examples
#' fit <- pdmp_glm(weight ~ Time + (Time | Chick), data = ChickWeight, seed = 1)
#' head(simulate(fit, nsim = 3, seed = 1)) # the same chicks again
#' head(simulate(fit, nsim = 3, seed = 1, re.form = NA)) # new chicks
#' @importFrom stats simulate
#' @export
simulate.pdmp_glm <- function(object, nsim = 1, seed = NULL, ..., newdata = NULL,
                              re.form = NULL, # nolint: object_name_linter.
                              trials = NULL, weights = NULL, offset = NULL, same_draw = FALSE) {
  check_no_dots(...)
  fit <- check_stored(object, "simulate()")
  model <- fit$target$model
  if (is.null(newdata)) check_same_in_data_sets(fit, c("trials", "entry"), "simulate()")
  rows <- outcome_rows(model, newdata, trials, weights, offset = offset)
  rows <- with_new_groups(rows, model, re.form)
  at <- shown_rows(rows)
  simulation_frame(seed, names(at), {
    outcomes <- simulated_outcomes(fit, rows, at, nsim, same_draw, "simulate()")
    lapply(asplit(outcomes, 1), as_response, model, rows$trials[at], rows[["entry"]][at])
  })
}

# What stats::simulate() promises. The `columns` are evaluated only once the seed is set.
simulation_frame <- function(seed, names, columns) {
  local_seed(seed)
  if (is.null(random_stream())) stats::runif(1)
  state <- if (is.null(seed)) random_stream() else structure(seed, kind = as.list(RNGkind()))
  structure(columns,
    names = paste0("sim_", seq_along(columns)), row.names = names, class = "data.frame",
    seed = state
  )
}

# The `rows`, in which all levels are new for the terms that `re_form` leaves out.
with_new_groups <- function(rows, model, re_form) {
  chosen <- chosen_columns(all_terms(model$predictors), re_form)
  renew <- function(own) {
    term <- own$term
    kept <- own$columns[chosen[[term$place]]]
    if (length(kept) == length(own$columns)) {
      return(own)
    }
    if (length(kept) > 0) {
      abort("`re.form` must keep all effects of a term of `", term$label, "`, or none of them.")
    }
    if (!has_independent_levels(term)) {
      abort(
        "The effects of `", term$label, "` are linked, and cannot be drawn anew. Keep that term ",
        "in `re.form`."
      )
    }
    replace(own, "index", list(own$index + length(variables_of(model, "effect", term))))
  }
  rows$predictors <- lapply(rows$predictors, function(predictor) {
    replace(predictor, "effects", list(lapply(predictor$effects, renew)))
  })
  rows
}

# Simulation x row, as posterior_predict() gives them, and so with a last dimension for any counts
# of categories.
simulated_outcomes <- function(fit, rows, at, nsim, same_draw, user) {
  model <- fit$target$model
  total <- count_draws(fit)
  # A source takes as many draws as are stored to be all of them.
  nsim <- check_count(nsim, "nsim", upper = total - check_flag(same_draw, "same_draw"))
  used <- if (same_draw) rep(sample.int(total, 1), nsim) else sample.int(total, nsim)
  quantity <- if (has_category_counts(model)) "counts" else "outcome"
  if (!is.null(rows[["entry"]])) {
    rows <- surviving_until(rows, rows$entry)
    quantity <- "later_outcome"
  }
  source <- prediction_source(fit, rows, quantity, nsim, user, at, sort(used))
  outcomes <- type_draws(
    if (quantity == "counts") list(source) else source, "The simulations", "Ask for fewer."
  )
  outcomes[] <- matrix(outcomes, nsim)[rank(used, ties.method = "first"), ]
  outcomes
}

# One simulation, in the form that the response had in the data.
as_response <- function(outcomes, model, trials, entry) {
  if (has_category_counts(model)) {
    return(`rownames<-`(outcomes, NULL))
  }
  y <- as.vector(outcomes)
  if (has_categories(model)) {
    labels <- model$categories[y]
    is_coded <- response_class(model) == "numeric"
    is_ordered <- !is_unordered(model)
    if (is_coded) as.double(labels) else factor(labels, model$categories, ordered = is_ordered)
  } else if (is_proportion(model)) {
    as_binomial_response(y, model, trials)
  } else if (has_count_columns(model)) {
    events <- rep(1, length(y))
    if (is.null(entry)) survival::Surv(y, events) else survival::Surv(entry, y, events)
  } else {
    y
  }
}

as_binomial_response <- function(successes, model, trials) {
  levels <- model$response_form$levels
  if (has_count_columns(model)) {
    code <- response_code(model)
    counts <- cbind(successes, trials - successes, deparse.level = 0)
    if (function_name(code) == "cbind" && length(code) == 3) colnames(counts) <- bound_names(code)
    counts
  } else if (!is.null(levels)) {
    factor(levels[successes + 1], levels)
  } else if (response_class(model) == "logical") {
    successes == 1
  } else {
    successes / trials
  }
}

# Those that a call of cbind() gives its columns.
bound_names <- function(code) {
  parts <- as.list(code)[-1]
  given <- names(parts) %||% character(length(parts))
  ifelse(nzchar(given) | !vapply(parts, is.name, NA), given, as.character(parts))
}
