# With `prior_only = TRUE` a model keeps its rows, for its predictions and for the scales of its
# priors, but they have no weight in the likelihood.

without_likelihood <- function(model) {
  scales <- vapply(model$auxiliary_priors, typical_auxiliary, 0)
  flat <- model$coefficient_names[model$prior$precision == 0]
  flat <- c(flat, auxiliary_names(model)[c(scales == Inf, model[["vector"]]$prior$precision == 0)])
  if (length(flat) > 0) {
    abort("`prior_only = TRUE` needs proper priors, but that of ", quote_names(flat), " is flat.")
  }
  replace(model, "prior_only", TRUE)
}

# In the sampler's coordinates.
prior_center <- function(model) {
  center <- numeric(sum(block_sizes(model)))
  center[parameter_block(model, "coefficients")] <- model$prior$mean
  center[parameter_block(model, "auxiliary")] <-
    c(log(vapply(model$auxiliary_priors, typical_auxiliary, 0)), vector_start(model))
  center
}
