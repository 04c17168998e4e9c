# Real objects of brms, glmmTMB and mgcv: each means what it does there, or is refused by name.

skip_if_not_installed("brms")
skip_if_not_installed("glmmTMB")
bf <- brms::bf

rows <- withr::with_seed(1, within(data.frame(x = rnorm(60), z = rnorm(60), g = gl(6, 10)), {
  y <- rexp(60)
  amount <- y * rbinom(60, 1, 0.7)
  yes <- rpois(60, 3)
  no <- rpois(60, 2)
  kind <- gl(3, 1, 60, LETTERS[1:3])
}))

run <- function(...) as.matrix(quietly(pdmp_glm(..., data = rows, iter = 20, seed = 1)))

test_that("a bf() gives the draws of our list of formulas", {
  ours <- run(list(y ~ x, sigma ~ z + (1 | g)), student_family())
  expect_identical(run(bf(y ~ x, sigma ~ z + (1 | g)), brms::student()), ours)
  expect_identical(run(bf(y ~ x, sigma ~ z + (1 | g), family = brms::student())), ours)
  expect_identical(run(bf(y ~ x) + brms::lf(sigma ~ z + (1 | g)) + brms::student()), ours)
  expect_identical(
    run(bf(kind ~ x, muC ~ z), brms::categorical()),
    run(list(kind ~ x, C ~ z), categorical_family())
  )
  expect_identical(
    run(bf(amount ~ x, hu + shape ~ z), brms::hurdle_gamma()),
    run(list(amount ~ x, shape ~ z), hurdle(Gamma("log"), ~z))
  )
  expect_identical(
    run(bf(yes ~ x, shape ~ z), brms::negbinomial()),
    run(list(yes ~ x, reciprocal_dispersion ~ z), negative_binomial())
  )
  expect_message(target_glm(bf(y ~ x, nu ~ z), brms::student(), rows), "`nu` - 1")
})

test_that("their families give the draws of ours", {
  expect_same <- \(formula, theirs, ours) expect_identical(run(formula, theirs), run(formula, ours))
  expect_same(cbind(yes, no) ~ x, brms::beta_binomial(), beta_binomial())
  expect_same(cbind(yes, no) ~ x, glmmTMB::betabinomial(), beta_binomial())
  expect_same(cbind(yes, no) ~ x, brms::multinomial(), categorical_family())
  expect_same(amount ~ x, brms::hurdle_lognormal(), hurdle(lognormal_family()))
  expect_same(amount ~ x, hurdle(glmmTMB::ziGamma("log")), hurdle(Gamma("log")))
  expect_same(survival::Surv(y, yes > 1) ~ x, brms::cox(), cox_family())
})

test_that("what has no equal here is refused by name", {
  refused <- function(pattern, ...) expect_refusal(run(...), pattern)
  refused("`nl = TRUE`", bf(y ~ a * x, a ~ 1, nl = TRUE))
  refused("`nl = TRUE`", bf(y ~ x) + brms::nlf(sigma ~ a * z) + brms::lf(a ~ 1))
  refused("fixed `sigma`", bf(y ~ x, sigma = 1))
  refused("`center = FALSE`", bf(y ~ x) + brms::lf(sigma ~ z, center = FALSE))
  refused("`autocor`", bf(y ~ x) + brms::acformula(~ ar()))
  refused("several responses", bf(y ~ x) + bf(z ~ x))
  refused("`known_sd`", bf(y | se(yes) ~ x))
  refused("no ID", bf(y ~ (1 | p | g), sigma ~ (1 | p | g)))
  refused("differ", bf(y ~ x, family = brms::student()), gaussian())
  refused("softplus", bf(y ~ x, sigma ~ z), brms::student(link_sigma = "softplus"))
  refused("identity link", bf(amount ~ x, hu ~ z), brms::hurdle_gamma(link_hu = "identity"))
  refused("`refcat`", kind ~ x, brms::categorical(refcat = "B"))
  refused("`refcat`", kind ~ x, brms::categorical(refcat = NA))
  refused("`disc`", bf(ordered(kind) ~ x, disc ~ z), brms::cumulative())
  refused("weibull_family", bf(y ~ x, shape ~ z), brms::weibull())
  refused("probit", cbind(yes, no) ~ x, glmmTMB::betabinomial("probit"))
  refused("logarithm of the mean", amount ~ x, hurdle(glmmTMB::lognormal()))
  refused("sigma ~ z", y ~ x, mgcv::gaulss())
  refused("shape ~ z", y ~ x, mgcv::gammals())
  refused("Use categorical_family", kind ~ x, mgcv::multinom(K = 2))
  refused("Use cox_family", y ~ x, mgcv::cox.ph())
})
