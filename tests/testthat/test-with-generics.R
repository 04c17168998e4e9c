fit <- short_glm(mpg ~ wt + qsec, data = mtcars)

test_that("tidy() has broom's columns, for the coefficients", {
  skip_if_not_installed("generics")
  table <- generics::tidy(fit, conf.int = TRUE, conf.level = 0.8)
  draws <- as.matrix(fit)[, 1:3]
  over_draws <- function(...) unname(apply(draws, 2, ...))
  expect_equal(table, tibble::tibble(
    term = colnames(draws), estimate = over_draws(mean), std.error = over_draws(stats::sd),
    conf.low = over_draws(stats::quantile, 0.1), conf.high = over_draws(stats::quantile, 0.9)
  ))
  table[c(2, 4, 5)] <- exp(table[c(2, 4, 5)])
  expect_equal(generics::tidy(fit, TRUE, 0.8, exponentiate = TRUE), table)
  expect_refusal(generics::tidy(fit, TRUE, 95), "`conf.level` must be")

  bare <- short_run(fit$target, keep = FALSE)
  expect_equal(generics::tidy(bare), generics::tidy(fit))
  expect_refusal(generics::tidy(bare, conf.int = TRUE), "needs draws")
  selection <- short_glm(mpg ~ wt + drat, data = mtcars, prior = prior_spike_slab())
  expect_equal(generics::tidy(selection)$inclusion[3], inclusion_probs(selection)[["drat"]])
})

test_that("posterior's and coda's functions take a fit", {
  draws <- posterior::as_draws(fit)
  for (name in c("variables", "nvariables", "niterations", "nchains", "ndraws")) {
    accessor <- getExportedValue("posterior", name)
    expect_equal(accessor(fit), accessor(draws), label = name)
  }
  expect_equal(posterior::summarise_draws(fit), posterior::summarise_draws(draws))
  expect_equal(posterior::rhat(fit)[["wt"]], posterior::rhat(draws_of(fit, "wt")))
  skip_if_not_installed("coda")
  expect_equal(coda::effectiveSize(fit), coda::effectiveSize(as.matrix(fit)))
  expect_equal(rownames(coda::gelman.diag(fit)$psrf), colnames(as.matrix(fit)))
})

test_that("fitting loads none of the packages that have methods", {
  loaded <- in_new_process(function() {
    pdmpsplit::pdmp_glm(dist ~ speed, data = cars, seed = 1)
    loadedNamespaces()
  })
  others <- c("bayesplot", "coda", "digest", "generics", "loo", "posterior", "rstantools", "tibble")
  expect_equal(intersect(loaded, others), character())
})
