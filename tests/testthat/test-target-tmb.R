# Real TMB and Stan models compile too slowly for this suite. tools/check-models.R tests them.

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
