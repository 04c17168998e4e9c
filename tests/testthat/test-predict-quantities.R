# Survival, medians and restricted means, beside R's distributions and numerical integration.

skip_if_not_installed("survival")

lives <- withr::with_seed(1, {
  data <- data.frame(x = stats::rnorm(150), g = gl(2, 75), site = gl(5, 1, 150))
  time <- stats::rweibull(150, 1.3, exp(-data$x / 2))
  data$entry <- pmin(time, 3) * stats::runif(150, 0, 0.6) * (1:150 %% 3 > 0)
  transform(data, time = pmin(time, 3), event = time < 3)
})

late <- survival::Surv(entry, time, event) ~ x
stratified_late <- stats::update(late, ~ . + survival::strata(g))

time_fits <- list(
  weibull = short_glm(list(late, sigma ~ g), weibull_family(), lives),
  lognormal = short_glm(list(late, sigma ~ g), lognormal_family(), lives),
  cox = quietly(pdmp_glm(stratified_late, cox_family(c(0.4, 1)), lives, iter = 200, seed = 1))
)

# At some `draws`, for x = 0.5 and the second level of g.
survival_of <- function(family, draws) {
  if (family == "cox") {
    own <- draws[grep("g=2", names(draws))]
    return(\(time) exp(family_references[["cox log"]]$log_survival(time, draws$x / 2, own)))
  }
  eta <- draws[["(Intercept)"]] + draws$x / 2
  sigma <- exp(draws[["sigma_(Intercept)"]] + draws$sigma_g2)
  switch(family,
    weibull = function(time) stats::pweibull(time, 1 / sigma, exp(eta), lower.tail = FALSE),
    lognormal = function(time) stats::plnorm(time, eta, sigma, lower.tail = FALSE)
  )
}

draws_table <- function(fit) as.data.frame(as.matrix(fit))

# In pieces, since a baseline hazard has kinks.
area_under <- function(curve, end) {
  ends <- unique(pmin(c(0, 0.4, 1, Inf), end))
  piece <- function(from, to) stats::integrate(curve, from, to, rel.tol = 1e-10)$value
  sum(mapply(piece, ends[-length(ends)], ends[-1]))
}

test_that("survival, medians, restricted means and means are those of each draw's curve", {
  new <- data.frame(x = c(0.5, NA), g = "2")
  times <- c(0, 0.1, 0.4, 0.7, 2)
  for (family in names(time_fits)) {
    draws <- draws_table(time_fits[[family]])
    curve <- survival_of(family, draws)
    some <- c(1, 403, 800)
    areas <- t(sapply(some, function(k) {
      vapply(c(times[-1], Inf), area_under, 0, curve = survival_of(family, draws[k, ]))
    }))
    for_each_backend(function(backend) {
      found <- function(type, ...) predict(time_fits[[family]], new, type, draws = TRUE, ...)
      expect_same <- \(x, y) expect_equal(x, y, ignore_attr = TRUE, label = paste(family, backend))
      expect_same(found("survival", times = times)[, 1, ], sapply(times, curve))
      expect_same(curve(found("median")[, 1]), rep(0.5, 800))
      expect_same(found("rmst", times = times)[some, 1, ], cbind(0, areas[, 1:4]))
      expect_same(quietly(found("response"))[some, 1], areas[, 5])
      expect_true(all(is.na(c(found("median")[, 2], found("rmst", times = 1)[, 2, ]))))
    })
  }
})

test_that("they come with intervals, and a new level has one effect at all times", {
  withr::local_seed(2)
  fit <- short_glm(survival::Surv(time, event) ~ x + (1 | site), cox_family(3), lives)
  new <- data.frame(x = 0, site = c("1", "new"))
  for (type in time_types) {
    found <- function(...) predict(fit, new[1, ], type, times = if (type != "median") 1, ...)
    draws <- c(found(draws = TRUE))
    exact <- c(mean(draws), stats::quantile(draws, c(0.1, 0.9), names = FALSE))
    expect_equal(unname(c(found(interval = "credible", level = 0.8))), exact, label = type)
  }
  hazards <- log(predict(fit, new, "survival", times = 1:2, draws = TRUE))
  expect_equal(hazards[, 2, 1] / hazards[, 1, 1], hazards[, 2, 2] / hazards[, 1, 2])
})

test_that("outcomes are whole lives, but a check shows the time since entry", {
  for (package in c("rstantools", "bayesplot")) skip_if_not_installed(package)
  data <- transform(lives[rep(1, 20), ], x = 0.5, g = "2", entry = 0.7, time = 2)
  for (family in names(time_fits)) {
    fit <- time_fits[[family]]
    curve <- survival_of(family, draws_table(fit))
    whole <- rstantools::posterior_predict(fit, data, seed = 1)
    rows <- outcome_rows(model_of(fit), data, with_response = TRUE)
    later <- withr::with_seed(1, plotted_outcomes("dens_overlay", fit, rows, 1:20, 800))
    expect_equal(later$y, rep(1.3, 20))
    for (time in c(0.1, 0.5, 1.5)) {
      expect_mean(c((whole > time) - curve(time)), 0, label = family)
      expect_mean(c((later$yrep > time) - curve(0.7 + time) / curve(0.7)), 0, label = family)
    }
    censored <- rstantools::log_lik(fit, transform(data[1, ], event = FALSE))
    expect_equal(c(censored), log(curve(2) / curve(0.7)), label = family)
    shown <- quietly(bayesplot::pp_check(fit, nreps = 2, seed = 1))$data
    expect_equal(shown$value[shown$is_y], lives$time - lives$entry, ignore_attr = TRUE)
    expect_refusal(rstantools::predictive_error(fit), "delayed entry")
  }
})

test_that("what rests on the hazard after the last time draws a warning, in a Cox model only", {
  new <- data.frame(x = c(0.5, -6), g = "2")
  expect_caution(predict(time_fits$cox, new, "survival", times = 9), "beyond 3.*of a stratum")
  expect_caution(predict(time_fits$cox, new, "median"), "median time of 1 row depends")
  expect_caution(predict(time_fits$cox, new, "response"), "mean time of 1 row depends")
  expect_silent(predict(time_fits$cox, new, "rmst", times = 3))
  expect_silent(predict(time_fits$weibull, new, "rmst", times = 9))
})

test_that("types, times and `dpar` that do not go together are refused", {
  fit <- time_fits$weibull
  expect_refusal(predict(fit, type = "rmst"), "`times` goes together")
  expect_refusal(predict(fit, type = "median", times = 1), "`times` goes together")
  expect_refusal(predict(fit, type = "rmst", times = -1), "must not be negative")
  expect_refusal(predict(fit, type = "rmst", times = NA), "`times`")
  expect_refusal(predict(fit, type = "median", dpar = "sigma"), "`dpar` goes with")
  expect_refusal(predict(short_glm(time ~ x, data = lives), type = "median"), "`type`")
})

test_that("a Cox model's plots have each stratum's curve, and the restricted mean", {
  fit <- time_fits$cox
  curve <- survival_of("cox", draws_table(fit))
  band <- drawn_bands(plot(fit, "survival", newdata = data.frame(x = 0.5, g = "2")))[[1]]
  expect_band(band, sapply(band$x, curve))
  expect_length(drawn_bands(plot(fit, "survival", by = "g")), 2)
  band <- drawn_bands(plot(fit, "conditional", "x"))[[1]]
  means <- predict(fit, data.frame(x = band$x, g = "1"), "rmst", times = 3, draws = TRUE)
  expect_band(band, means[, , 1])
})
