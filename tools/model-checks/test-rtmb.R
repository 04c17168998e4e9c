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
