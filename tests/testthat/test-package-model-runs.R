# A fit of a model in the BUGS language does what any fit does, whether its discrete unknowns are
# summed out or moved.

for (name in c("occupancy", "n_mixture")) {
  case <- get(name)
  whole <- fit_case(case, iter = 400)$draws

  test_that(paste("threads, thinning, checkpoints and continuing leave the draws of", name), {
    expect_identical(fit_case(case, iter = 400, cores = 2)$draws, whole)
    expect_identical(fit_case(case, iter = 400, thin = 2)$draws, whole[1:200 * 2, , ])
    expect_identical(suppressWarnings(pdmp_continue(fit_case(case, iter = 200), 200))$draws, whole)
    file <- withr::local_tempfile()
    fit_case(case, iter = 400, checkpoint = file)
    expect_identical(suppressWarnings(pdmp_continue(file))$draws, whole)
  })

  test_that(paste("a saved fit of", name, "goes on in a new process"), {
    fit <- fit_case(case, iter = 200)
    found <- callr::r(args = list(fit), function(fit) {
      list(suppressWarnings(pdmpsplit::pdmp_continue(fit, 200))$draws, stats::nobs(fit))
    })
    expect_identical(found, list(whole, length(case$data$y)))
  })

  test_that(paste("a future plan leaves the draws of", name), {
    skip_if_not_installed("future")
    old <- future::plan("sequential")
    withr::defer(future::plan(old))
    expect_identical(fit_case(case, iter = 400, future = TRUE)$draws, whole)
  })
}

test_that("posterior rebuilds an array that is stored in part", {
  code <- "model { b[1, 2] ~ dnorm(0, 1); b[2, 1] <- 3; b[2, 2] ~ dnorm(b[1, 2], 1) }"
  fit <- short_model_fit(code, list())
  means <- unname(mean(posterior::as_draws_rvars(fit)$b))
  expect_equal(means, matrix(c(NA, unname(colMeans(as.matrix(fit)))), 2))
})
