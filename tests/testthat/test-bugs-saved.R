# Fits of models in the BUGS language, as the first release with them saved them.

source(test_path("fixtures", "bugs-models.R"), local = TRUE)

test_that("saved fits keep their densities and summaries, and continue in their posteriors", {
  saved <- readRDS(test_path("fixtures", "format-2-bugs.rds"))
  for (name in names(saved_bugs_models)) {
    fit <- saved[[name]]$fit
    expect_equal(observe_bugs_fit(fit), saved[[name]]$seen, tolerance = 1e-8, label = name)
    expect_output(print(fit), "BUGS")
    model <- saved_bugs_models[[name]]
    later <- quietly(pdmp_continue(fit, 3000))
    fresh <- quietly(pdmp_model(model$code, model$data, iter = 3000, seed = 2))
    for (variable in utils::head(fit$keep$names, 6)) {
      draws <- draws_of(fresh, variable)
      expect_mean(draws_of(later, variable), mean(draws), posterior::mcse_mean(draws), variable)
    }
  }
})
