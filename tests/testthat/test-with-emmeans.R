skip_if_not_installed("emmeans")
skip_if_not_installed("coda")

cars <- transform(mtcars, gear = factor(gear))

small_fit <- function(...) {
  call <- match.call(pdmp_glm, as.call(c(quote(pdmp_glm), as.list(substitute(list(...)))[-1])))
  call[c("iter", "seed")] <- list(150, 1)
  suppressMessages(quietly(eval(call, parent.frame())))
}

# On the scale that type = "response" shows.
draws_of_means <- function(means) {
  unname(as.matrix(coda::as.mcmc(emmeans::regrid(means), sep.chains = FALSE)))
}

expect_medians <- function(means, draws, label = "the means") {
  table <- summary(means, type = "response")
  medians <- unname(apply(as.matrix(draws), 2, stats::median))
  expect_equal(table[[attr(table, "estName")]], medians, label = label)
}

test_that("means on the response scale are those of the draws, in every family", {
  at <- list(x = 0.5, u = 3, v = 0.4)
  for_each_marginal_fit(function(fit, expected, label) {
    record <- family_record(model_of(fit))
    ordinal <- record$has_categories
    mode <- if (ordinal) "prob" else "response"
    means <- function(...) emmeans::emmeans(fit, c("f", if (ordinal) "y"), mode = mode, ...)
    by_hand <- function(row, ...) {
      both <- lapply(1:2, function(f) expected(c(row, f = f), ...))
      matrix(do.call(rbind, lapply(both, as.matrix)), NROW(both[[1]]))
    }
    expect_medians(means(at = at), by_hand(at), label)
    expect_equal(draws_of_means(means(at = at, offset = -0.7)), by_hand(at, -0.7), label = label)
    typical <- lapply(fit$variables[intersect(names(at), names(fit$variables))], mean)
    expect_medians(means(), by_hand(typical), label)
    if (!ordinal) {
      inverse <- function(...) stats::make.link(record$link)$linkinv(by_hand(..., latent = TRUE))
      expect_medians(emmeans::emmeans(fit, ~f, at = at), inverse(at), label)
      expect_medians(emmeans::emmeans(fit, ~f), inverse(typical), label)
      expect_medians(emmeans::emmeans(fit, ~f, offset = 1), inverse(typical, 1), label)
    }
  })
})

test_that("emmeans gets the draws of the marginal means", {
  degree <- 2
  fit <- pdmp_glm(carb ~ gear + poly(hp, degree) + offset(log(cyl)) + (1 | am), poisson(), cars,
    seed = 1
  )
  means <- emmeans::emmeans(fit, ~gear, at = list(hp = 100, cyl = 4))
  rows <- data.frame(gear = factor(3:5), hp = 100, cyl = 4)
  draws <- predict(fit, rows, draws = TRUE, re.form = NA)
  table <- summary(means, type = "response")
  expect_equal(table$rate, unname(apply(exp(draws), 2, stats::median)))
  plain <- pdmp_glm(log(mpg) ~ gear, data = cars, seed = 1)
  table <- summary(emmeans::emmeans(plain, ~gear), type = "response")
  draws <- predict(plain, data.frame(gear = factor(3:5)), draws = TRUE)
  expect_equal(table$response, unname(apply(exp(draws), 2, stats::median)))
})

test_that("emmeans keeps an offset that was given as an argument", {
  fit <- pdmp_glm(carb ~ gear, poisson(), cars, offset = log(cyl), seed = 1)
  draws <- predict(fit, data.frame(gear = factor(3:5)), draws = TRUE, offset = mean(log(cars$cyl)))
  expect_equal(summary(emmeans::emmeans(fit, ~gear))$emmean, unname(apply(draws, 2, stats::median)))
})

test_that("a transformation is undone once, with its constants, and no other call is", {
  inverses <- list(
    "sqrt(mpg)" = \(z) z^2, "log(mpg + 2)" = \(z) exp(z) - 2, "log(2 + mpg)" = \(z) exp(z) - 2,
    "log(mpg - 5)" = \(z) exp(z) + 5, "I(log(mpg) * 100)" = \(z) exp(z / 100),
    "2 * sqrt(mpg + 0.5)" = \(z) (z / 2)^2 - 0.5, "-log10(mpg)" = \(z) 10^-z,
    "log(mpg, 2)" = \(z) 2^z, "log(base = 5, mpg)" = \(z) 5^z,
    "base::log(mpg) / 4" = \(z) exp(4 * z),
    "log(mpg / wt)" = exp, "log(mpg + wt)" = exp, "log1p(mpg)" = expm1,
    "qlogis(mpg / 40)" = stats::plogis, "asin(sqrt(mpg / 40))" = \(z) sin(z)^2,
    "scale(mpg)" = \(z) mean(cars$mpg) + stats::sd(cars$mpg) * z,
    "scale(mpg, scale = FALSE)" = \(z) mean(cars$mpg) + z,
    "round(mpg)" = identity, "mpg / wt" = identity, "abs(log(mpg))" = identity,
    "log(mpg) * wt" = identity, "log(mpg) + 10" = identity, "log(mpg) / sqrt(wt)" = identity
  )
  rows <- data.frame(gear = factor(3:5))
  for (code in names(inverses)) {
    fit <- small_fit(stats::reformulate("gear", str2lang(code)), data = cars)
    draws <- inverses[[code]](predict(fit, rows, draws = TRUE))
    expect_medians(expect_silent(emmeans::emmeans(fit, ~gear)), draws, code)
  }
  for (code in c("sqrt(mpg)", "2 * sqrt(mpg + 0.5)", "log(mpg - 5)")) {
    fit <- small_fit(stats::reformulate("gear", str2lang(code)), Gamma("log"), cars)
    draws <- inverses[[code]](predict(fit, rows, "response", draws = TRUE))
    expect_medians(emmeans::emmeans(fit, ~gear), draws, code)
    expect_medians(emmeans::emmeans(fit, ~gear, mode = "response"), draws, code)
  }
})

test_that("a ratio of survival times is that of the coefficient", {
  skip_if_not_installed("survival")
  fit <- small_fit(survival::Surv(mpg, vs == 0 | am == 1) ~ factor(am), weibull_family(), cars)
  found <- emmeans::emmeans(fit, pairwise ~ am, type = "response")
  expect_equal(summary(found$contrasts)$ratio, stats::median(exp(-as.matrix(fit)[, 2])))
  expect_output(print(found$emmeans), "mode = \"response\"")
})

test_that("only probabilities are headed `prob`", {
  heading <- function(fit) names(summary(emmeans::emmeans(fit, ~gear), type = "response"))[2]
  expect_equal(heading(small_fit(carb ~ gear, negative_binomial(), cars)), "response")
  hurdles <- small_fit(I(carb - 1) ~ gear, hurdle(negative_binomial()), cars)
  expect_equal(heading(hurdles), "response")
  expect_equal(heading(small_fit(I(mpg > 20) ~ gear, binomial(), cars)), "prob")
})

test_that("`at` and `offset` set an offset, however the model got it", {
  fits <- list(
    argument = small_fit(carb ~ gear, poisson(), cars, offset = log(hp / mean(hp))),
    formula = small_fit(carb ~ gear + offset(log(hp / mean(hp))), poisson(), cars),
    halves = small_fit(carb ~ gear + offset(log(hp) / 2), poisson(), cars, offset = log(hp) / 2)
  )
  for (name in names(fits)) {
    fit <- fits[[name]]
    rates <- exp(predict(fit, data.frame(gear = factor(3:5)), draws = TRUE, offset = 0))
    per_hp <- rates / if (name == "halves") 1 else mean(cars$hp)
    for (mode in c("latent", "response")) {
      means <- emmeans::emmeans(fit, ~ gear | hp, mode = mode, at = list(hp = c(50, 200)))
      expect_medians(means, cbind(50 * per_hp, 200 * per_hp), name)
      expect_medians(emmeans::emmeans(fit, ~gear, mode = mode, offset = log(7)), 7 * rates, name)
      expect_medians(emmeans::emmeans(fit, list(~gear), mode = mode, offset = 0)[[1]], rates, name)
      grid <- emmeans::ref_grid(fit, mode = mode, offset = log(7))
      expect_medians(emmeans::emmeans(grid, ~gear), 7 * rates, name)
    }
    gaps <- emmeans::emmeans(fit, consec ~ gear, mode = "response", offset = log(7))$contrasts
    expect_medians(gaps, 7 * (rates[, -1] - rates[, -3]), name)
  }
  expect_refusal(emmeans::emmeans(fit, ~gear, mode = "response", offset = 1:3), "one number")
  expect_refusal(emmeans::emmeans(fit, ~gear, epred = TRUE, offset = 1, regrid = "log"), "regrid")
  expect_refusal(emmeans::emmeans(fit, ~gear, offset = 1, regrid = "response"), "regrid")
  alone <- small_fit(carb ~ 1, poisson(), cars, offset = log(hp))
  rate <- exp(as.matrix(alone))
  expect_medians(emmeans::emmeans(alone, ~1), rate * exp(mean(log(cars$hp))))
  expect_medians(emmeans::emmeans(alone, ~1, at = list(hp = 9)), rate * 9)
  rates <- exp(predict(fits$argument, data.frame(gear = factor(3:5)), draws = TRUE, offset = 0))
  other <- transform(cars, hp = 2 * mean(hp))
  expect_medians(emmeans::emmeans(fits$argument, ~gear, data = other), 2 * rates)
  again <- emmeans::emmeans(fits$argument, ~gear, data = fit_recover_data(fits$argument))
  expect_medians(again, rates * exp(mean(log(cars$hp / mean(cars$hp)))))
})

test_that("the arguments of glmmTMB and brms pick the same part, or are refused", {
  family <- zero_inflated(poisson(), zero = ~am)
  fit <- small_fit(I(carb - 1) ~ am + offset(log(wt)) + (1 | gear), family, cars)
  draws <- as.matrix(fit)
  counts <- 2 * exp(draws[, "(Intercept)"] + outer(draws[, "am"], 0:1))
  zeros <- stats::plogis(draws[, "zero_(Intercept)"] + outer(draws[, "zero_am"], 0:1))
  means <- function(...) emmeans::emmeans(fit, ~am, at = list(wt = 2), ...)
  expect_medians(means(component = "cond", re.form = NA), counts)
  expect_medians(means(dpar = "mu", epred = FALSE, re_formula = ~0), counts)
  expect_medians(means(component = "zi"), zeros)
  expect_medians(means(dpar = "zi"), zeros)
  expect_medians(means(mode = "zero"), zeros)
  expect_medians(means(component = "response"), counts * (1 - zeros))
  expect_medians(means(epred = TRUE), counts * (1 - zeros))
  expect_refusal(means(component = "disp"), "`component`")
  expect_refusal(means(dpar = "shape"), "`dpar`")
  expect_refusal(means(component = "zi", mode = "response"), "different parts")
  expect_refusal(means(component = "zi", offset = 1), "`offset` is not for the formula `zero`")
  expect_refusal(means(re_formula = NULL), "`re_formula` must be NA")
  expect_refusal(means(re.form = ~ (1 | gear)), "`re.form` must be NA")
  expect_refusal(means(nlpar = "a"), "`nlpar`")
  expect_refusal(means(exclude = "s(wt)"), "this model has none")
  expect_refusal(means(mode = "response", nuisance = "am"), "`nuisance`")
  plain <- small_fit(carb ~ gear, poisson(), cars)
  expect_refusal(emmeans::emmeans(plain, ~gear, component = "zi"), "`component`")
})

test_that("`exclude` leaves out a smooth, and still leaves a level out of contrasts", {
  skip_if_not_installed("mgcv")
  fit <- small_fit(mpg ~ gear + s(wt, k = 4), data = cars)
  draws <- as.matrix(fit)
  alone <- draws[, 1] + cbind(0, draws[, 2:3])
  expect_medians(emmeans::emmeans(fit, ~gear, at = list(wt = 2), exclude = "s(wt)"), alone)
  expect_refusal(emmeans::emmeans(fit, ~gear, exclude = "s(hp)"), "has `s\\(wt\\)`")
  # Older versions fail on this for any model.
  if (utils::packageVersion("emmeans") >= "2.0.0") {
    gap <- emmeans::emmeans(fit, pairwise ~ gear, exclude = 1)$contrasts
    expect_medians(gap, alone[, 2] - alone[, 3])
  }
})

test_that("an ordinal fit has the modes of polr", {
  fit <- small_fit(ordered(carb) ~ factor(am), ordinal_family("probit"), cars)
  draws <- as.matrix(fit)
  below <- stats::pnorm(draws[, -1] - draws[, 1])
  means <- function(specs, mode) emmeans::emmeans(fit, specs, mode = mode, at = list(am = 1))
  expect_medians(means(~cut, "cum.prob"), below)
  expect_medians(means(~cut, "exc.prob"), 1 - below)
  expect_medians(means(~am, "mean.class"), 1 + rowSums(1 - below))
  table <- summary(means(~cut, "cum.prob"))
  expect_equal(as.character(table$cut), colnames(below))
  expect_named(table, c("cut", "cumprob", "lower.HPD", "upper.HPD"))
})

test_that("a cell that no row informs is named, and no other", {
  data <- transform(expand.grid(a = gl(2, 1), b = gl(3, 1), x = 1:4), y = rep_len(c(1:4, 2), 24))
  for (cell in list(c(1, 1), c(2, 3))) {
    data$kept <- 1 - (data$a == cell[1] & data$b == cell[2])
    pattern <- sprintf("No row informs the cell \\(a = %d, b = %d\\)\\.", cell[1], cell[2])
    fits <- list(
      small_fit(y ~ a * b + x, data = data, subset = kept == 1),
      small_fit(y ~ a * b + x, poisson(), data, weights = kept),
      small_fit(y ~ a * b + x, ordinal_family(), data, subset = kept == 1)
    )
    for (fit in fits) {
      expect_message(means <- emmeans::emmeans(fit, ~ a * b), pattern, class = "pdmpsplit_message")
      expect_output(print(means), "No row informs")
      expect_message(emmeans::emmeans(fit, ~ a * b, epred = TRUE), pattern)
      expect_silent(emmeans::ref_grid(fit, at = list(b = "2")))
    }
    expect_silent(emmeans::emmeans(small_fit(y ~ a + b, data = data, subset = kept == 1), ~ a * b))
  }
  data$within <- interaction(data$a, data$b)
  nested <- small_fit(y ~ a + a:within, data = data)
  expect_no_match(toString(capture_messages(emmeans::emmeans(nested, ~within))), "No row")
})

test_that("frequency weights count in proportional means", {
  data <- transform(cars, w = ifelse(am == 1, 9, 1))
  fit <- small_fit(carb ~ gear + factor(am), poisson(), data, weights = w)
  share <- stats::weighted.mean(data$am, data$w)
  draws <- as.matrix(fit)
  means <- emmeans::emmeans(fit, ~gear, weights = "proportional")
  expect_medians(means, exp(draws[, 1] + cbind(0, draws[, 2:3]) + share * draws[, 4]))
})
