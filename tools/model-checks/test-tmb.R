folder <- Sys.getenv("STAN_CACHE", tempdir())
template <- file.path(folder, "groups.cpp")
if (!file.exists(template) || !identical(readLines(template), readLines("groups.cpp"))) {
  file.copy("groups.cpp", template, overwrite = TRUE)
}
withr::with_dir(folder, TMB::compile("groups.cpp"))
library_path <- TMB::dynlib(file.path(folder, "groups"))
dyn.load(library_path)

set.seed(1)
rows <- list(x = rnorm(30), group = rep(0:4, 6))
rows$y <- 1 + rows$x + rnorm(5)[rows$group + 1] + rnorm(30)
make_object <- function(random = NULL, map = list(log_sd = factor(NA))) {
  parameters <- list(beta = c(0, 0), log_sd = 0, u = numeric(5))
  utils::capture.output(
    object <- TMB::MakeADFun(rows, parameters, map, random = random, DLL = "groups")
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

test_that("a target outlives the unloading of its library", {
  target <- target_tmb(make_object())
  before <- log_density(target, 1:7)
  utils::capture.output(dyn.unload(library_path))
  expect_identical(log_density(target, 1:7), before)
})
