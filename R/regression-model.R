# A regression's model is plain data, and never changes. A plan (R/plan.R) says how to compute it.
# It has
#   family, link, settings   which pick its family's record (R/family.R)
#   formulas                 the code of those that the user gave its other parameters, if any
#   response, weights        with other `outcome_fields`, any `categories` or `strata`, and the
#                            `weighting`
#   response_form            what those numbers stand for
#   row_names, na_action     of the rows that it fits
#   reader                   of the variables of new rows (R/formula-reader.R)
#   predictors               one for each of the family's `parameters` (R/regression-predictor.R)
#   written                  the terms of the model's formula, if the first predictor has its own
#   variables                the table of their names and roles (R/regression-variables.R)
#   and the other priors and bounds of R/regression-priors.R.

# The `models` and the `data` for their fits to keep, with one of each for each data set, and the
# variables that were `imputed`. `arguments` is the frame of a call with those of target_glm().
read_regression <- function(arguments, caller) {
  formulas <- read_formulas(arguments, caller)
  given_family <- read_family(arguments, caller, formulas$family)
  family <- check_family(given_family)
  sets <- read_data_sets(arguments, formulas)
  if (gives_known_sd(arguments, names(sets[[1]]), environment(formulas$main))) {
    family <- with_known_sd(family)
  }
  priors <- read_priors(arguments, caller, family)
  prior_only <- check_flag(arguments$prior_only, "prior_only")
  # Where the parameters are categories, only the response can tell their names.
  if (is.null(family_record(family)$for_categories)) with_formulas(family, formulas$others)
  parts <- predictor_formulas(formulas, family)
  data <- read_rows(parts, family, sets, arguments, caller)
  model <- with_formulas(c(family, data$outcome), formulas$others)
  check_category_count(given_family, model[["categories"]])
  check_same_links(given_family, family_record(model)$parameters[-1])
  model <- c(model, read_predictors(parts, data, model, arguments), list(
    row_names = .row_names_info(data$each[[1]]$frame, 0L),
    na_action = attr(data$frame, "na.action"), reader = model_reader(data)
  ))
  model$data_sets <- attr(data$whole, "data_sets")
  model <- c(model, stratified(all_terms(model$predictors))[c("stratum", "strata")])
  model$weighting <- read_weighting(arguments$precision_weights, data_set_model(model, 1))
  model <- with_priors(model, priors)
  model$bounds <- list(
    lower = coefficient_bounds(arguments$lower, "lower", model, -Inf),
    upper = coefficient_bounds(arguments$upper, "upper", model, Inf)
  )
  if (prior_only) model <- without_likelihood(model)
  list(
    models = lapply(seq_along(sets), data_set_model, model = model),
    data = lapply(data$each, function(own) kept_data(own$input, own$frame, model$reader$extracted)),
    imputed = attr(data$whole, "imputed")
  )
}

read_data_sets <- function(arguments, formulas) {
  extras <- lapply(row_arguments, given_expression, arguments = arguments)
  codes <- c(formulas$main, formulas$others, Filter(is.language, extras))
  data_sets(if (is_given(arguments, "data")) arguments$data, unlist(lapply(codes, all.vars)))
}

# `bundled` is any that came with the formulas.
read_family <- function(arguments, caller, bundled) {
  if (is.null(bundled)) {
    return(as_family_object(argument_value(arguments, "family", caller)))
  }
  if (is_given(arguments, "family")) {
    keys <- lapply(list(bundled, argument_value(arguments, "family", caller)), check_family)
    if (!identical(keys[[1]], keys[[2]])) abort("`family` and that of bf() differ. Give only one.")
  }
  bundled
}

# A wrapper may pass on a NULL of its own.
gives_known_sd <- function(arguments, columns, scope) {
  code <- given_expression(arguments, "known_sd")
  if (is.name(code) && !as.character(code) %in% columns) {
    code <- get0(as.character(code), scope %||% globalenv(), ifnotfound = code)
  }
  !is.null(code)
}

with_known_sd <- function(family) {
  family$family <- family_record(family)$with_known_sd %||% abort(
    "`known_sd` needs the Gaussian family. In another, a parameter can be in proportion to a ",
    "known value, as in sigma ~ offset(log(s))."
  )
  family
}

# The variables of all predictors are read together, so that they lose the same rows. Returns the
# `input` of read_input(), the frame of the `whole`, the `outcome`, and the `contrasts`. Its `frame`
# has the terms of the first predictor, with the `shared` variables of all others beside them.
# Of several `sets` of data, the input is the first's, and `each` has what read_frames() gives.
read_rows <- function(formulas, family, sets, arguments, caller) {
  record <- family_record(family)
  needed <- \(field) do.call(c, unname(lapply(formulas, \(own) spec_parts(own$specs, field))))
  later <- do.call(c, unname(lapply(formulas[-1], fixed_variables)))
  shared <- c(needed("variables"), later)
  own <- needed("own_variables")
  labels <- needed("labels")
  first <- formulas[[1]]$fixed
  read <- function(set) {
    read_input(with_variables(first, c(shared, own)), labels, set, arguments, needed("objects"))
  }
  na_action <- read_na_action(arguments, caller)
  each <- read_frames(sets, read, record$takes_censoring, na_action)
  input <- each[[1]]$input
  surv <- each[[1]]$surv
  fixed <- with_unused_variables(first, c(shared, needed("listed")), input$data)
  whole <- stacked_frame(each)
  frame_for <- function(formula) {
    if (length(c(shared, own, labels)) == 0) {
      return(whole)
    }
    part_of_frame(whole, input, formula[[3]], extras = paste0("(", row_values, ")"))
  }
  frame <- frame_for(fixed$formula)
  # A vector takes the place of an intercept, but factors are coded as they would be beside one.
  if (!is.null(record$vector)) attr(attr(frame, "terms"), "intercept") <- 1L # nolint
  predictors <- frame_for(with_variables(fixed$formula, c(own, later)))
  mistaken <- warn_of_numbers_as_text(predictors, input$extras, input$mask)
  if (nrow(frame) == 0) refuse_empty_frame(frame)
  if (length(each) == 1) check_finite_columns(whole)
  check_numeric_columns(frame, input)
  if (!is.null(surv)) {
    terms <- attr(frame, "terms")
    used <- c(match(used_in_terms(frame), names(frame)), attr(terms, "offset"))
    warn_of_outcome_in(c(term_variables(terms)[used], shared, own, labels), surv$code, input$mask)
  }
  outcome <- read_outcome(frame, family, input, surv)
  contrasts <- check_contrasts(arguments$contrasts, frame, names(input$data))
  check_design_size(frame, attr(frame, "terms"), contrasts, "Use fewer columns or rows")
  check_levels(predictors, contrasts, mistaken, one_is_enough = rows_hold_counts(outcome, record))
  list(
    input = input, whole = whole, frame = frame, outcome = outcome, contrasts = contrasts,
    shared = shared, labels = labels, first_code = fixed$code %||% attr(frame, "terms")[[3]],
    open = open_factors(needed("open_variables"), shared, frame), each = each
  )
}

# Of the variables that some terms leave `open` to new levels, those that no other term uses.
open_factors <- function(open, shared, frame) {
  names <- vapply(open, deparse1, "")
  uses <- if (length(open) > 0) c(vapply(shared, deparse1, ""), used_in_terms(frame))
  Filter(function(name) sum(uses == name) == sum(names == name), unique(names))
}

# A formula keeps a variable that is added to it and taken away. `code` is what it had before.
with_unused_variables <- function(formula, variables, data) {
  if (length(variables) == 0) {
    return(list(formula = formula))
  }
  terms <- with_context("`formula` is not valid: ", stats::terms(formula, data = data))
  for (code in setdiff(variables, term_variables(terms))) {
    formula <- with_right_side(formula, call("-", call("+", formula[[3]], code), code))
  }
  list(formula = formula, code = terms[[3]])
}

read_outcome <- function(frame, family, input, surv) {
  as_given <- function() quiet_value(attr(frame, "terms")[[2]], input$mask)
  outcome <- read_response(frame, family, as_given)
  record <- family_record(family)
  if (record$has_known_sd) outcome$known_sd <- read_known_sd(frame$`(known_sd)`, row.names(frame))
  meaning <- response_meaning(frame, outcome, record$has_cutpoints, surv, as_given)
  form <- c(response_form(frame, family), meaning)
  if (count_rows(outcome) == 0) abort("No rows are left to fit: all `weights` or trials are 0.")
  record$check_data(family_data(outcome), response_refusal(frame))
  c(outcome, list(response_form = form))
}

# Whether a row may stand for so many events that a coefficient of its own is well determined.
rows_hold_counts <- function(outcome, record) {
  length(c(record$auxiliary, record$parameters)) == 1 && is.null(record$vector) &&
    (!record$has_trials && !record$has_categories || !is.null(outcome$weights))
}

model_reader <- function(data) {
  frame <- data$frame
  reader <- new_reader(frame, data$input, data$input$extras)
  reader$levels <- stats::.getXlevels(attr(frame, "terms"), frame)
  if (length(data$open) > 0) reader$open <- data$open
  listed <- intersect(names(frame)[-1], vapply(data$labels, deparse1, ""))
  if (length(listed) > 0) {
    reader$idle <- setdiff(listed, c(used_in_terms(frame), vapply(data$shared, deparse1, "")))
  }
  reader
}

coefficient_bounds <- function(bounds, argument, model, none) {
  if (length(bounds) > 1 && is.null(names(bounds))) {
    reject_argument(argument, "one number, or numbers named after coefficients", bounds)
  }
  if (!is.null(bounds) && length(main_parameters(model)) > 1) {
    abort("`", argument, "` cannot bound the coefficients of several categories. Use `prior`.")
  }
  values <- per_variable(bounds %||% none, argument, model$variables$name, none)
  if (is.null(names(bounds))) values[model$variables$role != "slope"] <- none
  values
}
