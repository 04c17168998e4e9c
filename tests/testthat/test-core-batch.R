# Up to four chains share each pass over a regression's rows, which must change nothing for any.

random_regression <- function(family, ...) {
  rows <- sample(panel_lengths, 1)
  x <- matrix(stats::rnorm(rows * sample(8, 1)), rows)
  data <- list(x = x, y = simulate_response(family, x[, 1] / 2))
  weights <- if (stats::runif(1) < 0.5) stats::runif(rows, 0.5, 2)
  offset <- if (stats::runif(1) < 0.5) stats::rnorm(rows, 0, 0.3)
  weighted_glm(y ~ x, family, data, weights = weights, offset = offset, ...)
}

columns_of <- function(state, chains) {
  lapply(state, function(part) if (is.matrix(part)) part[, chains, drop = FALSE] else part[chains])
}

# The draws and last state of some chains of a fit, when they go on without the others.
continue_chains <- function(fit, chains, cores = 1) {
  fit$state <- columns_of(fit$state, chains)
  fit$draws <- fit$draws[, chains, , drop = FALSE]
  fit$warmup_gradients <- fit$warmup_gradients[chains]
  fit <- quietly(pdmp_continue(fit, 25, cores = cores))
  list(draws = unname(fit$draws), state = fit$state)
}

# Seven chains go as four and three, and the others as batches of every size, in new places.
expect_company_changes_nothing <- function(fit, label) {
  all <- continue_chains(fit, 1:7)
  for (company in list(c(1, 1), c(2, 1), c(5, 1), c(3, 2), c(7, 2))) {
    chains <- sample(7, company[1])
    testthat::expect_identical(
      continue_chains(fit, chains, cores = company[2]),
      list(draws = all$draws[, chains, , drop = FALSE], state = columns_of(all$state, chains)),
      label = paste(label, "with chains", toString(chains), "on", company[2], "cores")
    )
  }
  all$state
}

test_that("a chain's draws are the same in any company, in every family and back end", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for (family in all_families) {
      for (rough in c(TRUE, FALSE)) {
        sampler <- sample(list(zigzag(), zigzag(rates = "smooth", refresh_rate = 1), bps()), 1)[[1]]
        target <- random_regression(family, lower = if (stats::runif(1) < 0.3) 0)
        fit <- short_run(target, sampler, chains = 7, iter = 1, warmup = 30)
        fit$tuning$rough_gradient <- rough
        last <- expect_company_changes_nothing(fit, paste(backend, family$family, family$link))
        expect_gt(mean(last$position != fit$state$position), 0.9)
      }
    }
  })
})

test_that("and in a multilevel regression, whose chains share vectors", {
  withr::local_seed(4)
  for_each_backend(function(backend) {
    for (family in list(gaussian(), binomial(), Gamma("log"))) {
      data <- group_data(family, rows = 700, levels = 300, crossed = 40, sd = 2)
      target <- target_glm(y ~ x + (1 | g) + (x | h), family, data)
      fit <- short_run(target, chains = 7, iter = 1, warmup = 30)
      expect_company_changes_nothing(fit, paste(backend, family$family))
    }
  })
})

test_that("a proposal that is not finite is rejected for its own chain alone", {
  withr::local_seed(2)
  for_each_backend(function(backend) {
    for (family in list(poisson(), Gamma("log"))) {
      fit <- short_run(random_regression(family), zigzag(jitter = 1), chains = 7, iter = 1)
      fit$tuning$step_size <- 3000
      faults <- expect_company_changes_nothing(fit, paste(backend, family$family))$counts
      expect_true(any(faults["nonfinite", ] > 0 & faults["nonfinite", ] < 25))
    }
  })
})

test_that("a whole run is the same on any number of cores, in every family and back end", {
  withr::local_seed(3)
  for_each_backend(function(backend) {
    for (family in all_families) {
      target <- random_regression(family)
      chains <- sample(2:6, 1)
      run <- function(cores) as.array(short_run(target, chains = chains, iter = 20, cores = cores))
      expect_identical(run(2), run(1), label = paste(backend, family$family, family$link, chains))
    }
  })
})
