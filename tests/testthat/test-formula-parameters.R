# A formula for each parameter. test-package-densities.R has their densities.

spread_data <- withr::with_seed(1, {
  data <- data.frame(x = stats::rnorm(120), z = stats::rnorm(120), g = gl(6, 20), f = gl(2, 1, 120))
  transform(data, y = stats::rnorm(120, x, exp(z / 2)), count = stats::rpois(120, 1), o = z^2 / 9)
})

spread_target <- function(formula, family = gaussian(), ...) {
  target_glm(formula, family, spread_data, ...)
}

test_that("the ways to write a parameter's formula mean the same", {
  plain <- spread_target(list(y ~ x, sigma ~ z, df ~ z), student_family())
  expect_equal(plain$names, paste0(rep(c("", "sigma_", "df_"), each = 2), c(
    "(Intercept)", "x", "(Intercept)", "z", "(Intercept)", "z"
  )))
  for (formulas in list(
    list(y ~ x, nu ~ z, sigma ~ z), list(y ~ x, sigma + df ~ z), list(y ~ x, sigma = ~z, df = ~z),
    list("y ~ x", "sigma ~ z", "df ~ z")
  )) {
    expect_same_posterior(spread_target(formulas, student_family()), plain)
  }
  expect_same_posterior(spread_target(list(y ~ x)), spread_target(y ~ x))
  expect_same_posterior(
    spread_target(list(count ~ x, shape ~ z), negative_binomial()),
    spread_target(list(count ~ x, reciprocal_dispersion ~ z), negative_binomial())
  )
  for (formula in c(zero ~ z, zi ~ z, hu ~ z)) {
    expect_same_posterior(
      spread_target(list(count ~ x, formula), hurdle(poisson())),
      spread_target(count ~ x, hurdle(poisson(), ~z))
    )
  }
})

# What brms::bf() returns.
like_bf <- function(formula, ..., pfix = list(), family = NULL) {
  parts <- list(formula = formula, pforms = list(...), pfix = pfix, family = family)
  structure(parts, class = c("brmsformula", "bform"))
}

test_that("a bf() is a list of formulas, and what else it can hold is refused", {
  given <- like_bf(y ~ x, sigma = sigma ~ z, family = student_family())
  expect_same_posterior(
    target_glm(given, data = spread_data), spread_target(list(y ~ x, sigma ~ z), student_family())
  )
  expect_refusal(spread_target(given, gaussian()), "`family` and that of bf.. differ")
  expect_refusal(spread_target(like_bf(y ~ x, pfix = list(sigma = 1))), "fixed `sigma`.*known_sd")
  expect_refusal(spread_target(like_bf(structure(y ~ x, nl = TRUE))), "nl = TRUE")
  expect_refusal(spread_target(like_bf(structure(y ~ x, center = FALSE))), "center = FALSE")
})

test_that("a formula for a parameter that the family lacks lists those that it has", {
  for_each_family(function(record, key) {
    y <- withr::with_seed(1, as_response(record, draw_outcomes(record, numeric(60))))
    names <- if (record$family == "categorical") "2" else names(named_parameters(record))
    pattern <- paste0("`kappa`, which is no parameter.* It has `", paste(names, collapse = "`.*`"))
    expect_refusal(with_example(record, target_glm(list(y ~ 1, kappa ~ 1))), pattern)
  })
  expect_refusal(spread_target(list(y ~ x, df ~ z), student_family(4)), "`df`, which is no param")
})

test_that("formulas that cannot be read are refused by name", {
  refused <- list(
    "two formulas for `sigma`" = list(y ~ x, sigma ~ z, sigma ~ x),
    "two formulas for `mu`" = list(y ~ x, mu ~ z),
    "must have a parameter on its left" = list(y ~ x, ~z),
    "must have a parameter on its left" = list(y ~ x, log(sigma) ~ z),
    "needs a response" = list(~x, sigma ~ z),
    "a list of formulas" = list(y ~ x, 3),
    "a list of formulas" = list(),
    "`sigma` must name its variables" = list(y ~ x, sigma ~ .),
    "`sigma` cannot have the response" = list(y ~ x, sigma ~ y),
    "`sigma` has no coefficient" = list(y ~ x, sigma ~ 0),
    "offset within an interaction" = list(y ~ x, sigma ~ z:offset(o)),
    "absent" = list(y ~ x, sigma ~ absent)
  )
  for (k in seq_along(refused)) expect_refusal(spread_target(refused[[k]]), names(refused)[k])
  twice <- list(count ~ x, zero ~ x)
  expect_refusal(spread_target(twice, hurdle(poisson(), ~z)), "two formulas for `zero`")
  expect_refusal(
    spread_target(list(y ~ x, sigma ~ z), weights = 1 + o, precision_weights = TRUE),
    "no formula for `sigma`.*offset"
  )
})

test_that("a row that lacks a variable of any formula leaves all of them", {
  data <- transform(spread_data, z = replace(z, 3, NA), g = replace(g, 9, NA))
  formulas <- list(y ~ x, sigma ~ z + (1 | g))
  whole <- target_glm(formulas, data = data)
  expect_length(model_of(whole)$response, 118)
  expect_same_posterior(whole, target_glm(formulas, data = data[-c(3, 9), ]))
})

test_that("the default priors follow the units of the response", {
  for (formula in c(sigma ~ z + offset(o), sigma ~ 0 + f + z)) {
    plain <- spread_target(list(y ~ x, formula))
    scaled <- spread_target(list(I(1000 * y) ~ x, formula))
    moves <- grepl("^sigma_[(f]", plain$names)
    expect_same_posterior(plain, function(point) {
      log_density(scaled, c(1000 * point[1:2], point[-(1:2)]) + log(1000) * moves)
    })
  }
})

test_that("each predictor takes priors of its own, and prior_summary() shows them", {
  skip_if_not_installed("rstantools")
  fit <- short_run(spread_target(list(y ~ x, sigma ~ z, df ~ z), student_family(),
    prior = list(mu = prior_normal(1, 2), sigma = prior_student_t(3, 0, 0.4)),
    prior_intercept = list(sigma = prior_normal(-1, 0.3))
  ))
  priors <- rstantools::prior_summary(fit)
  numbers <- function(table) unname(as.matrix(table[c("df", "location", "scale")]))
  expect_equal(numbers(priors[["prior"]]), cbind(Inf, 1, 2))
  expect_equal(numbers(priors$prior_sigma), rbind(c(Inf, -1, 0.3), c(3, 0, 0.4)))
  expect_equal(numbers(priors$prior_df), cbind(Inf, c(log(10), 0), c(1, 0.5 / sd(spread_data$z))))
  expect_output(print(priors), "sigma_z")
})

test_that("priors that name no predictor, or that it cannot have, are refused", {
  target <- function(...) spread_target(list(y ~ x, sigma ~ z), student_family(), ...)
  normal <- prior_normal()
  expect_refusal(target(prior = list(kappa = normal)), "`prior` names `kappa`.*`sigma`")
  expect_refusal(target(prior = list(df = normal)), "`df`, which has no formula")
  expect_refusal(target(prior = list(sigma = normal, sigma = normal)), "must be distinct")
  expect_refusal(target(prior = list(normal, normal)), "names\\(prior")
  expect_refusal(target(prior = list(sigma = prior_horseshoe())), "for `sigma`, not horseshoe")
  expect_refusal(target(prior_intercept = list(sigma = prior_flat())), "for `sigma`, not flat")
  expect_refusal(target(prior_aux = prior_exponential()), "constant `sigma`.*prior_intercept")
})

test_that("with `prior_only`, the draws are those of the default priors", {
  fit <- pdmp_glm(list(y ~ x, sigma ~ z), data = spread_data, prior_only = TRUE, seed = 1)
  slope <- draws_of(fit, "sigma_z")
  level <- draws_of(fit, "sigma_(Intercept)") + slope * mean(spread_data$z)
  expect_mean(slope^2, 1 / var(spread_data$z))
  expect_mean(level, log(sd(spread_data$y)))
  expect_mean((level - log(sd(spread_data$y)))^2, 2.5^2)
})

test_that("groups with variances of their own have their exact posterior", {
  data <- data.frame(f = gl(2, 12), y = c(sin(1:12), 3 + 5 * cos(1:12)))
  fit <- expect_silent(pdmp_glm(list(y ~ 0 + f, sigma ~ 0 + f), gaussian(), data,
    prior = list(mu = prior_flat(), sigma = prior_normal(0, 1e4)), seed = 1
  ))
  for (k in 1:2) {
    y <- data$y[data$f == k]
    scores <- (draws_of(fit, paste0("f", k)) - mean(y)) / sqrt(var(y) / 12)
    expect_law(scores, list(mean = 0, variance = 11 / 9, quantile = \(p) stats::qt(p, 11)))
    squares <- 11 * var(y) * exp(-2 * draws_of(fit, paste0("sigma_f", k)))
    expect_law(squares, list(mean = 11, variance = 22, quantile = \(p) stats::qchisq(p, 11)))
  }
})

# What follows a fit -------------------------------------------------------------------------------

spread_fit_of <- function(formula = sigma ~ z + offset(o)) {
  formulas <- list(y ~ x, formula)
  quietly(pdmp_glm(formulas, data = spread_data, iter = 250, warmup = 300, seed = 1))
}

spread_glm <- spread_fit_of()
spread_draws <- plain_draws(spread_glm)

means_at <- function(x) spread_draws[["(Intercept)"]] + outer(spread_draws$x, x)

sigmas_at <- function(z, o) {
  exp(spread_draws[["sigma_(Intercept)"]] + t(outer(z, spread_draws$sigma_z) + o))
}

test_that("`dpar` picks a parameter, on its own scale or that of its link", {
  skip_if_not_installed("rstantools")
  new <- data.frame(x = 1:3, z = c(-1, 2, NA), o = 0.5)
  sigmas <- sigmas_at(new$z, new$o)
  expect_same <- function(found, right) expect_equal(found, right, ignore_attr = TRUE)
  expect_same(rstantools::posterior_epred(spread_glm, new, dpar = "sigma"), sigmas)
  expect_same(rstantools::posterior_linpred(spread_glm, newdata = new, dpar = "sigma"), log(sigmas))
  expect_same(rstantools::posterior_linpred(spread_glm, TRUE, new, dpar = "sigma"), sigmas)
  expect_same(predict(spread_glm, new, "response", dpar = "sigma"), colMeans(sigmas))
  expect_same(predict(spread_glm, new[1:2, ], dpar = "mu"), colMeans(means_at(1:2)))
  # `offset` is the mean's.
  expect_same(predict(spread_glm, new, dpar = "sigma", offset = 9), colMeans(log(sigmas)))
  constant <- short_glm(y ~ x, data = spread_data)
  sigma <- as.matrix(constant)[, "sigma"]
  expect_same(rstantools::posterior_epred(constant, new[1, ], dpar = "sigma"), sigma)
  expect_same(predict(constant, new, dpar = "sigma"), rep(mean(log(sigma)), 3))
  expect_refusal(predict(spread_glm, dpar = "phi"), "`dpar` is `phi`.*It has `mu`.*`sigma`")
  expect_refusal(predict(spread_glm, dpar = c("mu", "sigma")), "`dpar`")
  expect_refusal(sigma(spread_glm), "differs between rows")
})

test_that("outcomes have each row's own parameters, in every family", {
  skip_if_not_installed("rstantools")
  withr::local_seed(2)
  for_each_family(records = Filter(\(own) length(own$auxiliary) > 0, families), \(record, key) {
    names <- names(record$auxiliary)
    data <- spread_data
    own <- some_auxiliary(record)
    own[names] <- lapply(own[names], `*`, exp(data$z / 2))
    data$y <- as_response(record, draw_outcomes(record, 1 + data$x / 2, own))
    formulas <- c(y ~ x, lapply(names, stats::reformulate, termlabels = "z"))
    fit <- short_glm(formulas, example_family(record), data)
    draws <- plain_draws(fit)[rep(1:800, 10), ]
    draws[names] <- exp(draws[paste0(names, "_(Intercept)")] - 2 * draws[paste0(names, "_z")])
    theirs <- draw_outcomes(record, draws[["(Intercept)"]] + draws$x, draws)
    new <- transform(data[rep(1, 10), ], x = 1, z = -2)
    trials <- reference_of(record)[["trials"]]
    ours <- c(rstantools::posterior_predict(fit, new, trials = trials)) / (trials %||% 1)
    for (cut in unique(stats::quantile(theirs, c(0.1, 0.5, 0.9), type = 1))) {
      if (cut < max(theirs)) expect_mean((ours <= cut) - (theirs <= cut), 0, label = key)
    }
  })
})

test_that("a new level has a sigma of its own, which its rows share", {
  withr::local_seed(3)
  fit <- spread_fit_of(sigma ~ (1 | g))
  draws <- plain_draws(fit)
  new <- data.frame(x = 0, g = c("2", "new", "new", "other"))
  effects <- predict(fit, new, dpar = "sigma", draws = TRUE) - draws[["sigma_(Intercept)"]]
  expect_equal(effects[, 1], draws[["sigma_b[(Intercept) g:2]"]])
  expect_equal(effects[, 2], effects[, 3])
  scores <- effects / sqrt(draws[["sigma_Sigma[g:(Intercept),(Intercept)]"]])
  expect_mean(scores[, 2]^2, 1)
  expect_mean(scores[, 2] * scores[, 4], 0)
  population <- predict(fit, new, dpar = "sigma", re.form = NA)
  expect_equal(unname(population), rep(mean(draws[["sigma_(Intercept)"]]), 4))
  expect_refusal(predict(fit, new, allow.new.levels = FALSE), "`g` has a new level")
  expect_output(print(fit), "Log of sigma: ~.*sigma_sd\\[g:\\(Intercept\\)\\]")
})

test_that("residuals, R squared and leave-one-out use each row's sigma", {
  for (package in c("loo", "rstantools")) skip_if_not_installed(package)
  means <- means_at(spread_data$x)
  sigmas <- sigmas_at(spread_data$z, spread_data$o)
  gaps <- spread_data$y - colMeans(means)
  expect_equal(residuals(spread_glm), gaps, ignore_attr = TRUE)
  for (type in c("pearson", "deviance")) {
    expect_equal(residuals(spread_glm, type), gaps / colMeans(sigmas), ignore_attr = TRUE)
  }
  explained <- apply(means, 1, var)
  expect_equal(rstantools::bayes_R2(spread_glm), explained / (explained + rowMeans(sigmas^2)))
  log_lik <- t(stats::dnorm(spread_data$y, t(means), t(sigmas), log = TRUE))
  elpd <- function(x) suppressWarnings(loo::loo(x))$estimates["elpd_loo", 1]
  expect_equal(elpd(spread_glm), elpd(log_lik), tolerance = 1e-3)
})

test_that("plots and emmeans reach a parameter by `dpar`", {
  band <- drawn_bands(plot(spread_glm, "conditional", "z", dpar = "sigma"))[[1]]
  expect_band(band, sigmas_at(band$x, mean(spread_data$o)))
  expect_refusal(plot(spread_glm, "conditional", dpar = "shape"), "`dpar` is `shape`")

  skip_if_not_installed("emmeans")
  at <- list(z = c(-1, 1), o = 0.3)
  means <- emmeans::emmeans(spread_glm, "z", dpar = "sigma", at = at, type = "response")
  sigmas <- sigmas_at(at$z, at$o)
  expect_equal(summary(means)$response, apply(sigmas, 2, stats::median), tolerance = 1e-5)
  expect_refusal(emmeans::emmeans(spread_glm, "z", dpar = "sigma", epred = TRUE), "different parts")
  constant <- quietly(pdmp_glm(y ~ x, data = spread_data, iter = 20, seed = 1))
  expect_refusal(emmeans::emmeans(constant, "x", dpar = "sigma"), "has no formula in this fit")

  skip_if_not_installed("mgcv")
  fit <- quietly(pdmp_glm(list(y ~ s(x, k = 4), sigma ~ s(z, k = 4)), gaussian(), spread_data,
    iter = 50, warmup = 100, seed = 1
  ))
  expect_length(drawn_bands(plot(fit, "smooths")), 2)
  bands <- drawn_bands(plot(fit, "smooths", dpar = "sigma"))
  expect_length(bands, 1)
  logs <- predict(fit, data.frame(x = 0, z = bands[[1]]$x), dpar = "sigma", draws = TRUE)
  expect_band(bands[[1]], logs - as.matrix(fit)[, "sigma_(Intercept)"])
})

test_that("update() changes the formula on whose left a parameter stands, and keeps the others", {
  fit <- quietly(pdmp_glm(list(y ~ x, sigma ~ z), student_family(), spread_data,
    iter = 5, warmup = 20, seed = 1
  ))
  expect_formulas <- function(changed, ...) {
    expect_same_posterior(quietly(changed)$target, spread_target(list(...), student_family()))
  }
  expect_formulas(update(fit, seed = 2), y ~ x, sigma ~ z)
  expect_formulas(update(fit, . ~ . + f), y ~ x + f, sigma ~ z)
  expect_formulas(update(fit, sigma ~ . + f), y ~ x, sigma ~ z + f)
  expect_formulas(update(fit, list(. ~ . - x, nu ~ . + x)), y ~ 1, sigma ~ z, df ~ x)
  expect_formulas(update(quietly(update(fit, df ~ f)), count ~ .), count ~ x, sigma ~ z, df ~ f)
  expect_refusal(update(fit, list(sigma ~ x, sigma ~ f)), "two changes for one formula")
  expect_refusal(update(fit, count ~ ., family = poisson()), "`sigma`, which is no parameter")
})

test_that("update() keeps the formulas of the zeros, wherever they were given", {
  formulas <- list(count ~ x, zero ~ z)
  fit <- quietly(pdmp_glm(formulas, hurdle(poisson()), spread_data, iter = 5, seed = 1))
  expect_equal(quietly(update(fit, seed = 2))$target$names, fit$target$names)
  expect_equal(quietly(update(fit, zero ~ . + f))$target$names, c(fit$target$names, "zero_f2"))
  fit <- quietly(pdmp_glm(count ~ x, hurdle(poisson(), ~z), spread_data, iter = 5, seed = 1))
  expect_equal(quietly(update(fit, zero ~ . + f))$target$names, c(fit$target$names, "zero_f2"))
})

test_that("a fit does not keep the environment of any of its formulas", {
  fit_beside <- function(ballast) {
    force(ballast)
    quietly(pdmp_glm(list(y ~ x, sigma ~ z), data = spread_data, iter = 5, warmup = 20, seed = 1))
  }
  expect_lt(length(serialize(fit_beside(numeric(1e6)), NULL)), 1e6)
})

test_that("a level with no noise is named when it spoils a run", {
  data <- data.frame(y = c(withr::with_seed(1, stats::rnorm(20)), numeric(10)), g = gl(3, 10))
  expect_message(
    suppressWarnings(pdmp_glm(list(y ~ g, sigma ~ g), data = data, iter = 500, seed = 1)),
    "is 0 in all of the rows 21, 22.*share their `sigma`"
  )
})
