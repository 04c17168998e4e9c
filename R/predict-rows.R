# The rows to predict. They have their `names`, any `na_action` or `stratum`, and for each of the
# model's `predictors` a `design`, an `offset` and the `effects` of its terms. Each of those has the
# `term` itself, the `index` and `values` of the `columns` that `re.form` chooses, and anything
# `unseen` (see R/term.R).

regression_of <- function(fit, name = "object") check_fit(fit, name)$target$model

# `newdata` is NULL for the fitted rows. An `offset` takes the place of the main formula's. The
# rows of `newdata` also have the `data` as they were read, and the others how they were chosen
# `as_fitted`.
predicted_rows <- function(model, newdata = NULL, re_form = NULL, offset = NULL) {
  chosen <- chosen_columns(all_terms(model$predictors), re_form)
  if (is.null(newdata)) {
    rows <- list(names = fitted_names(model), na_action = model$na_action)
    rows$as_fitted <- list(re_form = re_form)
    new <- NULL
  } else {
    reader <- if (is.null(offset)) model$reader else without_offset(model$reader, newdata)
    read <- read_newdata(reader, newdata)
    new <- list(frame = new_frame(reader, read), data = newdata)
    rows <- list(names = row.names(new$frame), data = read)
  }
  rows$predictors <- lapply(model$predictors, predictor_rows, new, chosen)
  rows$stratum <- rows$predictors[[1]][["stratum"]]
  for (k in if (!is.null(offset)) main_predictors(model)) {
    rows$predictors[[k]]$offset <- per_new_row(offset, "offset", length(rows$names))
  }
  rows
}

predictor_rows <- function(predictor, new, chosen) {
  terms <- Filter(function(term) length(chosen[[term$place]]) > 0, predictor$terms)
  parts <- terms
  if (!is.null(new)) {
    parts <- lapply(terms, function(term) term_type(term)$new_rows(term, new))
    predictor$design <- bind_designs(parts)
    predictor["offset"] <- list(sum_offsets(new$frame, predictor$offsets))
  }
  effects <- Map(function(term, part) {
    columns <- seq_len(ncol(part$rows$values))[chosen[[term$place]]]
    rows <- part$rows
    if (length(columns) < ncol(rows$values)) rows <- lapply(rows, \(x) x[, columns, drop = FALSE])
    c(rows, list(term = term, columns = columns, unseen = part[["unseen"]]))
  }, Filter(has_effects, terms), Filter(has_effects, parts))
  c(predictor[c("design", "offset")], list(effects = effects), stratified(parts)["stratum"])
}

per_new_row <- function(values, name, count) {
  values <- plain_numbers(values)
  if (!is.numeric(values) || !length(values) %in% c(1, count)) {
    reject_argument(name, "one number, or one for each row to predict", values)
  }
  rep_len(as.double(values), count)
}

# The positions of the rows, under their names. Under na.exclude() a dropped row is there as NA.
shown_rows <- function(rows) {
  stats::napredict(rows$na_action, stats::setNames(seq_along(rows$names), rows$names))
}

refuse_new_levels <- function(model, rows) {
  for (own in do.call(c, lapply(unname(rows$predictors), `[[`, "effects"))) {
    is_new <- own$index > length(variables_of(model, "effect", own$term))
    if (!is.null(own[["unseen"]])) is_new <- own$unseen[["has_new_levels"]]
    if (any(is_new, na.rm = TRUE)) {
      refuse_newdata("`", own$term$name, "` has a new level, and `allow.new.levels` is FALSE.")
    }
  }
}
