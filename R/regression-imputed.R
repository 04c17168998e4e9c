# The models of imputed data sets. They are read as one, from the frame in which
# R/formula-imputed.R stacks their rows, and so differ in nothing but those rows.

# A model for each of the data sets whose `frames` were stacked.
split_model <- function(model, frames) {
  if (length(frames) == 1) {
    return(list(model))
  }
  count <- nrow(frames[[1]])
  model$row_names <- .row_names_info(frames[[1]], 0L)
  model$data_sets <- NULL
  lapply(seq_along(frames), function(k) model_of_rows(model, (k - 1) * count + seq_len(count)))
}

model_of_rows <- function(model, at) {
  take <- function(fields, names) {
    names <- Filter(function(name) !is.null(fields[[name]]), names)
    replace(fields, names, lapply(fields[names], take_rows, at))
  }
  model <- take(model, c(outcome_fields, "weights"))
  model$response_form <- take(model$response_form, "trials")
  model$predictors <- lapply(model$predictors, function(predictor) {
    predictor$terms <- lapply(predictor$terms, function(term) {
      if (has_effects(term)) term$rows <- take(term$rows, c("index", "values"))
      take(term, "stratum")
    })
    take(predictor, c("design", "offset"))
  })
  model
}
