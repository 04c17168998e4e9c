# A short step makes an easy model mix slowly.
target <- target_glm(mpg ~ wt + (1 | gear), data = mtcars)
slow <- zigzag(0.02, jitter = 0.3)

test_that("a default run goes on until it has 400 effective draws, and a given `iter` is kept", {
  expect_silent(fit <- pdmp_sample(target, slow, seed = 1))
  expect_gt(steps_taken(fit$state), 5000)
  expect_gte(least_ess(fit), 400)
  expect_lt(least_ess(fit), 1600)
  expect_null(fit$goal)
  given <- quietly(pdmp_sample(target, slow, iter = 5000, seed = 1))
  expect_equal(dim(as.array(given)), c(5000, 4, 7))
  expect_equal(steps_taken(pdmp_continue(fit, 10)$state), steps_taken(fit$state) + 10)
})

test_that("it thins to stay within its memory, and stores what one unbroken run would", {
  withr::local_options(pdmpsplit.max_bytes = 8 * 7 * 4 * 600)
  expect_silent(fit <- pdmp_sample(target, slow, seed = 1))
  expect_lte(nrow(as.array(fit)), 600)
  expect_gte(least_ess(fit), 400)
  whole <- pdmp_sample(target, slow, iter = steps_taken(fit$state), thin = fit$thin, seed = 1)
  expect_identical(as.array(fit), as.array(whole))
})

test_that("it leaves out effects for which there is no room, and says so", {
  withr::local_options(pdmpsplit.max_bytes = 8 * 7 * 1100)
  expect_message(fit <- pdmp_sample(target, seed = 1), "only the mean and standard deviation")
  expect_equal(colnames(as.matrix(fit)), target$names[-(3:5)])
  expect_equal(dim(ranef(fit)$gear), c(3, 1))
  expect_length(predict(fit), 32)
})

test_that("a run that gives up says so, until it is continued", {
  withr::local_options(pdmpsplit.max_bytes = 8 * 7 * 4 * 6000)
  expect_caution(
    fit <- pdmp_sample(target, zigzag(0.04, jitter = 0.3), thin = 1, seed = 1),
    "limit of length or memory"
  )
  expect_equal(nrow(as.array(fit)), 6000)
  withr::local_options(pdmpsplit.max_bytes = NULL)
  expect_silent(pdmp_continue(fit, 20000))
})

test_that("a stuck run starts again with a shorter step, unless the step was given", {
  fit <- pdmp_sample(target, iter = 500, seed = 1)
  fit$goal <- list(min_ess = 400, thins = TRUE, restarts = 1)
  fit$state$counts["longest_stall", 2] <- 100
  again <- pdmp_continue(fit)
  expect_equal(again$tuning$step_size, fit$tuning$step_size / 2)
  expect_equal(again$warmup, fit$warmup + 500)
  expect_length(again$problems, 0)
  fit$sampler$step_size <- fit$tuning$step_size
  expect_caution(pdmp_continue(fit), "stuck for 100 steps")
})

test_that("every checkpoint of a default run resumes to the same draws", {
  file <- withr::local_tempfile()
  run <- function(...) pdmp_sample(target, slow, warmup = 20, seed = 1, ...)
  jobs <- written_checkpoints(fit <- run(checkpoint = file))
  expect_gt(length(unique(vapply(jobs, function(job) job$runs[[1]]$last_step, 0))), 1)
  expect_same_chains(fit, run())
  for (job in jobs) expect_same_chains(pdmp_continue(job), fit)
  expect_same_chains(pdmp_continue(file), fit)
})

test_that("workers reach the goal with the same draws", {
  skip_if_not_installed("future")
  before <- future::plan("sequential")
  withr::defer(future::plan(before))
  expect_same_chains(
    pdmp_sample(target, slow, seed = 1, future = TRUE), pdmp_sample(target, slow, seed = 1)
  )
})

test_that("`min_ess` takes any run to that ESS, or says that it gave up", {
  fit <- expect_silent(pdmp_sample(target_quartic(), min_ess = 30000, seed = 1))
  expect_gte(least_ess(fit), 30000)
  counts <- pdmp_glm(carb ~ wt, poisson(), mtcars, iter = 100, thin = 2, min_ess = 2000, seed = 1)
  expect_gte(least_ess(counts), 2000)
  expect_equal(counts$thin, 2)
  expect_caution(
    slow <- pdmp_sample(target_quartic(), zigzag(1e-3), chains = 2, min_ess = 5000, seed = 1),
    "Do not trust"
  )
  expect_equal(steps_taken(slow$state), 2e5)
  expect_refusal(pdmp_sample(target_quartic(), min_ess = 0), "`min_ess`")
  expect_refusal(pdmp_sample(target_quartic(), min_ess = 400, keep = FALSE), "`keep`")
})

test_that("a default run of a user's model may be longer, but keeps its shape", {
  precision <- solve(matrix(c(1, 0.998, 0.998, 1), 2))
  ridge <- target_function(\(x) -sum(x * precision %*% x) / 2, \(x) -precision %*% x, dim = 2)
  fit <- quietly(pdmp_sample(ridge, zigzag(metric = "unit"), seed = 1))
  expect_gt(steps_taken(fit$state), 5000)
  expect_equal(dim(as.array(fit)), c(5000, 4, 2))
  given <- quietly(pdmp_sample(ridge, zigzag(metric = "unit"), iter = 5000, seed = 1))
  expect_equal(steps_taken(given$state), 5000)
})

test_that("a high `min_ess` keeps the group effects of a small model, whatever `thin` is", {
  fit <- pdmp_glm(mpg ~ wt + (1 | cyl), data = mtcars, min_ess = 14000, thin = 1, seed = 1)
  expect_equal(fit$keep$names, fit$target$names)
  expect_gt(nrow(fit$draws), 10500)
  expect_null(fit$shortfall)
})

test_that("a low `min_ess` still passes the check at the end of the run", {
  expect_silent(pdmp_sample(target_quartic(), min_ess = 10, iter = 30, seed = 1))
})
