# A model's priors as tables, in the user's variables.

prior_tables <- function(target) {
  model <- target$model
  first <- model$predictors[[1]]
  table_of <- function(own) {
    coefficient_table(own, paste0(own$terms[[1]]$prefix, own$names, recycle0 = TRUE))
  }
  main <- main_parameters(model)
  coefficients <- do.call(rbind, lapply(unname(model$predictors[main]), table_of))
  if (has_atoms(target)) {
    odds <- target$constraints$rate[seq_along(first$names)] * coefficients$scale /
      standard_density(coefficients$location / coefficients$scale, first$prior$df)
    coefficients$inclusion <- 1 / (1 + 1 / odds)
  }
  is_intercept <- unlist(lapply(model$predictors[main], function(own) {
    seq_along(own$names) <= own$intercept
  }))
  horseshoe <- model[["horseshoe"]]
  if (!is.null(horseshoe)) coefficients$dist[first$slopes] <- "horseshoe"
  vector <- model_vector(model)
  later <- model$predictors[-main]
  others <- c(
    if (!is.null(vector)) {
      table <- coefficient_table(list(prior = vector$prior, scale = 1), vector$names)
      stats::setNames(list(table), paste0("prior_", family_record(model)$vector$field))
    },
    stats::setNames(lapply(later, table_of), sprintf("prior_%s", names(later))),
    if (!is.null(horseshoe)) list(prior_horseshoe = data.frame(horseshoe[1:5], row.names = ""))
  )
  covariances <- lapply(terms_with(model, has_covariance), function(term) {
    data.frame(factor = term$label, term$prior)
  })
  auxiliary <- Map(auxiliary_table, model$auxiliary_priors, auxiliary_names(model))
  c(list(
    prior_intercept = if (any(is_intercept)) coefficients[is_intercept, 1:4],
    prior = if (!all(is_intercept)) coefficients[!is_intercept, ],
    prior_aux = do.call(rbind, auxiliary), prior_covariance = do.call(rbind, covariances)
  ), others, structure_table(model))
}

# The priors of hyperparameters beyond covariances, as a table in a list, if there are any.
structure_table <- function(model) {
  priors <- unlist(lapply(terms_with(model, has_effects), function(term) {
    own <- term_type(term)$priors(term)
    if (length(own) > 0) stats::setNames(own, paste0(term$prefix, names(own)))
  }))
  if (length(priors) > 0) {
    list(prior_structure = data.frame(prior = priors, row.names = make.unique(names(priors))))
  }
}

coefficient_table <- function(predictor, names) {
  prior <- predictor$prior
  student_table(prior$mean / predictor$scale, prior$precision * predictor$scale^2, prior$df, names)
}

student_table <- function(mean, precision, df, names) {
  dist <- ifelse(precision == 0, "flat", ifelse(df == Inf, "normal", "student_t"))
  dist[df == laplace_df] <- "laplace"
  df[df == laplace_df] <- NA
  names <- make.unique(as.character(names))
  data.frame(dist, df, location = mean, scale = precision^-0.5, row.names = names)
}

auxiliary_table <- function(prior, name) {
  if (!is.null(prior$student)) {
    return(student_table(prior$student[1], prior$student[2], prior$student[3], name))
  }
  dist <- if (prior$shape != 1) "gamma" else if (prior$rate > 0) "exponential" else "flat"
  data.frame(dist, df = NA_real_, location = NA_real_, scale = 1 / prior$rate, row.names = name)
}
