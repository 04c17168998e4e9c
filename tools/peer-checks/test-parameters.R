# marginaleffects and emmeans on formulas for other parameters, categories, hazards and known
# standard deviations, against calculations by hand from the draws.

skip_if_not_installed("marginaleffects")
skip_if_not_installed("emmeans")
skip_if_not_installed("survival")
Surv <- survival::Surv # nolint
strata <- survival::strata

rows <- withr::with_seed(1, within(data.frame(x = rnorm(120), z = rnorm(120), o = runif(120)), {
  f <- gl(2, 1, 120)
  k <- gl(3, 2, 120, letters[1:3])
  g <- gl(6, 20)
  se <- runif(120, 0.2, 0.5)
  y <- rnorm(120, x, exp(z / 2))
  kind <- factor(sample(LETTERS[1:3], 120, TRUE))
  time <- rexp(120, exp(x / 2))
  entry <- time * runif(120) / 2 * (seq_len(120) > 30)
  status <- rbinom(120, 1, 0.8)
}))

short_fit <- function(...) quietly(pdmp_glm(..., data = rows, iter = 100, seed = 1))

# As draw x row, for the coefficients with that `prefix`.
by_hand <- function(fit, formula, data = rows, prefix = "") {
  levels <- lapply(Filter(is.factor, rows[all.vars(formula)]), levels)
  design <- model.matrix(formula, data, xlev = levels)
  unname(tcrossprod(as.matrix(fit)[, paste0(prefix, colnames(design)), drop = FALSE], design))
}

shifted <- function(draws, offset) draws + rep(offset, each = nrow(draws))

expect_effects <- function(result, draws, ...) {
  expect_equal(effect_draws(passing_on(result)), unname(as.matrix(draws)), ...)
}

expect_means <- function(grid, draws) {
  expect_equal(c(as.matrix(emmeans::as.mcmc.emmGrid(grid, sep.chains = FALSE))), c(draws))
}

# The point at which emmeans holds the numbers, with the levels that are given.
typical <- function(...) data.frame(lapply(rows[c("x", "z", "o")], mean), expand.grid(...))

test_that("marginaleffects reaches sigma, and the variables of its formula alone", {
  fit <- short_fit(list(y ~ x + f, sigma ~ z + k + offset(o) + (1 | g)))
  draws <- as.matrix(fit)
  fixed <- function(data) shifted(by_hand(fit, ~ z + k, data, "sigma_"), data$o)
  sigma <- \(data) exp(fixed(data) + draws[, sprintf("sigma_b[(Intercept) g:%s]", data$g)])
  predicted <- function(...) marginaleffects::predictions(fit, dpar = "sigma", ...)
  expect_effects(predicted(), sigma(rows))
  expect_effects(predicted(type = "link", re_formula = NA), fixed(rows))
  grid <- marginaleffects::datagrid(model = fit, z = 0:1)
  expect_effects(predicted(newdata = grid), sigma(grid))

  slopes <- passing_on(marginaleffects::avg_slopes(fit, dpar = "sigma"))
  expect_setequal(slopes$term, c("x", "f", "z", "k", "o"))
  found <- effect_draws(slopes)
  expect_equal(found[, slopes$term == "z"], rowMeans(sigma(rows)) * draws[, "sigma_z"],
    tolerance = 1e-5, ignore_attr = TRUE
  )
  expect_equal(range(found[, slopes$term %in% c("x", "f")]), c(0, 0))
  slopes <- marginaleffects::avg_slopes(fit)
  expect_equal(range(effect_draws(slopes)[, slopes$term %in% c("z", "k", "o")]), c(0, 0))

  # A new level has the same effect on both sides of a contrast.
  contrast <- function() {
    marginaleffects::comparisons(fit,
      variables = "z", newdata = transform(rows[1, ], g = "new"), dpar = "sigma", type = "link"
    )
  }
  expect_effects(contrast(), draws[, "sigma_z"])
  expect_error(passing_on(predicted(type = "prediction")), "takes no `dpar`")
  expect_error(passing_on(marginaleffects::predictions(fit, dpar = "phi")), "no parameter")
  expect_error(passing_on(marginaleffects::predictions(fit, times = 1)), "`times` goes")
})

test_that("emmeans gives each formula its own offset, and transforms only the mean back", {
  fit <- short_fit(list(log(time) ~ x + f + offset(2 * o), sigma ~ z + k + offset(o)))
  grid <- typical(k = levels(rows$k))
  log_sigma <- by_hand(fit, ~ z + k, grid, "sigma_")
  means <- function(...) emmeans::emmeans(fit, ~k, dpar = "sigma", ...)
  expect_means(means(), log_sigma + mean(rows$o))
  expect_means(means(at = list(o = 3)), log_sigma + 3)
  expect_means(emmeans::regrid(means()), exp(log_sigma + mean(rows$o)))
  expect_means(emmeans::emtrends(fit, ~1, "z", dpar = "sigma"), as.matrix(fit)[, "sigma_z"])
  expect_refusal(means(offset = 0), "not for the formula `sigma`")
  mu <- by_hand(fit, ~ x + f, typical(f = levels(rows$f)))
  expect_means(emmeans::emmeans(fit, ~f), mu + 2 * mean(rows$o))
  expect_means(emmeans::regrid(emmeans::emmeans(fit, ~f, offset = 1)), exp(mu + 1))
})

test_that("an expected response uses all three formulas of a hurdle", {
  formulas <- list(I(time * status) ~ x + offset(o), hu ~ f + offset(-o), sigma ~ z)
  fit <- short_fit(formulas, hurdle(lognormal_family()))
  zero <- function(data) plogis(shifted(by_hand(fit, ~f, data, "zero_"), -data$o))
  expected <- function(data) {
    variance <- exp(2 * by_hand(fit, ~z, data, "sigma_"))
    (1 - zero(data)) * exp(shifted(by_hand(fit, ~x, data), data$o) + variance / 2)
  }
  expect_effects(marginaleffects::predictions(fit), expected(rows))
  expect_effects(marginaleffects::predictions(fit, dpar = "hu"), zero(rows))
  grid <- typical(f = levels(rows$f))
  expect_means(emmeans::emmeans(fit, ~f, epred = TRUE), expected(grid))
  expect_means(emmeans::regrid(emmeans::emmeans(fit, ~f, dpar = "hu")), zero(grid))
})

test_that("categories have their probabilities, and their log odds by `dpar`", {
  fit <- short_fit(list(kind ~ x + f + offset(o), C ~ z + f), categorical_family())
  log_odds <- function(data) {
    list(shifted(by_hand(fit, ~ x + f, data, "B_"), data$o), by_hand(fit, ~ z + f, data, "C_"))
  }
  chances <- function(data) {
    odds <- lapply(log_odds(data), exp)
    lapply(c(1, odds), `/`, 1 + odds[[1]] + odds[[2]])
  }
  found <- marginaleffects::predictions(fit, newdata = rows[1:3, ])
  expect_effects(found, do.call(cbind, chances(rows[1:3, ])))
  expect_equal(as.character(found$group), rep(LETTERS[1:3], each = 3))
  average <- function(f) sapply(chances(replace(rows, "f", f)), rowMeans)
  contrast <- marginaleffects::avg_comparisons(fit, variables = "f")
  expect_effects(contrast, average("2") - average("1"))
  links <- function(...) marginaleffects::predictions(fit, type = "link", ...)
  expect_effects(links(), do.call(cbind, log_odds(rows)))
  expect_effects(links(dpar = "muC"), log_odds(rows)[[2]])

  grid <- typical(f = levels(rows$f))
  expect_means(emmeans::emmeans(fit, ~ f * kind), unlist(chances(grid)))
  moved <- emmeans::emmeans(fit, ~ f * kind, offset = 1)
  expect_means(moved, unlist(chances(replace(grid, "o", 1))))
  expect_means(emmeans::emmeans(fit, ~f, dpar = "B"), log_odds(grid)[[1]])
  expect_means(emmeans::emmeans(fit, ~f, dpar = "C"), log_odds(grid)[[2]])
  expect_refusal(emmeans::emmeans(fit, ~f, dpar = "A"), "no parameter")
  expect_refusal(emmeans::emmeans(fit, ~f, mode = "latent"), "`mode`")
})

test_that("a stratified Cox model gives survival, medians, restricted means and hazard ratios", {
  formula <- Surv(entry, time, status) ~ x + f + offset(o) + strata(k)
  fit <- short_fit(formula, cox_family(breaks = c(0.3, 0.6)))
  draws <- as.matrix(fit)
  # Of each interval, as draw x row.
  hazards <- function(data) {
    eta <- shifted(draws[, "x"] %o% data$x + draws[, "f2"] %o% (data$f == 2), data$o)
    first <- 3 * (match(data$k, letters) - 1) + 2
    lapply(1:3, function(j) unname(exp(eta + draws[, first + j])))
  }
  spans <- function(time) pmax(pmin(time, c(0.3, 0.6, Inf)) - c(0, 0.3, 0.6), 0)
  surviving <- function(data, time) exp(-Reduce(`+`, Map(`*`, hazards(data), spans(time))))
  restricted <- function(data, time) {
    part <- function(rate, from, span) surviving(data, from) * -expm1(-rate * span) / rate
    Reduce(`+`, Map(part, hazards(data), c(0, 0.3, 0.6), spans(time)))
  }
  new <- rows[1:6, ]
  predicted <- function(...) passing_on(marginaleffects::predictions(fit, newdata = new, ...))
  found <- predicted(type = "survival", times = c(0.2, 1))
  expect_effects(found, cbind(surviving(new, 0.2), surviving(new, 1)))
  expect_equal(as.character(found$group), rep(c("0.2", "1"), each = 6))
  medians <- effect_draws(predicted(type = "median"))
  expect_equal(vapply(1:6, \(row) surviving(new, medians[7, row])[7, row], 0), rep(0.5, 6))
  gain <- function(time) {
    rowMeans(restricted(replace(rows, "f", 2), time) - restricted(replace(rows, "f", 1), time))
  }
  expect_effects(
    marginaleffects::avg_comparisons(fit, variables = "f", type = "rmst", times = c(0.5, 1)),
    cbind(gain(0.5), gain(1))
  )
  at_one <- surviving(rows, 1)
  expect_effects(
    marginaleffects::avg_slopes(fit, variables = "x", type = "survival", times = 1),
    rowMeans(at_one * log(at_one)) * draws[, "x"],
    tolerance = 1e-5
  )
  grid <- marginaleffects::datagrid(model = fit, k = c("b", "c"))
  expect_effects(
    marginaleffects::predictions(fit, newdata = grid, type = "survival", times = 1),
    surviving(grid, 1)
  )
  expect_error(predicted(type = "survival"), "`times` goes")

  means <- emmeans::emmeans(fit, ~f, type = "response")
  expect_equal(summary(pairs(means, reverse = TRUE))$ratio, median(exp(draws[, "f2"])))
  expect_output(print(means), "contrasts within a stratum")
  expect_refusal(emmeans::emmeans(fit, ~f, times = 1), "cannot take `times`")
})

test_that("a Weibull model's survival follows the formula of its sigma", {
  fit <- short_fit(list(Surv(entry, time, status) ~ x, sigma ~ f), weibull_family())
  shape <- exp(-by_hand(fit, ~f, prefix = "sigma_"))
  scale <- exp(by_hand(fit, ~x))
  predicted <- function(...) marginaleffects::predictions(fit, ...)
  expect_effects(predicted(type = "survival", times = 2), pweibull(2, shape, scale, FALSE))
  expect_effects(predicted(type = "median"), qweibull(0.5, shape, scale))
})

test_that("a meta-analysis predicts true values, and estimates only with their `known_sd`", {
  fit <- quietly(pdmp_glm(y ~ x + f + (1 | g), data = rows, known_sd = se, iter = 100, seed = 1))
  expect_setequal(marginaleffects::avg_slopes(fit)$term, c("x", "f"))
  expect_effects(marginaleffects::predictions(fit, re.form = NA), by_hand(fit, ~ x + f))
  expect_means(emmeans::emmeans(fit, ~f), by_hand(fit, ~ x + f, typical(f = levels(rows$f))))
  estimates <- function(...) {
    grid <- marginaleffects::datagrid(model = fit, ...)
    effect_draws(marginaleffects::predictions(fit, newdata = grid, type = "prediction"))
  }
  expect_error(estimates(), "`known_sd`")
  expect_equal(sd(withr::with_seed(1, estimates(se = 100))), 100, tolerance = 0.2)
})

test_that("emmeans adjusts for bias by no sigma that belongs to something else", {
  adjusted <- function(fit, ...) {
    summary(emmeans::emmeans(fit, ~f, type = "response", ...), bias.adjust = TRUE)
  }
  fit <- quietly(pdmp_glm(log(time) ~ f, data = rows, known_sd = se, iter = 100, seed = 1))
  expect_warning(adjusted(fit), "Bias adjustment skipped")
  fit <- short_fit(I(time * status) ~ x, hurdle(lognormal_family(), ~f))
  expect_warning(adjusted(fit, dpar = "hu"), "Bias adjustment skipped")
})
