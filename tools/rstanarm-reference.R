# Writes the posterior moments that the tests compare with, from long runs of rstanarm. Run it from
# the project's root, with "plain" or "multilevel" to write only one of the two files.

library(rstanarm)
source("bench/measure.R")
source("tests/testthat/fixtures/rstanarm-models.R")

moments <- function(model, arguments, fit, draws) {
  settings <- list(iter = 1000 + draws, warmup = 1000, seed = 1, refresh = 0, adapt_delta = 0.99)
  draws <- as.array(do.call(fit, c(arguments, settings)))
  table <- t(apply(draws, 3, function(values) {
    squares <- (values - mean(values))^2
    c(
      mean = mean(values), mean_error = posterior::mcse_mean(values),
      variance = mean(squares), variance_error = posterior::mcse_mean(squares)
    )
  }))
  data.frame(model, variable = rownames(table), signif(table, 6))
}

write_reference <- function(models, file, ...) {
  reference <- do.call(rbind, Map(moments, names(models), models, MoreArgs = list(...)))
  utils::write.csv(reference, file.path("tests/testthat/fixtures", file), row.names = FALSE)
}

if (wanted("plain")) write_reference(rstanarm_models, "rstanarm.csv", stan_glm, 10000)
if (wanted("multilevel")) {
  write_reference(rstanarm_multilevel_models, "rstanarm-multilevel.csv", stan_glmer, 5000)
}
