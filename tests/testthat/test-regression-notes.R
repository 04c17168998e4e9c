# `model` is a list of arguments. Returns the `fit`, and the `wider` one that its note advises.
expect_overruled <- function(model, pattern) {
  run <- function(...) do.call(pdmp_glm, c(model, seed = 1, ...))
  said <- capture_messages(fit <- run())
  expect_match(said, paste("default prior overrules the data on", pattern), all = FALSE)
  expect_equal(said, paste0(fit$notes, "\n"))
  expect_match(paste(utils::capture.output(print(fit)), collapse = " "), fit$notes[1], fixed = TRUE)
  advice <- regmatches(fit$notes, regexpr("(?<=set `)[^`]*", fit$notes, perl = TRUE))
  advice <- eval(str2lang(sprintf("list(%s)", toString(advice))))
  list(fit = fit, wider = expect_silent(run(advice)), advice = advice)
}

# The data's own `estimate` is outside the default posterior, and well inside the advised one.
expect_freed <- function(fits, variable, estimate) {
  below <- function(fit) mean(as.matrix(fit)[, variable] < estimate)
  expect_gt(abs(below(fits$fit) - 0.5), 0.45)
  expect_lt(abs(below(fits$wider) - 0.5), 0.4)
}

test_that("a family's parameter that its default prior holds down is named, with a remedy", {
  withr::local_seed(1)
  y <- stats::rgamma(50, 900)
  fits <- expect_overruled(list(y ~ 1, Gamma("log")), "`shape`.*`prior_aux")
  expect_freed(fits, "shape", mean(y)^2 / stats::var(y))
  given <- expect_silent(pdmp_glm(y ~ 1, Gamma("log"), prior_aux = prior_exponential(), seed = 1))
  expect_identical(as.array(given), as.array(fits$fit))
  expect_null(given$notes)

  y <- stats::rnbinom(60, size = 150, mu = 5000)
  fits <- expect_overruled(list(y ~ 1, negative_binomial()), "`reciprocal_dispersion`")
  expect_freed(fits, "reciprocal_dispersion", mean(y)^2 / (stats::var(y) - mean(y)))

  y <- exp(stats::rnorm(20, 0, 30))
  fits <- expect_overruled(list(y ~ 1, lognormal_family()), "`sigma`")
  expect_freed(fits, "sigma", stats::sd(log(y)))

  y <- stats::rnorm(40)
  shift <- c(scale(stats::rnorm(40))) * 40
  model <- list(y ~ 0 + offset(shift) + I(1:40 %% 2), student_family(1000))
  expect_freed(expect_overruled(model, "`sigma`"), "sigma", stats::sd(y - shift))
})

test_that("so are slopes, intercepts and cutpoints", {
  withr::local_seed(2)
  x <- stats::rnorm(600, 50, 10)
  y <- stats::rbinom(600, 1, stats::plogis(2 * (x - 50)))
  fits <- expect_overruled(list(y ~ x, binomial()), "`x`.*`prior =")
  expect_freed(fits, "x", coef(suppressWarnings(stats::glm(y ~ x, binomial())))[["x"]])
  expect_silent(pdmp_glm(y ~ x, binomial(), prior = prior_normal(autoscale = TRUE), seed = 1))

  cases <- c(2, 0, 1, 1)
  model <- list(cases ~ offset(rep(40, 4)), poisson())
  expect_freed(expect_overruled(model, "`\\(Intercept\\)`.*`prior_intercept"), 1, -40)

  y <- 5000 + stats::rnorm(30)
  model <- list(y ~ offset(rep(90, 30)), gaussian())
  expect_caution(fits <- expect_overruled(model, "`\\(Intercept\\)`"), "far from the response")
  expect_freed(fits, 1, mean(y) - 90)

  y <- rep(1:3, 6)
  model <- list(y ~ offset(rep(90, 18)), ordinal_family())
  expect_freed(expect_overruled(model, "`1\\|2`.*`prior_intercept"), "1|2", 90 - log(2))
})

test_that("the priors of the zeros are widened by their name", {
  withr::local_seed(3)
  data <- data.frame(z = stats::rnorm(800))
  data$y <- (1 + stats::rpois(800, 2)) * stats::rbinom(800, 1, stats::plogis(25 * data$z))
  fit <- function(...) pdmp_glm(y ~ 1, hurdle(poisson(), ~z), data, ..., seed = 1)
  expect_message(held <- fit(), "`zero_z`.*`prior = list\\(zero = ")
  advice <- eval(str2lang(sub(".*`prior = ([^`]*)`.*", "\\1", held$notes)))
  estimate <- coef(suppressWarnings(stats::glm(y == 0 ~ z, binomial(), data)))[["z"]]
  expect_freed(list(fit = held, wider = expect_silent(fit(prior = advice))), "zero_z", estimate)
})

test_that("groups that differ by many times sigma get a wider `prior_groups`", {
  withr::local_seed(4)
  for (spread in c(60, 5000)) {
    data <- data.frame(batch = gl(15, 4), day = gl(4, 1))
    data$y <- stats::rnorm(15, 0, spread)[data$batch] + stats::rnorm(60)
    model <- list(y ~ (1 | batch) + (1 | day), data = data)
    fits <- expect_overruled(model, "the standard deviation of `batch` relative to `sigma`")
    expect_named(fits$advice$prior_groups$scale, "batch")
    expect_freed(fits, "sigma", sigma(stats::lm(y ~ batch, data)))
  }
  expect_silent(pdmp_glm(y ~ (1 | batch), data = data, prior_groups = prior_covariance(), seed = 1))
})

test_that("so does a smooth that needs far larger coefficients than its prior expects", {
  skip_if_not_installed("mgcv")
  withr::local_seed(5)
  x <- 1:120 / 120
  wave <- 400 * sin(20 * x)
  y <- stats::rpois(120, 50)
  model <- list(y ~ s(x, k = 20) + offset(wave / 8), poisson())
  fits <- expect_overruled(model, "the standard deviation of `s\\(x\\)`,")
  variances <- vapply(fits[1:2], function(fit) mean(as.matrix(fit)[, "Sigma[s(x)]"]), 0)
  expect_gt(variances[[2]], 2 * variances[[1]])
})

test_that("the shift is the one that a normal prior makes in a normal posterior", {
  data <- data.frame(x = c(scale(1:40)), y = rep(c(-1, 1, 1, -1), 10))
  data$o <- -12 * data$x
  fit <- pdmp_glm(y ~ x + offset(o), data = data, prior_aux = prior_normal(3, 1e-4), seed = 1)
  prior <- default_priors(model_of(fit))[[2]]
  prior_variance <- 2.5^2 * stats::var(data$y)
  variance <- 1 / (39 / 9 + 1 / prior_variance)
  mean <- variance * 12 * 39 / 9
  shift <- prior_shifts(stored_draws(fit, prior$variables), prior, 2)
  expect_equal(shift, mean * sqrt(variance) / prior_variance, tolerance = 0.1)
})

test_that("priors that the data dominate, heavy tails and priors alone get no note", {
  withr::local_seed(6)
  expect_silent(pdmp_glm(y ~ 1, poisson(), data.frame(y = stats::rpois(20, 1e6)), seed = 1))
  expect_silent(pdmp_glm(height ~ age + (age | Subject), data = nlme::Oxboys, seed = 1))
  y <- stats::rbeta(40, 1e5, 1e5)
  fit <- expect_silent(pdmp_glm(y ~ 1, beta_family(), seed = 1))
  expect_lt(abs(mean(as.matrix(fit)[, "phi"] < 0.25 / stats::var(y)) - 0.5), 0.4)
  y <- stats::rgamma(50, 900)
  expect_silent(pdmp_glm(y ~ I(0 * y), Gamma("log"), prior_only = TRUE, seed = 1))
})

test_that("a parameter whose draws were not stored is judged by its running moments", {
  withr::local_seed(8)
  y <- stats::rgamma(50, 900)
  for (keep in list("(Intercept)", FALSE)) {
    expect_message(pdmp_glm(y ~ 1, Gamma("log"), keep = keep, seed = 1), "may overrule.*`shape`")
  }
  data <- data.frame(g = gl(15, 4), y = rep(stats::rnorm(15, 0, 200), each = 4) + stats::rnorm(60))
  expect_message(pdmp_glm(y ~ (1 | g), data = data, keep = "sigma", seed = 1), "`prior_groups = ")
  expect_silent(pdmp_glm(height ~ age + (age | Subject), data = nlme::Oxboys, keep = 1, seed = 1))
})

test_that("a sigma that takes up the gap to the priors of the coefficients blames those", {
  data <- withr::with_seed(9, data.frame(f = gl(2, 10), y = stats::rnorm(20, 80)))
  fit <- quietly(pdmp_glm(y ~ 0 + f, data = data, seed = 1))
  expect_match(fit$notes, "priors keep the model far.*`prior`", all = FALSE)
  expect_no_match(fit$notes, "prior_aux")
  expect_silent(update(fit, prior = prior_normal(0, 100)))
})

test_that("a note lasts through more steps, and refits do not repeat it", {
  y <- withr::with_seed(7, stats::rgamma(30, 900))
  fit <- suppressMessages(pdmp_glm(y ~ 1, Gamma("log"), iter = 1000, seed = 1))
  expect_message(pdmp_continue(fit, 100), "overrules", class = "pdmpsplit_note")
  skip_if_not_installed("loo")
  expect_silent(withr::with_seed(1, loo::kfold(fit, K = 2)))
})

test_that("a coefficient that no row informs is named, as glm() gives it NA", {
  data <- transform(expand.grid(a = gl(2, 1), b = gl(3, 1), x = 1:60), y = rep_len(c(1:4, 2), 360))
  named <- function(formula, ..., rows = data) {
    arguments <- list(formula, data = rows, ..., iter = 100, seed = 1)
    said <- capture_messages(fit <- suppressWarnings(do.call(pdmp_glm, arguments)))
    said <- grep("No row informs", said, value = TRUE)
    if (length(said) > 0) expect_output(print(fit), "No row informs")
    gsub("`", "", unlist(regmatches(said, gregexpr("`[^`]*`", said))))
  }
  by_lm <- function(formula, rows) names(which(is.na(coef(stats::lm(formula, rows)))))
  for (cell in list(c(1, 1), c(1, 2), c(2, 3))) {
    kept <- !(data$a == cell[1] & data$b == cell[2])
    expected <- by_lm(y ~ a * b + x, data[kept, ])
    expect_length(expected, 1)
    expect_equal(named(y ~ a * b + x, rows = data[kept, ]), expected)
    expect_equal(named(y ~ a * b + x, poisson(), weights = kept + 0), expected)
    expect_equal(named(y ~ a * b + x, ordinal_family(), rows = data[kept, ]), expected)
  }
  expect_equal(named(y ~ x + I(2 * x + 1) + (1 | b)), "I(2 * x + 1)")
  expect_equal(named(y ~ I(0 * x + 3), prior = prior_normal(0, 1)), "I(0 * x + 3)")
  data$count <- data$y * (data$b != 3)
  expect_equal(named(count ~ b, hurdle(poisson())), "b3")
  expect_equal(named(count ~ 1, hurdle(poisson(), ~ x + I(-x))), "zero_I(-x)")
  expect_length(named(y ~ I(seq_along(x) == 2) + I(x + 2000) + I((x + 2000)^2)), 0)
  wide <- data.frame(y = 1:4, x = cbind(matrix(sin(1:24)^3, 4), 0))
  expect_equal(named(y ~ ., rows = wide), "x.7")
})
