# Real TMB and Stan models compile too slowly for this suite. tools/model-checks/run.R tests them.

like_tmb <- list(
  par = c(beta = 0, beta = 0, tau = 0),
  fn = function(x) sum((x - 1:3)^2) / 2,
  gr = function(x) matrix(x - 1:3, nrow = 1)
)

test_that("TMB's negative log density and row of gradients give the right law", {
  fit <- expect_no_warning(pdmp_sample(target_tmb(like_tmb), iter = 2000, seed = 1))
  expect_identical(summary(fit)$variable, c("beta[1]", "beta[2]", "tau"))
  for (k in 1:3) {
    expect_law(draws_of(fit, k), list(mean = k, variance = 1, quantile = function(p) qnorm(p, k)))
  }
})

test_that("the search starts at `par`, where alone the density may be finite", {
  narrow <- list(
    par = 5000, fn = function(x) if (abs(x - 5000) < 0.01) 5e5 * (x - 5000)^2 else NaN,
    gr = function(x) matrix(1e6 * (x - 5000))
  )
  expect_mean(draws_of(pdmp_sample(target_tmb(narrow), iter = 1000, seed = 1)), 5000)
})

test_that("what is not a TMB object or a Stan model is refused", {
  expect_refusal(target_tmb(), "`object` is missing")
  expect_refusal(target_tmb(like_tmb[1:2]), "MakeADFun")
  expect_refusal(target_tmb(like_tmb[2:3]), "object\\$par")
  expect_refusal(target_tmb(like_tmb, laplace = NA), "`laplace`")
  expect_refusal(target_tmb(modifyList(like_tmb, list(fn = identity))), "one number, not 3")
  expect_refusal(target_tmb(c(like_tmb, env = list2env(list(DLL = "lost")))), "library `lost`")
  expect_refusal(target_stan(), "`model` is missing")
  expect_refusal(target_stan(like_tmb), "stanmodel or stanfit")
  expect_refusal(target_stan("absent.stan"), "does not exist")
  expect_refusal(target_stan("absent.stan", data = 1), "`data`")
})

# Has the parts of MakeADFun()'s result that the package reads. As there, `f` rebuilds the tapes of
# a copy, and `fn` with random effects does not. The library is one that is always loaded.
mock_tmb <- function(random = 2L, ...) {
  env <- list2env(parent = baseenv(), list(DLL = "stats", random = random, ...))
  # nolint start: object_name_linter, object_usage_linter.
  evalq(envir = env, {
    par <- last.par <- last.par.best <- c(a = 0, u = 0)
    value.best <- Inf
    profile <- get0("profile", inherits = FALSE)
    ADFun <- list(ptr = NULL)
    isNullPointer <- function(ptr) !identical(ptr, format.default(environment(retape)))
    beSilent <- function() NULL
    retape <- function(...) {
      ADFun$ptr <<- format.default(environment(retape))
      if (is.character(profile)) profile <<- as.integer(names(par)[random] %in% profile)
    }
    retape()
    f <- function(x, order = 0) if (order == 0) sum(x^2) / 2 else x
    fn <- function(x) if (isNullPointer(ADFun$ptr)) stop("a null pointer") else x^2
    gr <- function(x) 2 * x
  })
  # nolint end
  list(par = c(a = 0), fn = env$fn, gr = env$gr, env = env)
}

test_that("the tapes of a copy are rebuilt before its `fn` is called", {
  target <- target_tmb(mock_tmb(), laplace = TRUE)
  expect_identical(log_density(target, 3), -9)
  expect_identical(log_density(deep_copy(target), 3), -9)
})

test_that("an object that has lost its joint density is refused unless `laplace = TRUE`", {
  intern <- mock_tmb(NULL, intern = TRUE)
  expect_refusal(target_tmb(intern), "`intern = TRUE`.*`laplace = TRUE`")
  expect_refusal(target_tmb(intern[c("par", "fn", "gr")]), "`intern = TRUE`")
  for (random in list(NULL, 2L)) {
    expect_refusal(target_tmb(mock_tmb(random, integrate = list(u = list()))), "`integrate`")
  }
})

test_that("an `fn` that is no usable density is refused", {
  expect_refusal(target_tmb(mock_tmb(MCcontrol = list(doMC = TRUE)), laplace = TRUE), "`doMC")
  expect_refusal(target_tmb(mock_tmb(ridge.correct = TRUE), laplace = TRUE), "`ridge.correct`")
  expect_refusal(target_tmb(mock_tmb(ADreport = TRUE), laplace = TRUE), "`ADreport = TRUE`")
})

test_that("a target and its fit name the approximation, if there is one", {
  objects <- list(
    "the Laplace approximation" = mock_tmb(),
    "the Laplace approximation" = mock_tmb(NULL, intern = TRUE),
    "numerical integration" = mock_tmb(NULL, integrate = list(u = list())),
    "profiling" = mock_tmb(profile = 1L)
  )
  for (k in seq_along(objects)) {
    target <- target_tmb(objects[[k]], laplace = TRUE)
    expect_output(print(target), paste0("stats under ", names(objects)[k], "\n"))
    printed <- utils::capture.output(short_run(target))
    expect_match(printed, paste("share the error of", names(objects)[k]), all = FALSE)
    expect_false(any(grepl("exact", printed)))
  }
  for (object in list(mock_tmb(), mock_tmb(profile = 1L), mock_tmb(NULL), like_tmb)) {
    expect_false(any(grepl("under|approx", capture.output(short_run(target_tmb(object))))))
  }
})

test_that("the joint density is not finite where `validpar` says so", {
  target <- target_tmb(mock_tmb(validpar = function(x) x < 1))
  expect_identical(is.finite(log_density(target, rbind(c(0, 2), c(2, 0)))), c(TRUE, FALSE))
})

test_that("a glmmTMB fit starts at its estimates", {
  fit <- structure(list(obj = like_tmb, fit = list(par = like_tmb$par + 1:3)), class = "glmmTMB")
  expect_identical(expect_silent(target_tmb(fit))$start, c(1, 2, 3))
})

test_that("the function of an RTMB object keeps the globals and attached functions that it names", {
  globals <- c("rtmb_rows", "rtmb_power", "rtmb_model")
  local(envir = globalenv(), {
    rtmb_rows <- c(1, 2, 6)
    rtmb_power <- function(x, n) if (n == 0) median(rtmb_rows) else x * rtmb_power(x, n - 1)
    rtmb_model <- function(x, rows = rtmb_rows) rtmb_power(x, 2) + sum(rows)
  })
  kept <- deep_copy(self_contained(globalenv()$rtmb_model))
  rm(list = globals, envir = globalenv())
  expect_identical(kept(3), 27)
})
