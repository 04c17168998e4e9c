# The families beside glmmTMB's estimates from plentiful data, and the objects of brms and glmmTMB.

suppressMessages(library(rstanarm))

source("../../tests/testthat/helper-glm.R", local = TRUE)
source("../../tests/testthat/helper-families.R", local = TRUE)

test_that("posteriors with groups agree with glmmTMB", {
  withr::local_seed(1)
  peers <- list(
    "zero_inflated_poisson log" = poisson(), "hurdle_poisson log" = glmmTMB::truncated_poisson(),
    "zero_inflated_neg_binomial_2 log" = glmmTMB::nbinom2(),
    "hurdle_neg_binomial_2 log" = glmmTMB::truncated_nbinom2(),
    "beta logit" = glmmTMB::beta_family(), "student identity" = glmmTMB::t_family()
  )
  for (key in names(peers)) {
    record <- families[[key]]
    data <- data.frame(x = rnorm(20000), z = rnorm(20000), g = gl(100, 200))
    own <- replace(some_auxiliary(record), "zero_(Intercept)", list(data$z / 2 - 1))
    data$y <- draw_outcomes(record, 0.7 + data$x / 2 + rnorm(100, 0, 0.4)[data$g], own)
    has_zeros <- !is.null(record$parameters$zero)
    family <- if (has_zeros) eval(record$code("log", list(zero = ~z))) else peers[[key]]
    fit <- expect_silent(pdmp_glm(y ~ x + (1 | g), family, data, seed = 1))
    theirs <- glmmTMB::glmmTMB(y ~ x + (1 | g), data, peers[[key]], if (has_zeros) ~z else ~0)
    tables <- summary(theirs)$coefficients
    if (has_zeros) rownames(tables$zi) <- paste0("zero_", rownames(tables$zi))
    table <- rbind(tables$cond, tables$zi)
    expect_near_estimates(fit, table[, 1], table[, 2])
  }
})

test_that("the family objects of brms and glmmTMB are taken or refused by their meaning", {
  expect_same <- function(theirs, ours) expect_equal(check_family(theirs), check_family(ours))
  expect_same(brms::cumulative("cloglog"), ordinal_family("cloglog"))
  expect_same(brms::student(), student_family())
  expect_same(brms::Beta(), beta_family())
  expect_same(brms::lognormal(), lognormal_family())
  expect_same(brms::bernoulli(), binomial())
  expect_same(brms::negbinomial(), negative_binomial())
  expect_same(brms::zero_inflated_poisson(), zero_inflated(poisson()))
  expect_same(brms::hurdle_negbinomial(), hurdle(glmmTMB::nbinom2()))
  even <- brms::cumulative(threshold = "equidistant")
  for (family in list(brms::weibull(), glmmTMB::lognormal(), even)) {
    expect_refusal(check_family(family), "differs from ours")
  }
  for (family in list(glmmTMB::nbinom1(), glmmTMB::truncated_poisson(), brms::sratio())) {
    expect_refusal(check_family(family), "not supported")
  }
})

test_that("marginaleffects gives the probabilities of an ordinal fit", {
  fit <- pdmp_glm(ordered(gear) ~ wt, ordinal_family(), mtcars, seed = 1)
  expect_warning(
    theirs <- marginaleffects::predictions(fit, newdata = data.frame(wt = 3), ndraws = 20000),
    "ndraws"
  )
  ours <- predict(fit, data.frame(wt = 3), "probs", draws = TRUE)[, 1, ]
  expect_equal(theirs$estimate, apply(ours, 2, median), ignore_attr = TRUE)
  expect_equal(as.character(theirs$group), colnames(ours))
})

test_that("the horseshoe and the Laplace prior give rstanarm's posterior", {
  data <- data.frame(scale(mtcars))
  for (prior in list(hs(global_scale = 0.3), laplace(0, 0.2))) {
    theirs <- stan_glm(mpg ~ ., data = data, prior = prior, seed = 1, refresh = 0)
    ours <- as.matrix(pdmp_glm(mpg ~ ., data = data, prior = prior, seed = 1))
    expect_same_draws(ours[, colnames(as.matrix(theirs))], as.matrix(theirs), prior$dist)
  }
})
