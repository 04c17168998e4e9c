evidence_of <- function(fit, ...) suppressMessages(marginal_likelihood(fit, ..., seed = 1))

expect_evidence <- function(found, truth, label = "the error") {
  expect_lt(abs(found$estimate - truth), min(most_errors * found$se, 0.05), label = label)
}

simple_case <- regression_evidence$`known noise`()
simple_fit <- pdmp_sample(simple_case$target, iter = 1000, seed = 1)

test_that("log marginal likelihoods are those of algebra, enumeration and quadrature", {
  for (name in names(exact_evidence)) {
    case <- exact_evidence[[name]]()
    fit <- pdmp_sample(case$target, iter = 3000, seed = 1)
    expect_evidence(expect_no_warning(evidence_of(fit)), case$truth, name)
  }
})

test_that("every prior has mass 1, with its constraints and bounds", {
  data <- transform(evidence_data, level = ordered(count %% 4), area = letters[g], h = gl(3, 1, 24))
  map <- matrix(0, 6, 6, dimnames = list(letters[1:6], letters[1:6]))
  map[cbind(c(1, 2, 1, 4), c(2, 3, 3, 5))] <- 1
  map <- map + t(map)
  shapes <- prior_covariance(2, 3, 2.5, 0.5)
  cases <- alist(
    target_glm(count ~ x + z, poisson(), prior = prior_laplace(1), lower = 3, upper = c(z = 4)),
    target_glm(y ~ x, student_family(), prior = prior_student_t(4), lower = c(`(Intercept)` = 1)),
    target_glm(y ~ x + z + (1 | g), prior = prior_horseshoe(), lower = c(x = 0)),
    target_glm(y ~ x + z, prior = prior_spike_slab(), lower = c(x = -1)),
    target_glm(level ~ x, ordinal_family()),
    target_glm(level ~ x, ordinal_family(), prior_intercept = prior_student_t(5, c(1, 0, 2), 1:3)),
    target_glm(s ~ x, cox_family(3)),
    target_glm(count ~ (x + z | g) + gp(z), zero_inflated(poisson(), ~x), prior_groups = shapes),
    target_glm(y ~ cs(0 + h | g) + ar1(0 + factor(t) | h), prior_groups = shapes),
    target_glm(y ~ rw(t, order = 2) + bym2(area, map, prior_phi = c(2, 3)), prior_groups = shapes),
    target_glm(list(y ~ icar(area, map), sigma ~ rw(t, cyclic = TRUE)))
  )
  mass_of <- function(target) log_evidence(short_run(target, iter = 4000, warmup = 500), NULL, 1)
  withr::local_seed(1)
  for (case in cases) {
    target <- quietly(eval(as.call(c(as.list(case), data = quote(data), prior_only = TRUE))))
    expect_evidence(mass_of(target), 0, deparse1(case))
  }
  for (prior in list(prior_exponential(1), prior_student_t(3, 1, 2))) {
    target <- target_glm(y ~ x, data = data, prior_aux = prior, prior_only = TRUE)
    expect_evidence(mass_of(target_bounded(target, c(sigma = 1), c(sigma = 2))), 0)
  }
})

test_that("plans for wide data keep their Jacobians", {
  data <- withr::with_seed(1, data.frame(y = rnorm(3), matrix(rnorm(24), 3)))
  design <- cbind(2, scale(data[-1], scale = FALSE))
  run <- function(prior) {
    pdmp_glm(y ~ .,
      data = data, prior = prior, prior_intercept = prior_normal(0, 2),
      prior_aux = prior_exponential(1), seed = 1
    )
  }
  truth <- log_scale_integral(function(sigma) {
    log_normal_density(data$y, tcrossprod(design) + diag(sigma^2, 3)) - sigma
  }, c(-12, 3))
  expect_evidence(evidence_of(quietly(run(prior_normal(0, 1)))), truth)

  collapsed <- quietly(run(prior_horseshoe()))
  expect_identical(collapsed$target$kind, "collapsed")
  plan <- horseshoe_plan(collapsed$target$model, collapsed$target$plan$regression)
  whole <- quietly(pdmp_sample(regression_target(collapsed$target$model, plan), seed = 1))
  found <- quietly(lapply(list(collapsed, whole), evidence_of))
  gap <- found[[1]]$estimate - found[[2]]$estimate
  expect_lt(abs(gap), most_errors * sqrt(found[[1]]$se^2 + found[[2]]$se^2))
})

test_that("the value is right among many crossed effects", {
  data <- withr::with_seed(1, {
    rows <- data.frame(g = gl(150, 2), h = factor(sample(12, 300, TRUE)), s = 1)
    transform(rows, y = rnorm(150)[g] + rnorm(12)[h] + rnorm(300))
  })
  fit <- pdmp_glm(y ~ (1 | g) + (1 | h),
    data = data, known_sd = s, prior_intercept = prior_normal(0, 2), seed = 1
  )
  rate <- 1 / prior_unit(fit$target$model)
  # The effects of `g` are integrated out pair by pair, and then the others all at once.
  columns <- cbind(data$y, 2, outer(data$h, levels(data$h), `==`))
  sums <- rowsum(columns, data$g) / sqrt(2)
  truth <- log_scale_integral(step = 0.06, function(sds) {
    squares <- crossprod(columns) - crossprod(sums) * 2 * sds[1]^2 / (1 + 2 * sds[1]^2)
    root <- chol(squares[-1, -1] + diag(c(1, rep(sds[2]^-2, 12))))
    (sum(backsolve(root, squares[-1, 1], transpose = TRUE)^2) - squares[1, 1]) / 2 +
      sum(dexp(sds, rate, log = TRUE)) -
      sum(log(diag(root))) - 12 * log(sds[2]) - 75 * log(1 + 2 * sds[1]^2) - 150 * log(2 * pi)
  }, c(-1, 0.8), c(-2, 1.5))
  expect_evidence(evidence_of(fit), truth)
})

test_that("any sampler, any stored draws and any number of chains will do", {
  run <- function(...) quietly(pdmp_sample(simple_case$target, ..., seed = 1))
  fits <- list(
    run(bps(), keep = FALSE), run(chains = 1, thin = 7), run(mala(0.05)), run(ula(0.01), iter = 10),
    run(keep = function(x) sum(x), iter = 100)
  )
  for (fit in fits) expect_evidence(quietly(evidence_of(fit)), simple_case$truth)
})

test_that("standard errors are of the right size, and `max_se` is reached", {
  fit <- pdmp_sample(language_evidence$`Dirichlet-multinomial`()$target, seed = 1)
  runs <- withr::with_seed(1, replicate(40, unlist(marginal_likelihood(fit)[c("estimate", "se")])))
  z <- (runs[1, ] - language_evidence$`Dirichlet-multinomial`()$truth) / runs[2, ]
  expect_gt(min(pchisq(sum(z^2), 40), pchisq(sum(z^2), 40, lower.tail = FALSE)), 1e-4)
  expect_lte(evidence_of(fit, max_se = 0.003)$se, 0.003)
})

test_that("a seed fixes the result on any number of cores, and the fit is left as it was", {
  before <- unserialize(serialize(simple_fit, NULL))
  withr::local_seed(3)
  stream <- .Random.seed
  expect_identical(evidence_of(simple_fit, cores = 2), evidence_of(simple_fit))
  expect_identical(.Random.seed, stream)
  expect_identical(simple_fit$state, before$state)
  expect_output(print(evidence_of(simple_fit)), "likelihood: -\\d+[.]\\d{3} [(]standard")
})

test_that("default priors are named, and only those that the model has", {
  expect_silent(marginal_likelihood(simple_fit))
  fit <- function(formula, ...) pdmp_glm(formula, data = evidence_data, iter = 1000, seed = 1, ...)
  expect_message(
    marginal_likelihood(fit(y ~ x + (1 | g))),
    "depend on the priors.*`prior_intercept`, `prior`, `prior_aux`, `prior_groups`"
  )
  expect_message(marginal_likelihood(fit(count ~ 1, poisson())), "setting `prior_intercept`[.]")
})

test_that("improper priors and unknown constants are refused", {
  evidence <- function(...) marginal_likelihood(short_run(target_glm(data = evidence_data, ...)))
  expect_refusal(evidence(y ~ x, prior = prior_flat()), "that of `x` is flat")
  expect_refusal(evidence(y ~ x, prior = prior_flat(), lower = 0), "that of `x` is flat")
  expect_refusal(evidence(y ~ x, prior_aux = prior_flat()), "that of `sigma` is flat")
  expect_refusal(evidence(y ~ x, prior_only = TRUE), "`prior_only = TRUE`")
  expect_refusal(
    evidence(y ~ cs(0 + factor(t %% 4) | g), prior_groups = prior_covariance(0.5)),
    "correlation of `g` is improper"
  )
  flat <- target_model("model { m ~ dflat() \n y ~ dnorm(m, 1) }", list(y = 1))
  expect_refusal(marginal_likelihood(short_run(flat)), "`dflat` is improper.*Give `m` a proper")
  expect_refusal(marginal_likelihood(short_run(target_quartic())), "`normalised = TRUE`")
  expect_refusal(target_function(sum, dim = 1, normalised = NA), "`normalised`")
  expect_refusal(marginal_likelihood(simple_fit, max_se = 0), "`max_se`")
  expect_refusal(marginal_likelihood(simple_case$target), "`fit`")
})

test_that("the likeliest model may have no free variable", {
  normal <- target_function(\(x) sum(dnorm(x, log = TRUE)), \(x) -x, 2, normalised = TRUE)
  fit <- pdmp_sample(target_sticky(normal, 0.1), seed = 1)
  expect_evidence(evidence_of(fit, max_se = 0.01), 2 * log(1 + dnorm(0) / 0.1))
})

test_that("imputed data have a value for each data set", {
  sets <- list(evidence_data, transform(evidence_data, x = replace(x, 1:3, c(3, -2, 4))))
  run <- function(data) {
    pdmp_glm(y ~ 0 + x, data = data, known_sd = s, prior = prior_normal(0, 1), seed = 1)
  }
  found <- marginal_likelihood(run(sets), seed = 1)
  for (k in 1:2) {
    truth <- log_normal_density(evidence_data$y, tcrossprod(sets[[k]]$x) + diag(evidence_data$s^2))
    expect_evidence(list(estimate = found$estimate[k], se = found$se[k]), truth)
  }
  expect_output(print(found), "each completed data set")
})

test_that("a flat prior between two bounds is uniform", {
  run <- function(prior) {
    target <- evidence_target(y ~ x, known_sd = quote(s), prior = prior, lower = -1, upper = 3)
    evidence_of(pdmp_sample(target, seed = 1))$estimate
  }
  expect_equal(run(prior_flat()), run(prior_normal(0, 1e4)), tolerance = 1e-4)
})

test_that("there is a warning of mirror images, of a fit's own faults and of an imprecise result", {
  code <- "model { m ~ dnorm(0, 0.04) \n y ~ dnorm(m^2, 1) }"
  mirrored <- suppressMessages(pdmp_model(code, list(y = 25), seed = 1))
  found <- quietly(marginal_likelihood(mirrored))
  expect_match(found$problems, "add log[(]K[)]")
  expect_output(print(found), "Warning: The posterior has modes")

  code <- "model { for (k in 1:2) { a[k] ~ dnorm(0, 1) \n y[k] ~ dnorm(b[k], 9) } \n b <- sort(a) }"
  sorted <- suppressMessages(pdmp_model(code, list(y = c(-2, 2)), seed = 1))
  sorted$notes <- NULL
  expect_caution(found <- marginal_likelihood(sorted, seed = 1), "add log[(]K[)]")
  expect_evidence(found, sum(dnorm(c(-2, 2), 0, sqrt(10 / 9), log = TRUE)))

  doubted <- replace(simple_fit, "problems", "Some problem.")
  expect_caution(marginal_likelihood(doubted), "the fit has warnings")

  heavy <- target_function(\(x) -sum(log1p(x^2)), \(x) -2 * x / (1 + x^2), 4, normalised = TRUE)
  found <- quietly(marginal_likelihood(short_run(heavy), seed = 1))
  expect_match(found$problems, "imprecise", all = FALSE)
})

test_that("an estimate from draws that hardly overlap is refused", {
  y <- withr::with_seed(1, rnbinom(600, 0.5, 1 / 3))
  code <- "model { for (i in 1:600) { l[i] ~ dgamma(0.5, 0.5) \n y[i] ~ dpois(l[i]) } }"
  expect_refusal(evidence_of(short_run(target_model(code, list(y = y)))), "hardly overlap")
})

test_that("a Bayes factor needs the same outcomes of the same rows, in any order and coding", {
  outcomes <- function(formula, ..., data = mtcars) {
    scored_outcomes(target_glm(formula, data = data, ...)$model)
  }
  differ <- function(a, b) expect_false(identical(a, b))
  expect_identical(outcomes(mpg ~ wt), outcomes(mpg ~ 1, weibull_family(), data = mtcars[32:1, ]))
  expect_identical(outcomes(am ~ wt, binomial()), outcomes(ordered(-am) ~ 1, ordinal_family()))
  renamed <- function(names) `row.names<-`(mtcars, names)
  numbered <- outcomes(mpg ~ wt, data = renamed(NULL))
  expect_identical(numbered, outcomes(mpg ~ 1, data = renamed(as.character(1:32))[32:1, ]))
  differ(numbered, outcomes(mpg ~ wt, data = renamed(32:1)))
  counts <- I(am * carb) ~ 1
  expect_identical(outcomes(counts, poisson()), outcomes(counts, hurdle(poisson())))
  differ(outcomes(mpg ~ wt), outcomes(log(mpg) ~ wt))
  differ(outcomes(scale(mpg) ~ wt), outcomes(scale(qsec) ~ wt))
  differ(outcomes(am ~ 1, binomial()), outcomes(rev(am) ~ 1, binomial()))
  differ(outcomes(am ~ 1, binomial(), subset = -1), outcomes(am ~ 1, binomial(), subset = -2))
  differ(outcomes(carb ~ wt), outcomes(carb ~ wt, poisson()))
  differ(outcomes(I(am * mpg) ~ wt), outcomes(I(am * mpg) ~ wt, hurdle(Gamma("log"))))
})
