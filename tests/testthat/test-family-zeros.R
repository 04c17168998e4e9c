zero_families <- Filter(function(record) !is.null(record$parameters$zero), families)
hurdle_counts <- families[["hurdle_neg_binomial_2 log"]]

with_zero_formula <- function(record, zero, ...) {
  eval(record$code("log", list(zero = zero, ...)), asNamespace("stats"))
}

zero_data <- function(record, rows) {
  data <- data.frame(x = stats::rnorm(rows), z = stats::rnorm(rows, 2), f = gl(3, 1, rows))
  own <- list(reciprocal_dispersion = 2, shape = 2, sigma = 0.7)
  own[["zero_(Intercept)"]] <- data$z / 2 - 2 + (data$f == 2)
  data$y <- draw_outcomes(record, 1 + data$x / 2, own)
  data
}

test_that("a formula for the zeros has the right density and gradient, on every back end", {
  withr::local_seed(1)
  for_each_backend(function(backend) {
    for_each_family(records = zero_families, function(record, key) {
      data <- zero_data(record, 131)
      weights <- stats::runif(131, 0.2, 2)
      family <- with_zero_formula(record, ~ z + f, prior = prior_student_t(3, 0.1, 2))
      target <- weighted_glm(y ~ x, family, data,
        weights = weights, prior = prior_flat(), prior_intercept = prior_flat()
      )
      design <- stats::model.matrix(~ z + f, data)
      reference <- function(theta) {
        zero <- utils::tail(theta, 4)
        size <- if (length(theta) == 7) theta[3]
        own <- c(as.list(size), list(drop(design %*% zero)))
        names(own) <- c(names(record$auxiliary), "zero_(Intercept)")
        sum(
          weights * reference_of(record)$log_lik(data$y, theta[1] + theta[2] * data$x, own),
          stats::dt((zero[-1] - 0.1) / 2, 3, log = TRUE), -sum(size),
          stats::dnorm(sum(colMeans(design) * zero), 0, 2.5, log = TRUE)
        )
      }
      point <- stats::runif(target$dim, 0.1, 0.4)
      expect_density_and_gradient(target, reference, point, paste(key, backend))
    })
  })
})

test_that("the zeros of a hurdle have the posterior of a logistic regression", {
  withr::local_seed(2)
  data <- zero_data(hurdle_counts, 60)
  fit <- expect_silent(pdmp_glm(y ~ x, hurdle(poisson(), ~z), data, seed = 1))
  logistic <- pdmp_glm(y == 0 ~ z, binomial(), data, seed = 2)
  for (name in c("(Intercept)", "z")) {
    theirs <- draws_of(logistic, name)
    expect_mean(draws_of(fit, paste0("zero_", name)), mean(theirs), posterior::mcse_mean(theirs))
  }
  expect_output(print(fit), "Log odds of the zeros: ~z")
})

test_that("new rows bring their own predictors of the zeros", {
  withr::local_seed(3)
  for_each_family(records = zero_families, function(record, key) {
    data <- zero_data(record, 200)
    data$z[7] <- NA
    family <- with_zero_formula(record, ~ scale(z) + f)
    fit <- quietly(pdmp_glm(y ~ x, family, data, iter = 100, seed = 1))
    expect_equal(nobs(fit), 199)
    draws <- as.data.frame(as.matrix(fit))
    own <- draws
    own[["zero_(Intercept)"]] <- draws[["zero_(Intercept)"]] + draws$zero_f3 +
      draws[["zero_scale(z)"]] * (1 - mean(data$z, na.rm = TRUE)) / stats::sd(data$z, TRUE)
    rows <- data.frame(x = 2, z = c(1, NA), f = "3")
    ours <- predict(fit, rows, "response", draws = TRUE)
    exact <- reference_of(record)$mean(draws[[1]] + 2 * draws$x, own)
    expect_equal(ours, cbind(exact, NA), ignore_attr = TRUE, label = key)
    expect_refusal(predict(fit, rows[1:2], "response"), "`f`")
    if (requireNamespace("emmeans", quietly = TRUE)) {
      grid <- emmeans::ref_grid(fit, at = rows[1, ], mode = "response")
      expect_equal(drop(grid@post.beta), exact, ignore_attr = TRUE, label = key)
    }
  })
})

test_that("the zeros' group terms, smooths and offsets reach every kind of prediction", {
  skip_if_not_installed("mgcv")
  withr::local_seed(6)
  for_each_family(records = zero_families, function(record, key) {
    data <- transform(zero_data(record, 90), g = gl(6, 15), time = stats::runif(90))
    zero <- ~ s(z, k = 4) + (1 | g) + (1 | f) + offset(log(time))
    fit <- short_glm(y ~ x + (1 | g), eval(record$code("log", list(zero = zero))), data)
    draws <- as.data.frame(as.matrix(fit))
    smooth <- first_predictor(target_glm(y ~ 0 + s(z, k = 4), gaussian(), data))
    basis <- cbind(smooth$design, smooth$terms[[2]]$rows$values)[17, ]
    own <- draws[["zero_(Intercept)"]] + log(3) +
      drop(as.matrix(draws[paste0("zero_s(z)", c("Fx1", ".1", ".2"))]) %*% basis)
    mean_at <- function(counts, zeros) {
      eta <- draws[[1]] + draws$x * data$x[17] + counts
      reference_of(record)$mean(eta, replace(draws, "zero_(Intercept)", list(own + zeros)))
    }
    new <- transform(data[17, ], time = 3)
    expect_means <- function(exact, rows = new, ...) {
      expect_equal(c(predict(fit, rows, "response", draws = TRUE, ...)), exact, label = key)
    }
    of_g <- draws[c("b[(Intercept) g:2]", "zero_b[(Intercept) g:2]")]
    of_f <- draws[[paste0("zero_b[(Intercept) f:", new$f, "]")]]
    expect_means(mean_at(of_g[[1]], of_g[[2]] + of_f))
    expect_means(mean_at(of_g[[1]], of_g[[2]]), re.form = ~ (1 | g))
    expect_means(mean_at(1, 0), new[c("x", "z", "time")], re.form = NA, offset = 1)
    expect_refusal(predict(fit, new[c("x", "z", "g", "f")]), "lacks `time`")
    other <- transform(new, f = "new")
    expect_refusal(predict(fit, other, allow.new.levels = FALSE), "`f` has a new level")
    expect_true(all(predict(fit, other, "response", draws = TRUE) != mean_at(of_g[[1]], of_g[[2]])))

    expect_named(ranef(fit), c("g", "zero_g", "zero_f"))
    expect_named(VarCorr(fit), c("g", "zero_g", "zero_f", "zero_s(z)"))
    expect_equal(coef(fit)$zero_g[2, "(Intercept)"], mean(draws[["zero_(Intercept)"]] + of_g[[2]]))
    expect_output(print(fit), "zero_sd\\[f:\\(Intercept\\)\\]")
    band <- drawn_bands(plot(fit, "smooths"))[[1]]
    expect_equal(range(band$x), range(data$z))
    if (requireNamespace("emmeans", quietly = TRUE)) {
      grid_draws <- function(...) {
        grid <- emmeans::ref_grid(fit, at = new[c("x", "z", "time")], data = data, ...)
        drop(grid@post.beta %*% t(grid@linfct))
      }
      expect_equal(grid_draws(mode = "zero"), own, label = key)
      expect_error(grid_draws(mode = "zero", offset = 0), "not for the formula `zero`")
      expect_equal(grid_draws(mode = "response"), mean_at(0, 0), label = key)
    }
  })
})

test_that("a conditional plot holds the offset of the zeros at its mean", {
  data <- withr::with_seed(7, zero_data(hurdle_counts, 90))
  data$time <- seq(0.5, 3, length.out = 90)
  family <- zero_inflated(poisson(), ~ z + offset(log(time)) + offset(z / 2))
  fit <- short_glm(y ~ x + offset(log(time)), family, data)
  expect_equal(plotted_predictors(fit, data), c("x", "z"))
  means <- conditional_means(fit, data, "z", NULL, plotted_quantity(model_of(fit), NULL), 0.9)
  draws <- as.data.frame(as.matrix(fit))
  counts <- exp(draws[["(Intercept)"]] + draws$x * mean(data$x) + mean(log(data$time)))
  zeros <- draws[["zero_(Intercept)"]] + outer(draws$zero_z, means$axis) +
    mean(log(data$time) + data$z / 2)
  expect_equal(means$band[[1]][, "fit"], colMeans(counts * plogis(-zeros)), ignore_attr = TRUE)
})

test_that("a terms object serves as the formula, and NULL as that of the zeros", {
  data <- withr::with_seed(5, zero_data(hurdle_counts, 60))
  expect_same <- function(formula, zero, plain_zero = zero) {
    found <- target_glm(formula, hurdle(poisson(), zero), data)
    plain <- target_glm(y ~ x + f, hurdle(poisson(), plain_zero), data)
    expect_equal(found$names, plain$names)
    point <- seq_len(plain$dim) / 10
    expect_equal(log_density(found, point), log_density(plain, point))
  }
  for (zero in c(~1, ~x, ~ z + (1 | f))) expect_same(terms(y ~ x + f), zero)
  expect_same(terms(lm(y ~ x + f, data)), ~z)
  expect_same(y ~ x + f, ~NULL, ~1)
  ordered <- target_glm(terms(y ~ x:z + z, keep.order = TRUE), hurdle(poisson(), ~x), data)
  expect_equal(ordered$names, c("(Intercept)", "x:z", "z", "zero_(Intercept)", "zero_x"))
  grouped <- y ~ x + (1 | f)
  expect_equal(
    target_glm(terms(grouped), poisson(), data)$names, target_glm(grouped, poisson(), data)$names
  )
})

test_that("`contrasts` reach the formula of the zeros", {
  data <- withr::with_seed(5, zero_data(hurdle_counts, 60))
  for (formula in list(y ~ x, y ~ f)) {
    expect_silent(
      target <- target_glm(formula, hurdle(poisson(), ~f), data, contrasts = list(f = "contr.sum"))
    )
    expect_equal(utils::tail(target$names, 2), c("zero_f1", "zero_f2"))
  }
})

test_that("counts in the millions are fitted", {
  withr::local_seed(4)
  x <- stats::rnorm(300)
  for_each_family(records = zero_families, function(record, key) {
    y <- draw_outcomes(record, 15 + x / 2)
    fit <- expect_silent(pdmp_glm(y ~ x, example_family(record), seed = 1))
    expect_lt(abs(coef(fit)[["x"]] - 0.5) / sqrt(vcov(fit)["x", "x"]), most_errors, label = key)
  })
})

test_that("what cannot be fitted is refused", {
  fit <- function(y, family) target_glm(y ~ 1, family, data.frame(y, x = seq_along(y)))
  expect_refusal(fit(1:4, hurdle(poisson())), "has no zeros, .* Use poisson")
  expect_refusal(fit(c(0, 0), zero_inflated(poisson())), "0 in every row")
  expect_refusal(fit(c(0, 1.5), hurdle(poisson())), "must hold counts")
  expect_refusal(hurdle(binomial()), "poisson\\(\\) or negative_binomial")
  expect_refusal(hurdle(poisson(), y ~ x), "no response")
  refused <- list(
    "the dot" = ~., "no coefficient" = ~0, "no coefficient" = ~ 0 + offset(x), response = ~y,
    response = ~ (1 | y), response = ~ s(y), absent = ~absent, absent = ~ (1 | absent),
    "`zero` has the smooth" = ~ x:s(x), "`zero` has the term" = ~ ar1(x | x),
    "offset within an interaction" = ~ x * offset(log(x))
  )
  for (k in seq_along(refused)) {
    expect_refusal(fit(0:3, hurdle(poisson(), refused[[k]])), names(refused)[k])
  }
  expect_refusal(fit(0:3, hurdle(poisson(), ~x, prior_flat())), "for `zero`, not flat")
  expect_refusal(fit(0:3, hurdle(poisson(), ~1, prior_normal(c(x = 0)))), "for no coefficient")
  data <- data.frame(y = 0:7, g = gl(2, 4), zero_g = gl(4, 2))
  expect_refusal(
    target_glm(y ~ (1 | zero_g), hurdle(poisson(), ~ (1 | g)), data), "both be called `zero_g`"
  )
})

test_that("C gives the predictor of the zeros an offset, or no columns, by rows and by columns", {
  withr::local_seed(1)
  data <- data.frame(x = stats::rnorm(150), z = stats::rnorm(150))
  data$y <- stats::rpois(150, 2) * stats::rbinom(150, 1, 0.7)
  for (wrap in list(zero_inflated, hurdle)) {
    for (prior in list(prior_normal(), prior_spike_slab())) {
      target <- target_glm(y ~ x, wrap(poisson(), ~z), data, prior = prior)
      point <- c(0.5, 0.2, -0.7, 0.4)
      parts <- live_parts(target)
      zeros <- parts$predictors[[2]]
      # The same linear predictor, as an offset alone.
      offset <- drop(scale(zeros$design, zeros$center, zeros$scale) %*% point[3:4])
      none <- numeric()
      parts$predictors[[2]] <- list(
        first = 2, design = none, offset = offset, center = none, scale = none,
        prior = list(mean = none, precision = none, df = none)
      )
      if (!is.null(target$region)) {
        parts$region <- lapply(target$region, \(part) if (length(part) == 4) part[1:2] else part)
      }
      spec <- c(list(dim = 2), parts, target)
      short <- list(handle = .Call(C_open_target, spec, chosen_backend()), dim = 2)
      whole <- open_engine(target)
      expect_equal(gradient_at(short, point[1:2], NULL), gradient_at(whole, point, NULL)[1:2])
      curvature <- curvature_at(whole, point)
      expect_equal(curvature_at(short, point[1:2]), curvature[1:2, 1:2])
      # Under a hurdle the loss of the zeros is convex, so no row's curvature is cut off.
      hessian <- difference_hessian(whole, point, rep(1e-4, 4))[3:4, 3:4]
      expect_gte(min(eigen(curvature[3:4, 3:4] - hessian)$values), -1e-5)
      if (identical(wrap, hurdle)) expect_equal(curvature[3:4, 3:4], hessian, tolerance = 1e-6)
    }
  }
})

test_that("a hurdle before amounts is a logistic regression beside one of the positive rows", {
  withr::local_seed(8)
  wide <- prior_normal(0, 3)
  for (amounts in list(Gamma("log"), lognormal_family())) {
    data <- zero_data(family_record(hurdle(amounts)), 80)
    target <- function(...) target_glm(..., prior = wide, prior_intercept = prior_normal(0, 1e6))
    whole <- target(y ~ x, hurdle(amounts, ~z), data)
    positive <- target(y ~ x, amounts, data[data$y > 0, ])
    zeros <- target_glm(y == 0 ~ z, binomial(), data)
    expect_same_posterior(whole, function(point) {
      log_density(positive, point[1:3]) + log_density(zeros, point[4:5])
    })
    fit <- function(y) target_glm(y ~ 1, hurdle(amounts), data.frame(y))
    expect_refusal(fit(c(0, 1.5, -1)), "is -1 in row 3, but must be 0 or more")
    expect_refusal(fit(c(0, 0)), "is 0 in every row")
    expect_refusal(fit(c(1.5, 2)), "has no zeros.*Use (Gamma|lognormal_family)")
    expect_refusal(zero_inflated(amounts), "`family` must be poisson")
  }
  expect_refusal(hurdle(Gamma()), "with the log link")
})

test_that("a hurdle with fewer amounts than coefficients finds a start", {
  for (seed in 1:5) {
    data <- withr::with_seed(seed, data.frame(
      a = stats::rnorm(20), b = stats::rnorm(20), y = c(stats::rexp(2), numeric(18))
    ))
    fit <- short_glm(y ~ a + b, hurdle(lognormal_family()), data)
    expect_gt(stats::median(draws_of(fit, "sigma")), 0.05)
  }
})
