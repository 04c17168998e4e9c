# Imputations by mice, beside Rubin's rules on the frequentist fits.

set.seed(1)
data <- data.frame(z = rnorm(1000), g = gl(50, 20))
data$x <- 0.5 * data$z + rnorm(1000)
data$y <- data$x - data$z + rnorm(50, 0, 0.5)[data$g] + rnorm(1000)
data$event <- rbinom(1000, 1, plogis(0.5 * data$x))
data$x[runif(1000) < plogis(data$z - 1)] <- NA
predictors <- mice::make.predictorMatrix(data)
predictors[, "g"] <- 0
imputed <- mice::mice(data, 20, "norm", predictors, maxit = 1, printFlag = FALSE)

# The imputations are the same, so what is left is the priors, the skew of a likelihood, and the
# factor (m - 1) / (m + 1) by which the mixture has less of the variance between data sets.
expect_pooled <- function(fit, theirs) {
  ours <- summary(fit, pars = as.character(theirs$term))
  testthat::expect_lt(max(abs(ours$mean - theirs$estimate) / sqrt(theirs$t)), 0.1)
  testthat::expect_lt(max(abs(ours$sd / sqrt(theirs$ubar + 19 / 20 * theirs$b) - 1)), 0.05)
  testthat::expect_lt(max(abs(ours$fmi - theirs$lambda)), 0.05)
  testthat::expect_length(fit$problems, 0)
}

test_that("Gaussian and logistic regressions agree with pool()", {
  expect_pooled(
    pdmp_glm(y ~ x + z, data = imputed, seed = 1), mice::pool(with(imputed, lm(y ~ x + z)))$pooled
  )
  expect_pooled(
    pdmp_glm(event ~ x + z, binomial(), imputed, seed = 1),
    mice::pool(with(imputed, glm(event ~ x + z, binomial())))$pooled
  )
})

test_that("a multilevel regression agrees with Rubin's rules on lme4's fits", {
  tables <- lapply(mice::complete(imputed, "all"), function(set) {
    table <- coef(summary(lme4::lmer(y ~ x + z + (1 | g), set)))
    data.frame(term = rownames(table), estimate = table[, 1], std.error = table[, 2])
  })
  fit <- pdmp_glm(y ~ x + z + (1 | g), data = imputed, seed = 1)
  expect_pooled(fit, mice::pool.table(do.call(rbind, tables), "all", dfcom = 950))
})

test_that("a mids object, its list and its long form give the same draws, which update() repeats", {
  few <- mice::mice(mice::nhanes2, 3, printFlag = FALSE, seed = 1)
  fit <- pdmp_glm(chl ~ age + bmi, data = few, seed = 1)
  long <- mice::complete(few, "long")
  expect_identical(as.array(update(fit, data = mice::complete(few, "all"))), as.array(fit))
  expect_identical(as.array(update(fit, data = split(long, long$.imp))), as.array(fit))
  expect_warning(update(fit, data = long), "on top of each other")
  expect_error(update(fit, data = mice::complete(few, "all", TRUE)), "Leave the original data out")
})

test_that("emmeans and marginaleffects use the draws of all data sets", {
  fit <- quietly(pdmp_glm(y ~ x + z, data = imputed, iter = 50, seed = 1))
  slope <- median(as.matrix(fit)[, "x"])
  expect_equal(summary(emmeans::emtrends(fit, ~1, "x"))$x.trend, slope)
  found <- marginaleffects::comparisons(fit, data.frame(x = 0, z = 0), "x")
  expect_equal(found$estimate, slope)
})
