test_that("2n steps equal n steps continued for n in a new process, for every sampler", {
  cases <- run_cases()
  halves <- c(lapply(cases, run_case, iter = 50), list(colours = deblur_colours(50)))
  wholes <- c(lapply(cases, run_case, iter = 100), list(colours = deblur_colours(100)))
  file <- withr::local_tempfile()
  saveRDS(halves, file)
  continued <- in_new_process(function(file) {
    options(warn = 2)
    muffle <- function(warning) {
      if (grepl("^Do not trust these|ubsampl", warning$message)) invokeRestart("muffleWarning")
    }
    withCallingHandlers(lapply(readRDS(file), pdmpsplit::pdmp_continue, 50), warning = muffle)
  }, file)
  for (name in names(wholes)) expect_same_chains(continued[[name]], wholes[[name]], name)
  # Continuing here leaves the fit that it starts from as it was.
  expect_same_chains(quietly(pdmp_continue(halves$large_image, 50)), wholes$large_image)
  expect_same_chains(halves$large_image, readRDS(file)$large_image)
})

test_that("an unadjusted step is tuned for `tune_for` steps, so long runs can be cut too", {
  run <- function(iter, ...) run_case(run_cases()$unadjusted, iter, ...)
  whole <- run(12000)
  expect_lt(whole$tuning$step_size, run(6000)$tuning$step_size)
  expect_same_chains(quietly(pdmp_continue(run(6000, tune_for = 12000), 6000)), whole)
  expect_refusal(run(10, tune_for = 0), "`tune_for`")
})

test_that("functions draw random numbers that are new for each chain and step", {
  fit <- short_run(target_quartic(), keep = function(x) stats::rnorm(1), iter = 2000)
  expect_equal(anyDuplicated(as.vector(as.array(fit))), 0)
  expect_law(draws_of(fit), list(mean = 0, variance = 1, quantile = stats::qnorm))
  withr::local_seed(5)
  before <- .Random.seed
  pdmp_continue(fit, 10)
  expect_identical(.Random.seed, before)
})

test_that("a chain's kind of generator does not become the user's", {
  fit <- withr::with_seed(1, .rng_kind = "L'Ecuyer-CMRG", run_case(run_cases()$random_keep, 10))
  withr::local_seed(1, .rng_kind = "Mersenne-Twister")
  rm(".Random.seed", envir = globalenv())
  quietly(pdmp_continue(fit, 10))
  expect_false(exists(".Random.seed", globalenv()))
  expect_equal(RNGkind()[1], "Mersenne-Twister")
})

test_that("a fit from another process warns if the target's data have changed", {
  fit <- in_new_process(function() {
    assign("pdmp_center", 0, globalenv())
    density <- evalq(function(x) -(x - pdmp_center)^2 / 2, globalenv())
    pdmpsplit::pdmp_sample(pdmpsplit::target_function(density, dim = 1), iter = 2000, seed = 1)
  })
  withr::defer(rm("pdmp_center", envir = globalenv()))
  assign("pdmp_center", 0, globalenv())
  expect_silent(pdmp_continue(fit, 1))
  assign("pdmp_center", 0.5, globalenv())
  expect_caution(pdmp_continue(fit, 1), "target has changed")
})
