# The models of imputed data sets are read as one, from the frame in which R/formula-imputed.R
# stacks their rows, and so differ in nothing but those rows. That one model counts its `data_sets`.

# The model of data set k alone.
data_set_model <- function(model, k) {
  if (is.null(model[["data_sets"]])) {
    return(model)
  }
  count <- length(model$response) / model$data_sets
  at <- as.integer((k - 1) * count) + seq_len(count)
  take <- function(fields, names) {
    names <- Filter(function(name) !is.null(fields[[name]]), names)
    replace(fields, names, lapply(fields[names], take_rows, at))
  }
  model$data_sets <- NULL
  model$response_form <- take(model$response_form, "trials")
  model$predictors <- lapply(model$predictors, function(predictor) {
    predictor$terms <- lapply(predictor$terms, function(term) {
      if (has_effects(term)) term$rows <- take(term$rows, c("index", "values"))
      take(term, "stratum")
    })
    take(predictor, c("design", "offset"))
  })
  take(model, c(outcome_fields, "weights"))
}
