housing_fit <- function(link = "logit", ...) {
  pdmp_glm(Sat ~ Infl + Type + Cont, ordinal_family(link), MASS::housing, ...,
    weights = MASS::housing$Freq, seed = 1
  )
}

test_that("posteriors agree with polr under each link, in names and signs too", {
  skip_if_not_installed("MASS")
  for (link in c("logit", "probit", "cloglog")) {
    fit <- expect_silent(housing_fit(link))
    theirs <- MASS::polr(Sat ~ Infl + Type + Cont, MASS::housing, Freq,
      Hess = TRUE, method = sub("logit", "logistic", link)
    )
    expect_near_estimates(fit, c(coef(theirs), theirs$zeta), sqrt(diag(vcov(theirs))))
    expect_equal(fitted(fit), fitted(theirs), tolerance = 0.01)
  }
})

test_that("the probabilities of the categories are those of the draws", {
  skip_if_not_installed("MASS")
  fit <- housing_fit()
  rows <- MASS::housing[c(1, 72, 1), ]
  rows$Infl[3] <- NA
  draws <- as.matrix(fit)
  eta <- rowSums(draws[, c("InflHigh", "TypeTerrace", "ContHigh")])
  below <- stats::plogis(draws[, c("Low|Medium", "Medium|High")] - eta)
  exact <- cbind(below, 1) - cbind(0, below)
  expect_equal(predict(fit, rows, "probs", draws = TRUE)[, 2, ], exact, ignore_attr = TRUE)
  table <- predict(fit, rows, "probs", se.fit = TRUE, interval = "credible", level = 0.8)
  expect_equal(table$fit[2, , "upr"], apply(exact, 2, quantile, 0.9), ignore_attr = TRUE)
  expect_equal(table$se.fit[2, ], apply(exact, 2, stats::sd), ignore_attr = TRUE)
  expect_equal(rowSums(table$fit[, , "fit"]), c(1, 1, NA), ignore_attr = TRUE)
  classes <- predict(fit, rows, "class")
  expect_equal(unname(classes), ordered(c("Low", "High", NA), levels(rows$Sat)))
  expect_refusal(predict(fit, rows, "class", se.fit = TRUE), "has no `se.fit`")
  expect_refusal(residuals(fit), "is a category")
  bars <- drawn_segments(plot(fit, "conditional", variables = "Cont"))
  lowest <- stats::plogis(draws[, "Low|Medium"] - cbind(0, draws[, "ContHigh"]))
  expect_equal(bars[[1]]$y0, apply(lowest, 2, quantile, 0.025), ignore_attr = TRUE)
  highest <- stats::plogis(cbind(0, draws[, "ContHigh"]) - draws[, "Medium|High"])
  expect_equal(bars[[3]]$y1, apply(highest, 2, quantile, 0.975), ignore_attr = TRUE)
  bars <- drawn_segments(plot(fit, "intervals"))[[1]]
  expect_equal(bars$x1, apply(draws, 2, quantile, 0.975), ignore_attr = TRUE)

  skip_if_not_installed("emmeans")
  grid <- emmeans::ref_grid(fit, mode = "prob")
  at <- with(grid@grid, Infl == "High" & Type == "Terrace" & Cont == "High")
  expect_equal(grid@post.beta[, at], exact, ignore_attr = TRUE)
  contrast <- summary(pairs(emmeans::emmeans(fit, ~Cont)))
  expect_equal(contrast$estimate, -stats::median(draws[, "ContHigh"]))
})

test_that("each of many categories is computed from the cutpoints beside it, under every link", {
  data <- data.frame(y = rep(1:12, 5), x = sin(1:60))
  for (link in c("logit", "probit", "cloglog")) {
    fit <- short_run(target_glm(y ~ x, ordinal_family(link), data))
    draws <- as.matrix(fit)
    below <- stats::make.link(link)$linkinv(draws[, -1] - 0.7 * draws[, "x"])
    found <- predict(fit, data.frame(x = 0.7), "probs", draws = TRUE)[, 1, ]
    expect_equal(found, cbind(below, 1) - cbind(0, below), ignore_attr = TRUE)
  }
  sources <- chance_sources(fit, predicted_rows(model_of(fit)), NULL, "this test")
  expect_equal(unname(lengths(lapply(sources, `[[`, "auxiliary"))), c(1, rep(2, 10), 1))
})

test_that("a new level has the same effect in all categories, and at all times", {
  withr::local_seed(1)
  data <- data.frame(y = rep(1:4, 15), g = gl(6, 10))
  fit <- short_run(target_glm(y ~ (1 | g), ordinal_family(), data))
  chances <- predict(fit, data.frame(g = "new"), "probs", draws = TRUE)[, 1, ]
  expect_equal(rowSums(chances), rep(1, nrow(chances)))
  fit <- short_run(target_glm(y ~ (1 | g), weibull_family(), data))
  curves <- predict(fit, data.frame(g = "new"), "survival", times = c(2, 2.01), draws = TRUE)
  expect_true(all(curves[, 1, 2] < curves[, 1, 1]))
})

test_that("cutpoints alone have the posterior that quadrature gives", {
  y <- c(1, 1, 1, 2, 3, 3)
  fit <- expect_silent(pdmp_glm(y ~ 1, ordinal_family(), seed = 1))
  grid <- expand.grid(low = -200:200 / 16, gap = 1:400 / 16 - 1 / 32)
  cuts <- cbind(grid$low, grid$low + grid$gap)
  below <- stats::plogis(cuts)
  mass <- below[, 1]^3 * (below[, 2] - below[, 1]) * (1 - below[, 2])^2 * exp(-rowSums(cuts^2) / 50)
  for (k in 1:2) expect_mean(draws_of(fit, k), stats::weighted.mean(cuts[, k], mass))
})

test_that("an empty category keeps its place, with a small probability", {
  withr::local_seed(1)
  x <- stats::rnorm(200)
  for (empty in 1:4) {
    y <- ordered((1:4)[-empty][findInterval(x + stats::rlogis(200), c(-1, 1)) + 1], 1:4)
    expect_no_warning(expect_message(fit <- pdmp_glm(y ~ x, ordinal_family(), seed = 1), "No row"))
    expect_lt(mean(fitted(fit)[, empty]), 0.02)
  }
})

test_that("the prior alone gives the order statistics of normal variables", {
  data <- data.frame(y = rep(1:3, 4), x = 1:12 - 6.5)
  fit <- pdmp_glm(y ~ x, ordinal_family(), data, prior_only = TRUE, seed = 1)
  expect_mean(draws_of(fit, "1|2"), -5 / sqrt(pi))
  expect_mean(draws_of(fit, "2|3")^2, 25)
})

test_that("a response with no order, or too few or too many categories, is refused", {
  fit <- function(y, ...) target_glm(y ~ x, ordinal_family(), data.frame(y, x = seq_along(y)), ...)
  expect_refusal(fit(c("low", "high")), "is text, .*Use ordered\\(")
  expect_refusal(fit(factor(1:3)), "unordered factor")
  expect_refusal(fit(c(1, 2, 2.5)), "2.5 in row 3, but categories are whole")
  expect_refusal(fit(c(2, 2)), "only one category")
  expect_refusal(fit(1:102), "102 categories, and the limit is 101")
  flat <- prior_flat()
  expect_refusal(fit(rep(1:3, each = 3), prior = flat, prior_intercept = flat), "separated")
  expect_refusal(ordinal_family("cauchit"), "`link`")
})
