# Autocorrelated draws with ties, heavy tails, atoms or chains that disagree, at any scale.
awkward_draws <- function(rows, chains, slow = stats::runif(1, -0.6, 0.99)) {
  values <- matrix(stats::filter(stats::rnorm(rows * chains), slow, "recursive"), rows)
  values <- values + stats::rnorm(chains)[col(values)] * sample(c(0, 0, 1), 1)
  values <- switch(sample(6, 1),
    values,
    round(values),
    sinh(3 * values),
    pmax(values, 0),
    1e6 + values,
    sign(values) * 2^round(3 * values)
  )
  values * 10^sample(c(-9, 0, 9), 1)
}

posterior_table <- function(values, probs) {
  suppressWarnings(c(
    mean(values), stats::sd(values), stats::quantile(values, probs), posterior::ess_mean(values),
    posterior::rhat(values), posterior::ess_bulk(values), posterior::ess_quantile(values)
  ))
}

expect_as_in_posterior <- function(values, probs = c(0, 0.025, 0.5, 0.9, 1)) {
  source <- new_source(array(values, c(dim(values), 1)), 1)
  theirs <- unname(posterior_table(values, probs))
  ours <- as.vector(summarise_source(source, probs, ncol(values)))
  expect_identical(is.na(ours), is.na(theirs))
  # A mean can cancel to zero, so its error is judged beside the size of its terms.
  expect_lt(abs(ours[1] - theirs[1]), 1e-13 * mean(abs(values)))
  expect_lt(max(abs(ours - theirs)[-1] / (abs(theirs[-1]) + 1e-300), na.rm = TRUE), 1e-6)
  quantiles <- theirs[2 + seq_along(probs)]
  expect_equal(drop(source_quantiles(source, probs)), quantiles, tolerance = 1e-14)
}

test_that("summaries and diagnostics are those of the posterior package, on every back end", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for (trial in 1:80) {
      values <- awkward_draws(sample(c(8, 9, 13, 50, 101, 1200), 1), sample(5, 1))
      if (mean(values != 0) > 0.02) expect_as_in_posterior(values)
    }
  })
})

test_that("long chains that hardly mix have the same diagnostics too", {
  withr::local_seed(2)
  for (chains in 1:3) {
    walk <- apply(matrix(stats::rnorm(9001 * chains), 9001), 2, cumsum)
    expect_lt(posterior::ess_bulk(walk), 20)
    expect_as_in_posterior(walk)
  }
})

test_that("values of any size are put in order", {
  withr::local_seed(3)
  cases <- list(
    2^-(0:1070), c(stats::rnorm(3000), -1e308, 1e308), c(stats::rnorm(99), Inf, -Inf),
    stats::rcauchy(5000)^3, 5e-324 * (1:200), 1 + 2^-52 * (1:3000), 7
  )
  for (values in cases) {
    probs <- c(0:40 / 40, 0.001)
    source <- new_source(array(values[sample.int(length(values))], c(length(values), 1, 1)), 1)
    expected <- stats::quantile(values, probs, names = FALSE)
    expect_true(all(abs(source_quantiles(source, probs) - expected) <= 4e-16 * abs(expected),
      na.rm = TRUE
    ))
    expect_equal(drop(source_quantiles(source, probs)), expected)
  }
})

test_that("constant, missing and infinite draws have no diagnostics", {
  draws <- array(c(rep(0.1, 40), NA, 1:39, Inf, 1:39, rep(0, 40)), c(20, 2, 4))
  table <- summarise_source(new_source(draws, 1:4), 0.5, chains = 2)
  expected <- cbind(mean = c(0.1, NA, Inf, 0), sd = c(0, NA, NA, 0), q50 = c(0.1, NA, 20.5, 0))
  expect_identical(table[, 1:3], expected)
  expect_true(all(is.na(table[, -(1:3)])))
})

test_that("results depend on neither the threads nor the blocks", {
  fit <- without_notes(pdmp_glm(breaks ~ wool * tension, negative_binomial(), warpbreaks, seed = 1))
  results <- function() {
    rows <- outcome_rows(regression_of(fit), NULL)
    list(
      summary(fit), predict(fit, type = "response", interval = "credible"),
      with_seed(1, source_draws(prediction_source(fit, rows, "outcome", NULL, "")))
    )
  }
  expect_identical(withr::with_options(list(mc.cores = 2), results()), results())
  rows <- c(50, 3, 7)
  expect_identical(
    predict(fit, warpbreaks[rows, ], draws = TRUE), predict(fit, draws = TRUE)[, rows]
  )
})

test_that("the check at the end of a run has the verdict of summary()", {
  withr::local_seed(4)
  verdicts <- vapply(1:150, function(trial) {
    draws <- awkward_draws(sample(c(500, 3000), 1), 4, slow = 1 - 10^stats::runif(1, -2.3, 0))
    draws <- array(draws, c(dim(draws), 1))
    fails <- function(mixing) isTRUE(mixing$ess < 200) || isTRUE(mixing$rhat > most_rhat)
    exact <- exact_mixing(draws, 1)
    if (fails(exact)) expect_identical(screened_mixing(draws), exact)
    c(fails(exact), fails(screened_mixing(draws)))
  }, c(NA, NA))
  expect_identical(verdicts[2, ], verdicts[1, ])
  expect_gt(min(table(verdicts[1, ])), 30)
})
