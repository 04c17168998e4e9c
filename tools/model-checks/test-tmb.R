folder <- Sys.getenv("STAN_CACHE", tempdir())
load_template <- function(name, framework) {
  template <- file.path(folder, paste0(name, ".cpp"))
  if (!file.exists(template) || !identical(readLines(template), readLines("groups.cpp"))) {
    file.copy("groups.cpp", template, overwrite = TRUE)
  }
  withr::with_dir(folder, TMB::compile(basename(template), "-O0 -g0", framework = framework))
  dyn.load(TMB::dynlib(file.path(folder, name)))[["path"]]
}
libraries <- c(CppAD = "groups", TMBad = "groups_tmbad")
library_path <- load_template("groups", "CppAD")
load_template("groups_tmbad", "TMBad")

set.seed(1)
rows <- list(x = rnorm(30), group = rep(0:4, 6))
rows$y <- 1 + rows$x + rnorm(5)[rows$group + 1] + rnorm(30)
make_object <- function(random = NULL, map = list(log_sd = factor(NA)), library = "groups", ...) {
  parameters <- list(beta = c(0, 0), log_sd = 0, u = numeric(5))
  utils::capture.output(
    object <- TMB::MakeADFun(rows, parameters, map, random = random, DLL = library, ...)
  )
  object
}

design <- cbind(1, rows$x, diag(5)[rows$group + 1, ])
covariance <- solve(crossprod(design) + diag(c(0, 0, rep(1, 5))))
means <- drop(covariance %*% crossprod(design, rows$y))
expect_posterior <- function(fit, variables) {
  for (k in variables) {
    expect_mean(draws_of(fit, k), means[k])
    expect_mean((draws_of(fit, k) - means[k])^2, covariance[k, k])
  }
}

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

# Minus the log density at a point, and its gradient.
values_of <- function(target, x) -c(log_density(target, x), grad_log_density(target, x))
own_values <- function(object, x) {
  utils::capture.output(values <- c(object$fn(x), object$gr(x)))
  values
}
point_for <- function(par) seq(0.2, 0.7, length.out = length(par))

# The target has these values as it is made, after its own reloading, and in a new process.
expect_values <- function(target, x, expected, elsewhere = TRUE) {
  expect_equal(values_of(target, x), expected, tolerance = 1e-6)
  expect_equal(values_of(deep_copy(target), x), expected, tolerance = 1e-6)
  if (!elsewhere) {
    return(invisible())
  }
  there <- in_new_process(function(target, x) {
    -c(pdmpsplit::log_density(target, x), pdmpsplit::grad_log_density(target, x))
  }, target, x)
  expect_equal(there, expected, tolerance = 1e-6)
}

test_that("an object gives its density whether it is new, evaluated or reloaded", {
  options <- list(list(), list(random = "u"), list(random = "u", profile = "beta"))
  for (library in libraries) {
    for (option in options) {
      make <- function() do.call(make_object, c(option, list(map = list(), library = library)))
      evaluated <- make()
      x <- point_for(evaluated$par)
      marginal <- own_values(evaluated, x)
      joint <- own_values(make_object(map = list(), library = library), point_for(1:8))
      objects <- list(make(), evaluated, deep_copy(make()), deep_copy(evaluated))
      for (k in seq_along(objects)) {
        expect_values(target_tmb(objects[[k]], laplace = TRUE), x, marginal, elsewhere = k == 1)
        expect_values(target_tmb(objects[[k]]), point_for(1:8), joint, elsewhere = k == 1)
      }
    }
  }
})

test_that("new objects give the draws of a local run on workers", {
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"))
  for (library in libraries) {
    for (laplace in c(FALSE, TRUE)) {
      target <- deep_copy(target_tmb(make_object("u", library = library), laplace))
      run <- function(...) as.array(short_run(target, iter = 20, warmup = 20, chains = 2, ...))
      expect_identical(run(future = TRUE), run())
    }
  }
})

test_that("random effects that TMB has integrated out are never called exact", {
  grid <- list(method = "marginal_sr", x = seq(-5, 5, 0.1), w = rep(0.1, 101))
  quadrature <- list(method = "marginal_gk", dim = 1, adaptive = FALSE, debug = FALSE)
  cases <- list(
    "the Laplace approximation" = list("u", intern = TRUE),
    "numerical integration" = list("u", integrate = list(u = grid)),
    "numerical integration" = list("u", integrate = list(u = quadrature)),
    "numerical integration and the Laplace approximation" =
      list(c("u", "beta"), integrate = list(u = grid))
  )
  for (k in seq_along(cases)) {
    arguments <- c(cases[[k]], list(map = list(), library = "groups_tmbad"))
    make <- function() do.call(make_object, arguments)
    expect_refusal(target_tmb(make()), "already integrated out")
    target <- target_tmb(make(), laplace = TRUE)
    expect_output(print(target), paste0("under ", names(cases)[k], "\n"))
    x <- point_for(make()$par)
    expect_values(target, x, own_values(make(), x))
  }
  expect_output(print(target_tmb(make_object(profile = "u"), TRUE)), "under profiling")
})

test_that("importance sampling is refused, but leaves the joint density as it is", {
  object <- make_object("u", MCcontrol = list(doMC = TRUE, seed = 1, n = 10))
  expect_refusal(target_tmb(object, laplace = TRUE), "`doMC = TRUE`")
  expect_equal(values_of(target_tmb(object), 1:7), own_values(make_object(), 1:7))
})

test_that("a replaced fn may call a second new object", {
  for (library in libraries) {
    combine <- function(first, second) {
      list(
        par = first$par, env = first$env,
        fn = function(x) first$fn(x) + second$fn(x), gr = function(x) first$gr(x) + second$gr(x)
      )
    }
    environment(combine) <- baseenv()
    make <- function() make_object("u", library = library)
    object <- do.call(combine, list(make(), make()))
    expect_values(target_tmb(object, TRUE), c(1, 1), 2 * own_values(make(), c(1, 1)))
  }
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
  expect_values(target_tmb(make(), laplace = TRUE), x, own_values(make(), x))
  whole <- point_for(make()$env$par)
  joint <- make()$env$f
  expect_values(target_tmb(make()), whole, c(joint(whole), joint(whole, order = 1)))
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

# As a user writes it: with RTMB attached, and with global data and functions.
local_rtmb_model <- function(frame = parent.frame()) {
  skip_if_not_installed("RTMB")
  withr::local_package("RTMB", .local_envir = frame)
  assign("rtmb_rows", rows, globalenv())
  withr::defer(rm("rtmb_rows", "rtmb_prior", envir = globalenv()), frame)
  # nolint start: object_usage_linter.
  model <- local(envir = globalenv(), {
    rtmb_prior <- function(u) sum(dnorm(u, 0, 1, log = TRUE))
    function(parameters) {
      getAll(parameters, rtmb_rows)
      -rtmb_prior(u) - sum(dnorm(y, beta[1] + beta[2] * x + u[group + 1], 1, log = TRUE))
    }
  })
  # nolint end
  function(...) RTMB::MakeADFun(model, list(beta = c(0, 0), u = numeric(5)), silent = TRUE, ...)
}

test_that("a model in plain R has its exact posterior through RTMB, here and elsewhere", {
  make <- local_rtmb_model()
  for (random in list(NULL, "u")) {
    target <- target_tmb(make(random = random))
    expect_output(print(target), "RTMB model")
    expect_posterior(expect_silent(pdmp_sample(target, iter = 2000, seed = 1)), 1:7)
    expect_portable(target)
  }
})

test_that("an RTMB object gives its density under each approximation", {
  make <- local_rtmb_model()
  options <- list(
    list(random = "u"), list(random = "u", intern = TRUE), list(profile = "u"),
    list(random = "u", map = list(beta = factor(c(1, NA))))
  )
  for (option in options) {
    object <- do.call(make, option)
    x <- point_for(object$par)
    expect_values(target_tmb(object, laplace = TRUE), x, own_values(object, x))
  }
  expect_refusal(target_tmb(make(random = "u", intern = TRUE)), "already integrated out")
})

test_that("data that change after RTMB has recorded them are never used", {
  make <- local_rtmb_model()
  object <- make()
  target <- target_tmb(object)
  assign("rtmb_rows", utils::modifyList(rows, list(x = -rows$x)), globalenv())
  expect_values(target, 1:7, own_values(object, 1:7))
  expect_refusal(target_tmb(object), "call MakeADFun\\(\\) again")
})

test_that("a target outlives the unloading of its library", {
  target <- target_tmb(make_object())
  before <- log_density(target, 1:7)
  utils::capture.output(dyn.unload(library_path))
  expect_identical(log_density(target, 1:7), before)
})
