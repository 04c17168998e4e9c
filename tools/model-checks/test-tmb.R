library_path <- load_template("groups", "CppAD")

test_that("fixed and random effects have their exact posterior, and nothing is printed", {
  for (random in list(NULL, "u")) {
    object <- make_object(random)
    before <- mget(c("last.par", "last.par.best", "value.best", "tracemgc"), object$env)
    fit <- expect_silent(pdmp_sample(target_tmb(object), iter = 2000, seed = 1))
    expect_identical(summary(fit)$variable, c("beta[1]", "beta[2]", paste0("u[", 1:5, "]")))
    expect_posterior(fit, 1:7)
    expect_identical(mget(names(before), object$env), before)
  }
})

test_that("the Laplace approximation is exact here, and does not depend on earlier calls", {
  target <- target_tmb(make_object("u"), laplace = TRUE)
  before <- log_density(target, c(3, -2))
  fit <- expect_silent(pdmp_sample(target, iter = 500, warmup = 100, seed = 1))
  expect_identical(summary(fit)$variable, c("beta[1]", "beta[2]"))
  expect_posterior(fit, 1:2)
  expect_identical(log_density(target, c(3, -2)), before)
})

test_that("a normalised template has its integral, with its effects or without", {
  squares <- sum(rows$y^2) - sum(means * crossprod(design, rows$y))
  truth <- (log(det(covariance)) - squares - 28 * log(2 * pi)) / 2
  for (laplace in c(FALSE, TRUE)) {
    target <- target_tmb(make_object("u"), laplace, normalised = TRUE)
    found <- quietly(marginal_likelihood(short_run(target, iter = 300), seed = 1))
    expect_lt(abs(found$estimate - truth), most_errors * found$se)
  }
})

test_that("a replaced fn is refused where it would be passed over", {
  object <- make_object("u")
  original <- object$fn
  object$fn <- function(x) original(x) + 1
  expect_refusal(target_tmb(object), "was replaced")
})

test_that("walls keep a flat prior proper", {
  target <- target_tmb(make_object("u", map = list()))
  expect_identical(target$names[3], "log_sd")
  fit <- pdmp_sample(target_bounded(target, c(log_sd = -1), c(log_sd = 1)), iter = 3000, seed = 1)
  expect_lte(max(abs(draws_of(fit, "log_sd"))), 1)
})

test_that("a saved fit continues in a new process, or says which library is missing", {
  target <- target_tmb(make_object("u"))
  continue <- function(fit) {
    tryCatch(as.array(suppressWarnings(pdmpsplit::pdmp_continue(fit, 200))),
      pdmpsplit_error = conditionMessage
    )
  }
  fit <- short_run(target)
  expect_identical(in_new_process(continue, fit), as.array(short_run(target, iter = 400)))
  fit$target$library$path <- tempfile()
  expect_match(in_new_process(continue, fit), "needs its library `groups`")
})

test_that("importance sampling is refused, but leaves the joint density as it is", {
  object <- make_object("u", MCcontrol = list(doMC = TRUE, seed = 1, n = 10))
  expect_refusal(target_tmb(object, laplace = TRUE), "`doMC = TRUE`")
  expect_equal(values_of(target_tmb(object), 1:7), own_values(make_object(), 1:7))
})

test_that("a new glmmTMB object gives its density", {
  # It warns as it loads if it was built with another version of TMB.
  suppressWarnings(skip_if_not_installed("glmmTMB"))
  make <- function() {
    model <- glmmTMB::glmmTMB(y ~ x + (1 | group), as.data.frame(rows), doFit = FALSE)
    TMB::MakeADFun(
      model$data.tmb, model$parameters, model$mapArg,
      random = model$randomArg, DLL = "glmmTMB", silent = TRUE
    )
  }
  x <- point_for(make()$par)
  expect_values(suppressMessages(target_tmb(make(), laplace = TRUE)), x, own_values(make(), x))
  whole <- point_for(make()$env$par)
  joint <- make()$env$f
  expect_message(target <- target_tmb(make()), "improper")
  expect_values(target, whole, c(joint(whole), joint(whole, order = 1)))
})

test_that("a glmmTMB fit and its `obj` give its likelihood, also when saved or on workers", {
  suppressWarnings(skip_if_not_installed("glmmTMB"))
  fit <- glmmTMB::glmmTMB(y ~ x + (1 | group), as.data.frame(rows))
  expect_message(marginal <- target_tmb(fit, laplace = TRUE), "improper")
  expect_equal(log_density(marginal, fit$fit$par), as.numeric(logLik(fit)), tolerance = 1e-6)
  x <- point_for(fit$obj$par)
  expected <- own_values(fit$obj, x)
  for (object in list(fit, fit$obj, deep_copy(fit))) {
    expect_values(suppressMessages(target_tmb(object, laplace = TRUE)), x, expected)
  }

  # Held at these variances, it is the template's model.
  held <- glmmTMB::glmmTMB(y ~ x + (1 | group), as.data.frame(rows),
    start = list(theta = 0, betadisp = 0), map = list(theta = factor(NA), betadisp = factor(NA))
  )
  target <- expect_silent(target_tmb(held))
  expect_posterior(pdmp_sample(target, iter = 2000, seed = 1), 1:7)
  expect_portable(target)

  priors <- data.frame(prior = "gamma(1, 2)", class = "ranef")
  expect_silent(target_tmb(stats::update(fit, priors = priors)))
})

test_that("a target outlives the unloading of its library", {
  target <- target_tmb(make_object())
  before <- log_density(target, 1:7)
  utils::capture.output(dyn.unload(library_path))
  expect_identical(log_density(target, 1:7), before)
})
