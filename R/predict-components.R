# A regression as packages that report models see it: in *components*, each with its formulas and
# its parameters. The main coefficients are "conditional", those of excess zeros "zero_inflated",
# and any other component has the name of its parameter, such as "sigma".

predictor_components <- function(model) {
  names <- replace(names(model$predictors), main_parameters(model), "conditional")
  replace(names, names == "zero", "zero_inflated")
}

# Of the family's positive parameters, with or without a formula.
positive_names <- function(model) family_record(model)$positives

has_excess_zeros <- function(model) "zero_inflated" %in% predictor_components(model)

# For the main formula and then each other, the code of its `fixed` side and of its `bars`, as in
# x | g, and its terms with levels as they were `written`. Smooths are on the fixed side, and so is
# an offset that was an argument.
formula_parts <- function(model) {
  parts <- function(predictor) {
    grouped <- unname(Filter(has_levels, predictor$terms))
    types <- unique(vapply(grouped, `[[`, "", "type"))
    codes <- function(types) do.call(c, unname(predictor$written[types]))
    list(
      fixed = sum_of(codes(setdiff(names(predictor$written), types))),
      bars = lapply(grouped, term_bar), written = codes(types)
    )
  }
  at <- main_predictors(model)
  main <- if (length(at) > 0) parts(model$predictors[[at[1]]]) else list(fixed = 1)
  offset <- model$reader$offset_call
  if (is.language(offset)) main$fixed <- bquote(.(main$fixed) + offset(.(offset)))
  own <- setdiff(seq_along(model$predictors), at)
  # Categories share a component, so their own formulas keep their names.
  names <- if (is_unordered(model)) names(model$predictors) else predictor_components(model)
  c(list(conditional = main), stats::setNames(lapply(model$predictors[own], parts), names[own]))
}

term_bar <- function(term) {
  factors <- term_variables(stats::delete.response(term$readers$levels$terms))
  slopes <- lapply(term$readers[names(term$readers) != "levels"], function(own) own$terms[[3]])
  call("|", c(slopes, 1)[[1]], Reduce(function(a, b) call(":", a, b), factors))
}

# The names in some code that are columns of the data, and not constants.
data_names_in <- function(code, model) {
  setdiff(all.vars(code), ls(environment(model_formula(model)), all.names = TRUE))
}

# A `re.form` for those terms with levels whose grouping factors are all among some `names`.
groups_formula <- function(model, names) {
  # A term as it was written may hold several factors, as in (1 | a / b).
  bars <- lapply(terms_with(model, has_independent_levels), \(term) call("(", term_bar(term)))
  codes <- c(bars, unlist(lapply(unname(formula_parts(model)), `[[`, "written")))
  others <- setdiff(grouping_variables(model), names)
  codes <- Filter(function(code) !any(all.vars(code) %in% others), codes)
  stats::as.formula(call("~", sum_of(c(0, codes))), environment(model_formula(model)))
}

# A change of the main formula that leaves its intercept, its offsets and its terms with levels.
null_formula <- function(model) {
  terms <- model$reader$terms
  kept <- c(1, term_variables(terms)[attr(terms, "offset")], formula_parts(model)[[1]]$written)
  stats::as.formula(call("~", quote(.), sum_of(kept)), environment(terms))
}

# Its call, with the family written out.
call_with_family <- function(call, model) `[[<-`(call, "family", family_code(model))

# The variables that the formulas turn into factors, as in factor(x).
factor_variables <- function(model) {
  codes <- term_variables(model$reader$terms)
  unlist(lapply(codes[calls_one_of(codes, c("factor", "as.factor", "ordered"))], all.vars))
}

# The labels of those that took constants from whole columns, as poly() does.
variables_with_constants <- function(model) {
  codes <- term_variables(model$reader$terms)
  is_same <- mapply(identical, as.list(attr(model$reader$terms, "predvars"))[-1], codes)
  vapply(codes[!is_same], deparse1, "")
}

calls_one_of <- function(codes, names) {
  vapply(codes, function(code) is.call(code) && function_name(code) %in% names, NA)
}

# The names of the `predictors` and any `response` that standardising changes. It is refused where
# the coefficients would not then be those of standardised variables.
scalable_variables <- function(model, with_response) {
  terms <- model$reader$terms
  codes <- term_variables(terms)
  is_offset <- calls_one_of(codes, "offset")
  is_number <- grepl("^(numeric|nmatrix)", attr(terms, "dataClasses")[seq_along(codes)])
  with_response <- with_response && response_traits(model)$is_linear
  chosen <- is_number & !is_offset & (seq_along(codes) > 1 | with_response)
  obstacles <- c(
    vapply(Filter(is.call, codes[chosen]), deparse1, ""), model_smooths(model),
    if (with_response) c(if (!is.null(main_offset(model))) "offset", names(known_parameters(model)))
  )
  if (length(obstacles) > 0) {
    abort(
      "Cannot standardise the variables of a model with ", quote_names(obstacles), ". Standardise ",
      "the data yourself, and fit it again."
    )
  }
  names <- vapply(codes[chosen], as.character, "")
  if (with_response) list(response = names[1], predictors = names[-1]) else list(predictors = names)
}

# That of the response as a linear model sees it, or NULL for any other model.
linear_response_sd <- function(fit) {
  if (response_traits(regression_of(fit))$is_linear) {
    models <- data_set_models(check_fit(fit))
    mean(vapply(models, function(own) stats::sd(own$response[(own$weights %||% 1) > 0]), 0))
  }
}

# What a response is, in the properties by which other packages choose their methods.
response_traits <- function(model) {
  record <- family_record(model)
  list(
    is_linear = predictor_parameter(model, 1)$in_response_units,
    is_survival = record$takes_censoring && (has_count_columns(model) || has_baseline(model)),
    is_censored = is_censored(model), is_truncated = has_delayed_entry(model),
    is_meta = record$has_known_sd
  )
}
