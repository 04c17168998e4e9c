suppressMessages(library(rstanarm))

models <- list(
  counts = list(breaks ~ wool * tension, poisson(), warpbreaks),
  cars = list(log(mpg) ~ poly(hp, 2) + gears, gaussian(), transform(mtcars, gears = factor(gear))),
  herds = list(cbind(incidence, size - incidence) ~ period + (1 | herd), binomial(), lme4::cbpp)
)
factors <- c(counts = "tension", cars = "gears", herds = "period")

fits <- lapply(models, function(model) {
  data <- model[[3]]
  stan <- if ("|" %in% all.names(model[[1]])) stan_glmer else stan_glm
  arguments <- list(model[[1]], family = model[[2]], data = data, seed = 1, refresh = 0)
  list(ours = do.call(pdmpsplit::pdmp_glm, arguments), theirs = do.call(stan, arguments))
})

# A package summarises our draws as it does rstanarm's, so the draws are compared.
for (name in names(fits)) {
  test_that(paste("emmeans agrees on", name), {
    found <- lapply(fits[[name]], function(fit) {
      suppressMessages(emmeans::emmeans(fit, factors[[name]], type = "response"))
    })
    expect_named(summary(found$ours), names(summary(found$theirs)))
    medians <- apply(as.matrix(coda::as.mcmc(emmeans::regrid(found$ours))), 2, stats::median)
    expect_equal(summary(found$ours)[[2]], unname(medians))
    draws <- lapply(found, function(means) {
      cbind(as.matrix(coda::as.mcmc(means)), as.matrix(coda::as.mcmc(pairs(means))))
    })
    expect_same_draws(draws$ours, draws$theirs, paste("emmeans", name))
  })

  test_that(paste("marginaleffects agrees on", name), {
    effects <- list(
      \(fit) marginaleffects::avg_predictions(fit, by = factors[[name]]),
      \(fit) marginaleffects::avg_comparisons(fit, type = "link"),
      # It warns of any argument that is not on its own list.
      \(fit) suppressWarnings(marginaleffects::avg_slopes(fit, re.form = NA)),
      \(fit) marginaleffects::predictions(fit, newdata = "mean")
    )
    for (effect in effects) {
      ours <- expect_silent(effect(fits[[name]]$ours))
      theirs <- suppressMessages(suppressWarnings(effect(fits[[name]]$theirs)))
      expect_equal(ours$term, theirs$term)
      draws <- lapply(list(ours, theirs), marginaleffects::get_draws, shape = "DxP")
      expect_equal(ours$conf.high, unname(apply(draws[[1]], 2, stats::quantile, 0.975)))
      expect_same_draws(draws[[1]], draws[[2]], paste("marginaleffects", name))
    }
  })
}

test_that("marginaleffects plots a fit", {
  expect_s3_class(marginaleffects::plot_predictions(fits$cars$ours, condition = "hp"), "ggplot")
})

test_that("marginaleffects takes new levels, offsets and other columns of the data", {
  fit <- pdmpsplit::pdmp_glm(mpg ~ wt + (1 | gear), data = mtcars, seed = 1)
  slope <- marginaleffects::slopes(fit, variables = "wt", newdata = data.frame(wt = 3, gear = 9))
  expect_equal(slope$conf.low, posterior_interval(fit, 0.95)[["wt", 1]], tolerance = 0.02)
  expect_equal(nrow(marginaleffects::avg_predictions(fit, by = "cyl")), 3)
  expect_equal(marginaleffects::hypotheses(fit)$term, c("(Intercept)", "wt"))
  rates <- pdmpsplit::pdmp_glm(carb ~ wt, poisson(), mtcars, offset = log(hp), seed = 1)
  expected <- predict(rates, as.data.frame(t(colMeans(mtcars))), type = "response")
  found <- marginaleffects::predictions(rates, newdata = "mean")$estimate
  expect_equal(found, expected[[1]], tolerance = 0.02)
  at_mean <- predict(rates, data.frame(wt = mean(mtcars$wt)), offset = mean(log(mtcars$hp)))
  expect_equal(summary(emmeans::emmeans(rates, ~1))$emmean, at_mean[[1]], tolerance = 0.02)
})

test_that("tidybayes spreads the effects, and adds draws to rows", {
  fit <- fits$herds$ours
  effects <- tidybayes::spread_draws(fit, b[term, group])
  expect_equal(mean(effects$b[effects$group == "herd:3"]), ranef(fit)$herd[3, 1])
  rows <- lme4::cbpp[1:3, ]
  added <- tidybayes::add_epred_draws(rows, fit, ndraws = 50, re_formula = NA)
  expect_equal(added$.epred, c(posterior_epred(fit, rows, draws = 50, re.form = NA)))
  expect_equal(nrow(tidybayes::add_predicted_draws(rows, fit, ndraws = 10)), 30)
  means <- mean(tidybayes::add_linpred_rvars(rows, fit)$.linpred)
  expect_equal(means, predict(fit, rows), ignore_attr = TRUE)
})

test_that("broom and broom.mixed reach our methods", {
  for (effects in c("fixed", "ran_pars", "ran_vals")) {
    tables <- lapply(fits$herds, broom.mixed::tidy, effects = effects, conf.int = TRUE)
    expect_equal(nrow(tables$ours), nrow(tables$theirs))
    expect_equal(tables$ours$estimate, tables$theirs$estimate, tolerance = 0.15)
  }
  expect_equal(broom::glance(fits$cars$ours)$nobs, 32)
  expect_equal(broom::augment(fits$herds$ours)$.fitted, unname(predict(fits$herds$ours)))
})

test_that("bayesplot's calibration plots get what they need", {
  skip_if_not_installed("bayesplot", "1.16.0")
  withr::local_pdf(NULL)
  fit <- pdmpsplit::pdmp_glm(type ~ glu + age, binomial(), MASS::Pima.tr, seed = 1)
  for (kind in grep("calibration", bayesplot::available_ppc(), value = TRUE)) {
    group <- if (endsWith(kind, "grouped")) list(group = MASS::Pima.tr$age > 30)
    plot <- do.call(pp_check, c(list(fit, kind, nreps = 200), group))
    expect_s3_class(print(plot), "ggplot")
  }
  expect_refusal(pp_check(fits$herds$ours, "calibration"), "0s and 1s")
})
