# Writes the posterior moments that the tests compare with, from long runs of rstanarm.
# Run it from the project's root.

library(rstanarm)
source("tests/testthat/fixtures/rstanarm-models.R")

moments <- function(model, arguments) {
  settings <- list(iter = 11000, warmup = 1000, seed = 1, refresh = 0, adapt_delta = 0.99)
  draws <- as.array(do.call(rstanarm::stan_glm, c(arguments, settings)))
  table <- t(apply(draws, 3, function(values) {
    squares <- (values - mean(values))^2
    c(
      mean = mean(values), mean_error = posterior::mcse_mean(values),
      variance = mean(squares), variance_error = posterior::mcse_mean(squares)
    )
  }))
  data.frame(model, variable = rownames(table), signif(table, 6))
}

reference <- do.call(rbind, Map(moments, names(rstanarm_models), rstanarm_models))
utils::write.csv(reference, "tests/testthat/fixtures/rstanarm.csv", row.names = FALSE)
