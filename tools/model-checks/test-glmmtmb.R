# It warns as it loads if it was built with another version of TMB.
suppressWarnings(skip_if_not_installed("glmmTMB", "1.1.12"))

set.seed(1)
rows <- data.frame(x = rnorm(48), g = gl(12, 4), h = gl(4, 1, 48), time = gl(3, 1, 48))
rows$place <- glmmTMB::numFactor(as.integer(rows$time))
rows$pair <- gl(2, 1, 48)
rows$y <- rows$x + rnorm(12)[rows$g] + rnorm(48)
rows$count <- rpois(48, exp(rows$x / 2))

# The object of a model, which need not be fitted. Each of `...` is a prior, its class and its coef.
model_object <- function(formula, ..., with = list()) {
  priors <- if (...length() > 0) {
    table <- t(vapply(list(...), function(prior) c(prior, "")[1:3], character(3)))
    stats::setNames(as.data.frame(table), c("prior", "class", "coef"))
  }
  model <- do.call(glmmTMB::glmmTMB, c(list(formula, rows, priors = priors, doFit = FALSE), with))
  glmmTMB::fitTMB(model, doOptim = FALSE)
}

# The tails in which the real density falls no faster than 1 / |x|, found by evaluating it. The
# Laplace approximation is exact for normal responses, and the other models have no random effects.
# Rounding spoils the template far beyond 10 in a logarithm.
measured_tails <- function(object, names, far = c(7, 9)) {
  is_open <- function(k, sign) {
    at <- function(distance) -object$fn(replace(object$par + 0.1, k, sign * distance))
    isTRUE((at(far[2]) - at(far[1])) / log(far[2] / far[1]) > -1.05)
  }
  open <- function(sign) names[vapply(seq_along(names), is_open, NA, sign)]
  list(lower = open(-1), upper = open(1))
}

expect_tails <- function(object, lower = NULL, upper = NULL, measure = TRUE, ...) {
  expected <- list(lower = as.character(lower), upper = as.character(upper))
  if (length(unlist(expected)) > 0) {
    expect_message(target <- target_tmb(object, laplace = TRUE), "improper")
  } else {
    target <- expect_silent(target_tmb(object, laplace = TRUE))
  }
  for (side in names(expected)) {
    expect_identical(target$names[target$open_tails[[side]]], expected[[side]])
  }
  if (measure) expect_identical(measured_tails(object, target$names, ...), expected)
}

theta <- function(k) sprintf("theta[%d]", k)

test_that("a gamma prior closes the tail of a standard deviation only with a shape above 1", {
  one <- function(...) model_object(y ~ x + (1 | g), ...)
  expect_tails(one(), "theta")
  for (shape in c(0.5, 1)) expect_tails(one(c(sprintf("gamma(2, %g)", shape), "ranef")), "theta")
  for (prior in c("gamma(2, 2)", "normal(0, 1)", "t(0, 1, 3)", "cauchy(0, 1)")) {
    expect_tails(one(c(prior, "ranef")))
  }
  expect_tails(one(c("normal(0, 1)", "fixef")), "theta")
  # Priors multiply, and an exponential outgrows a power.
  expect_tails(one(c("gamma(2, 1)", "ranef"), c("cauchy(0, 1)", "ranef")))
  expect_tails(one(c("gamma(2, 0.5)", "ranef"), c("cauchy(0, 1)", "ranef")), "theta")
  expect_tails(one(c("gamma(2, 0.5)", "ranef"), c("gamma(2, 2.5)", "ranef")))
})

test_that("the gamma prior is the one that the help describes", {
  objects <- list(model_object(y ~ (1 | g)), model_object(y ~ (1 | g), c("gamma(2, 3)", "ranef")))
  targets <- suppressMessages(lapply(objects, target_tmb, laplace = TRUE))
  points <- cbind(0, 0, -2:1)
  added <- log_density(targets[[2]], points) - log_density(targets[[1]], points)
  expect_equal(diff(added), diff(dgamma(exp(-2:1), 2, 3 / 2, log = TRUE) + -2:1))
})

test_that("a prior covers only its own term, and `map` fixes or joins variables", {
  two <- function(...) model_object(y ~ (1 | g) + (1 | h), ...)
  expect_tails(two(c("gamma(1, 2)", "ranef", "g")), theta(2))
  expect_tails(two(c("gamma(1, 2)", "ranef", "2")), theta(1))
  mapped <- function(levels) list(map = list(theta = factor(levels)))
  expect_tails(two(c("gamma(1, 2)", "ranef", "g"), with = mapped(c(NA, 1))), "theta")
  expect_tails(two(c("gamma(1, 2)", "ranef", "2"), with = mapped(c(NA, 1))))
  expect_tails(two(c("gamma(1, 2)", "ranef", "2"), with = mapped(c(1, 1))))
})

test_that("correlations need an LKJ shape that grows with their number", {
  slopes <- function(formula, shape) {
    model_object(formula, c("gamma(1, 2)", "ranef_sd", "g"), c(shape, "ranef_cor", "g"))
  }
  for (shape in c("lkj(1)", "lkj(1.5)")) {
    expect_tails(slopes(y ~ (x | g), shape), theta(3), theta(3), far = c(200, 400))
  }
  expect_tails(slopes(y ~ (x | g), "lkj(2)"))
  expect_tails(slopes(y ~ (time | g), "lkj(2.5)"))

  # Each line through the last row of three terms has finite mass, but its plane has not.
  three <- slopes(y ~ (time | g), "lkj(2)")
  expect_tails(three, theta(5:6), theta(5:6), measure = FALSE)
  at <- function(radius) -three$fn(replace(three$par, 7:8, radius * c(0.6, 0.8)))
  expect_equal(c(at(400) - at(200)) / log(2), -2, tolerance = 0.01)
})

test_that("each covariance structure has its own flat tails", {
  expect_tails(model_object(y ~ diag(x | g)), theta(1:2))
  expect_tails(model_object(y ~ homdiag(x | g)), "theta")
  expect_tails(model_object(y ~ cs(0 + time | g)), theta(1:4), theta(4))
  expect_tails(model_object(y ~ homcs(0 + time | g)), theta(1:2), theta(2))
  expect_tails(model_object(y ~ ar1(0 + time | g)), theta(1:2), theta(2))
  expect_tails(model_object(y ~ hetar1(0 + time | g)), theta(1:4), theta(4))
  expect_tails(model_object(y ~ toep(0 + pair | g)), theta(1:3), theta(3))
  expect_tails(model_object(y ~ toep(0 + time | g)), theta(1:3), theta(4:5), measure = FALSE)
  expect_tails(model_object(y ~ ou(0 + place | g)), theta(1:2), theta(2))
  expect_tails(model_object(y ~ exp(0 + place | g)), theta(1:2), theta(2))
  expect_tails(model_object(y ~ rr(0 + time | g, d = 1)))
})

test_that("extra zeros, dispersion and shape have flat tails in some families", {
  counts <- function(family, ..., with = list()) {
    model_object(count ~ x, ..., with = c(list(family = family), with))
  }
  expect_tails(counts(poisson()))
  expect_tails(counts(glmmTMB::nbinom1()), "betadisp")
  expect_tails(counts(glmmTMB::nbinom2()), upper = "betadisp")
  # The template's series for this law does not converge far below.
  suppressWarnings(expect_tails(counts(glmmTMB::compois()), upper = "betadisp"))
  expect_tails(counts(glmmTMB::nbinom2(), c("gamma(9, 1)", "fixef_disp", "1")))
  zeros <- list(ziformula = ~ x + pair)
  expect_tails(counts(poisson(), with = zeros), c("betazi[1]", "betazi[3]"))
  # A prior with no `coef` leaves out the intercept.
  expect_tails(counts(poisson(), c("normal(0, 1)", "fixef_zi"), with = zeros), "betazi[1]")
  expect_tails(counts(glmmTMB::truncated_poisson(), with = zeros))
  expect_tails(model_object(y ~ x, with = list(family = glmmTMB::t_family())), upper = "psi")

  others <- list(ziformula = ~ (1 | g), dispformula = ~ (1 | h), sparseX = c(zi = TRUE))
  object <- counts(glmmTMB::nbinom2(), c("gamma(1, 2)", "ranef_zi"), with = others)
  expect_tails(object, c("betazi", "thetadisp"), "betadisp", measure = FALSE)
})

test_that("an improper fit runs briefly and warns, and a prior or a wall mends it", {
  prior <- function(shape) data.frame(prior = sprintf("gamma(1, %g)", shape), class = "ranef")
  fit <- glmmTMB::glmmTMB(y ~ x + (1 | g), rows, priors = prior(1))
  expect_message(target <- target_tmb(fit), "-Inf in `theta`")
  expect_caution(brief <- pdmp_sample(target, seed = 1), "Do not trust.*improper")
  expect_equal(steps_taken(brief$state), 250)

  # The exact posterior of the two log standard deviations, on a grid.
  grid <- expand.grid(betadisp = seq(-1, 1, 0.05), theta = seq(-5.95, 2, 0.1))
  design <- cbind(1, rows$x)
  marginal <- apply(exp(grid), 1, function(sd) {
    root <- chol(diag(sd[1]^2, 48) + sd[2]^2 * outer(rows$g, rows$g, "=="))
    white <- qr(backsolve(root, design, transpose = TRUE))
    residual <- qr.resid(white, backsolve(root, rows$y, transpose = TRUE))
    exp(-sum(residual^2) / 2) / abs(prod(diag(root), diag(qr.R(white))))
  })
  truth <- function(shape, lowest = -Inf) {
    weights <- marginal * dgamma(exp(grid$theta), shape, shape) * (grid$theta > lowest)
    stats::weighted.mean(grid$theta, weights)
  }
  walled <- expect_silent(pdmp_sample(target_bounded(target, c(theta = -1)), seed = 1))
  expect_mean(draws_of(walled, "theta"), truth(1, -1))
  proper <- expect_silent(target_tmb(stats::update(fit, priors = prior(3))))
  expect_mean(draws_of(expect_silent(pdmp_sample(proper, seed = 1)), "theta"), truth(3))
})
