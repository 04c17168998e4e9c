# DHARMa and performance, beside frequentist twins and calculations from the draws.

brief_glm <- function(...) quietly(pdmp_glm(..., iter = 500, seed = 1))

ranked <- function(fit, ...) suppressWarnings(DHARMa::simulateResiduals(fit, ...))

uniformity <- function(residuals) suppressWarnings(DHARMa::testUniformity(residuals, plot = FALSE))

drawn <- withr::with_seed(1, {
  rows <- 600
  data <- data.frame(x = rnorm(rows), z = rnorm(rows), g = gl(30, 20), trials = rpois(rows, 6) + 1)
  eta <- 0.5 + data$x / 2
  effect <- rnorm(30, 0, 0.7)[data$g]
  event <- rweibull(rows, 2, exp(eta))
  end <- rexp(rows, 0.3)
  transform(data,
    y = eta + effect + rnorm(rows), tails = eta + rt(rows, 1.5), pair = gl(rows / 2, 2),
    paired = rep(rnorm(rows / 2, 0, 2), each = 2) + rnorm(rows), w = rep(1:2, rows / 2),
    yes = rbinom(rows, trials, plogis(eta + effect)), count = rpois(rows, exp(eta + effect)),
    zeros = rpois(rows, exp(1 + eta)) * rbinom(rows, 1, 0.6),
    rank = cut(eta + rlogis(rows), c(-Inf, -1, 0, 2, Inf), ordered_result = TRUE),
    time = pmin(event, end), seen = event < end, from = floor(event), to = floor(event) + 1
  )
})

mixed <- brief_glm(y ~ x + z + (1 | g), data = drawn)
successes <- brief_glm(cbind(yes, trials - yes) ~ x + (1 | g), binomial(), drawn)
inflated <- brief_glm(zeros ~ x + z, zero_inflated(poisson()), drawn)
ordinal <- brief_glm(rank ~ x + z, ordinal_family(), drawn)
weighted <- brief_glm(y ~ x, data = drawn, weights = w, precision_weights = FALSE)
times <- brief_glm(survival::Surv(time, seen) ~ x, weibull_family(), drawn)

test_that("quantile residuals are uniform under a true model", {
  within <- brief_glm(survival::Surv(from, to, type = "interval2") ~ x, weibull_family(), drawn)
  for (fit in list(mixed, successes, inflated, ordinal, times, within)) {
    residuals <- ranked(fit)
    expect_gt(uniformity(residuals)$p.value, 0.001)
    expect_gt(DHARMa::testDispersion(residuals, plot = FALSE)$p.value, 0.001)
  }
  completed <- ranked(within)$observedResponse
  expect_true(all(completed >= drawn$from & completed <= drawn$to))
  expect_identical(ranked(times)$observedResponse > drawn$time, !drawn$seen, ignore_attr = TRUE)
})

test_that("with an effect for every two rows they are uniform only at one draw", {
  fit <- brief_glm(paired ~ (1 | pair), data = drawn)
  expect_lt(uniformity(ranked(fit))$p.value, 0.001)
  expect_gt(uniformity(ranked(fit, same_draw = TRUE))$p.value, 0.001)
})

test_that("they see a wrong model", {
  expect_lt(uniformity(ranked(brief_glm(tails ~ x, data = drawn)))$p.value, 0.001)
  poisson <- brief_glm(zeros ~ x, poisson(), drawn)
  expect_lt(performance::check_zeroinflation(poisson)$p.value, 0.001)
  expect_gt(performance::check_zeroinflation(inflated)$p.value, 0.001)
  expect_lt(performance::check_overdispersion(poisson)$p_value, 0.001)
  expect_lt(performance::check_residuals(poisson)[1], 0.001)
  for (fit in list(
    brief_glm(survival::Surv(time, seen) ~ 1, weibull_family(), drawn),
    brief_glm(rank ~ 1, ordinal_family(), drawn)
  )) {
    expect_lt(stats::cor.test(ranked(fit)$scaledResiduals, drawn$x)$p.value, 0.001)
  }
})

test_that("what has no quantile residuals is refused", {
  expect_refusal(ranked(weighted), "`weights` count rows")
  expect_refusal(ranked(brief_glm(rank ~ x, categorical_family(), drawn)), "order")
  expect_refusal(ranked(mixed, refit = TRUE), "refit = FALSE")
  expect_refusal(DHARMa::testDispersion(ranked(mixed), type = "PearsonChisq", "greater"), "degrees")
  expect_refusal(ranked(short_run(target_gaussian(mean = 0))), "createDHARMa")
})

test_that("the parts of the variance follow from the estimates, in the shape that lme4's have", {
  for (fit in list(mixed, successes)) {
    parts <- insight::get_variance(fit)
    design <- model.matrix(fit)
    expect_equal(parts$var.fixed, var(drop(design %*% fixef(fit))))
    expect_equal(parts$var.random, c(VarCorr(fit)$g))
  }
  twin <- lme4::glmer(cbind(yes, trials - yes) ~ x + (1 | g), drawn, binomial())
  theirs <- insight::get_variance(twin)
  expect_identical(lapply(parts, names), lapply(theirs, names))
  expect_equal(parts$var.residual, theirs$var.residual)
  expect_equal(performance::icc(mixed)$ICC_adjusted, 1 / (1 + sigma(mixed)^2 / c(VarCorr(mixed)$g)))

  counts <- brief_glm(count ~ x + (1 | g), poisson(), drawn)
  null <- brief_glm(count ~ (1 | g), poisson(), drawn)
  rate <- exp(fixef(null)[[1]] + c(VarCorr(null)$g) / 2)
  found <- insight::get_variance(counts, "residual", null_model = null)
  expect_equal(found, list(var.residual = log1p(1 / rate)))
  zeros <- brief_glm(zeros ~ (1 | g), zero_inflated(poisson()), drawn)
  expect_refusal(insight::get_variance(zeros), "one residual variance")
})

test_that("R-squared and the other indices follow from the draws", {
  by_hand <- function(...) {
    means <- posterior_epred.pdmp_glm(successes, ...) * rep(drawn$trials, each = 2000)
    explained <- apply(means, 1, var)
    median(explained / (explained + apply(t(means) - drawn$yes, 2, var)))
  }
  found <- performance::r2(successes)
  expect_equal(unlist(found), c(R2_Bayes = by_hand(), R2_Bayes_marginal = by_hand(re.form = NA)))
  table <- performance::model_performance(mixed, c("R2", "ICC", "RMSE", "SIGMA", "LOGLOSS"))
  expect_named(table, c("R2", "R2_marginal", "ICC", "RMSE", "Sigma"))
  expect_equal(table$RMSE, sqrt(mean((drawn$y - fitted(mixed))^2)))
  expect_refusal(performance::r2(times), "censored")
  expect_refusal(performance::r2(mixed, re.form = NA), "re.form")
  expect_refusal(performance::compare_performance(mixed, mixed), "loo_compare")
  expect_equal(performance::mae(weighted), mean(rep(abs(residuals(weighted)), drawn$w)))
})

test_that("variance inflation factors pair each term with its coefficients", {
  data <- transform(drawn, near = x + z / 2, f = cut(x + y, 3))
  formula <- rank ~ s(y, k = 4) + x + near + f + x:z
  fit <- brief_glm(formula, ordinal_family(), data)
  found <- performance::check_collinearity(fit, verbose = FALSE)
  correlation <- cor(as.matrix(fit)[, names(fixef(fit))[1:5]])
  inflation <- function(at) {
    det(correlation[at, at, drop = FALSE]) * det(correlation[-at, -at]) / det(correlation)
  }
  expect_identical(found$Term, c("x", "near", "f", "x:z"))
  expect_equal(found$VIF, sapply(list(1, 2, 3:4, 5), inflation))
})

test_that("checks of Gaussian residuals follow from the residuals", {
  fit <- brief_glm(mpg ~ wt, data = mtcars)
  squares <- residuals(fit)^2
  score <- stats::anova(lm(squares / mean(squares) ~ mtcars$wt))$`Sum Sq`[1] / 2
  expect_equal(performance::check_heteroscedasticity(fit)[1], 1 - pchisq(score, 1))
  expect_equal(performance::check_normality(fit)[1], shapiro.test(residuals(fit))$p.value)
  expect_equal(performance::performance_rse(fit), sqrt(sum(squares) / 30))
  expect_refusal(performance::check_normality(inflated), "Gaussian")
  expect_refusal(performance::check_autocorrelation(mixed), "no groups")
})

test_that("check_model() has the panels that suit the model", {
  panels <- performance::check_model(mixed)
  expect_named(panels, c("VIF", "QQ", "REQQ", "NORM", "NCV", "HOMOGENEITY", "PP_CHECK"))
  expect_equal(panels$NCV$y, residuals(mixed), ignore_attr = TRUE)
  expect_named(performance::check_model(times), "QQ")
  expect_refusal(performance::check_model(times, check = "pp_check"), "`check`")
  expect_refusal(performance::check_predictions(times), "censored")
  expect_equal(performance::check_predictions(successes)$y, drawn$yes / drawn$trials)
})
