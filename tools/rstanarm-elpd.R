# Writes the leave-one-out elpd that the tests compare with, from long runs of rstanarm.
# Run it from the project's root.

library(rstanarm)
source("tests/testthat/fixtures/elpd-models.R")

elpd <- function(model, arguments) {
  settings <- list(iter = 6000, warmup = 1000, seed = 1, refresh = 0)
  fit <- do.call(rstanarm::stan_glm, c(arguments, settings))
  result <- loo::loo(fit)
  values <- c(
    elpd = result$estimates["elpd_loo", "Estimate"],
    error = elpd_error(log_lik(fit)), # nolint: object_usage_linter.
    se = result$estimates["elpd_loo", "SE"], largest_k = max(loo::pareto_k_values(result))
  )
  data.frame(model, rows = nrow(result$pointwise), t(round(values, 4)), y = attr(result, "yhash"))
}

reference <- do.call(rbind, Map(elpd, names(elpd_models), elpd_models))
utils::write.csv(reference, "tests/testthat/fixtures/rstanarm-elpd.csv", row.names = FALSE)
