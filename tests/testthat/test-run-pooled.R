# The data sets disagree by many standard deviations on the slope of `x`.
sets <- imputed_sets(y = y + k * x, count = 4)
fit <- pdmp_glm(y ~ x, data = sets, prior = prior_flat(), prior_intercept = prior_flat(), seed = 1)

test_that("the draws are an equal mixture of the posteriors of the data sets", {
  fits <- imputation_fits(fit)
  expect_equal(tabulate(fit$data_set), rep(1250, 4))
  for (k in 1:4) {
    own <- summary(fits[[k]])[1:2, ]
    expect_lt(max(abs(own$mean - coef(lm(y ~ x, sets[[k]]))) / own$mcse_mean), 4.5)
  }
  expect_equal(coef(fit), rowMeans(sapply(fits, coef)))
  expect_equal(posterior_moments(fit)$sd, apply(as.matrix(fit), 2, sd), tolerance = 1e-6)
  expect_null(imputation_fits(fits[[1]]))
  expect_equal(tabulate(data_set_of(fit, spaced_draws(fit, 48))), rep(12, 4))
})

test_that("convergence is judged within data sets, also by other packages", {
  own <- lapply(imputation_fits(fit), summary)
  table <- summary(fit)
  expect_length(fit$problems, 0)
  expect_equal(table$rhat, do.call(pmax, lapply(own, `[[`, "rhat")))
  expect_equal(table$ess_tail, rowSums(sapply(own, `[[`, "ess_tail")))
  theirs <- posterior::summarise_draws(posterior::as_draws(fit), "rhat", "ess_bulk")
  expect_lt(max(theirs$rhat), 1.005)
  expect_gt(min(theirs$ess_bulk), 5000)

  fit$draws[fit$data_set == 3, 1, "x"] <- fit$draws[fit$data_set == 3, 1, "x"] + 1
  expect_gt(summary(fit)$rhat[2], 1.3)
})

test_that("the fraction of missing information and the error of the mean follow Rubin's rules", {
  own <- sapply(imputation_fits(fit), function(own) unlist(summary(own)[2, c("mean", "sd")]))
  between <- var(own["mean", ])
  slope <- summary(fit)[2, ]
  expect_equal(slope$mcse_mean, sqrt(between / 4))
  expect_equal(slope$fmi, 1.25 * between / (1.25 * between + mean(own["sd", ]^2)), tolerance = 1e-4)
  expect_output(print(fit), "4 imputed data sets, which differ in `y`, `x`.*fmi")
})

test_that("warnings come once, and name the data sets", {
  expect_equal(
    by_data_sets(list(c("All.", "`a` has 5."), "All.", c("All.", "`b` has 7.", "Own."))),
    c("All.", "In data sets 1, 3, with the details of the first: `a` has 5.", "In data set 3: Own.")
  )
  expect_length(capture_warnings(pdmp_glm(y ~ x, data = sets, iter = 30, warmup = 40)), 1)
})

test_that("runs of different lengths have equal weight, and keep it when they continue", {
  # Separation makes the second posterior wide, which is slow to sample with the same steps.
  sets <- imputed_sets(y = if (k == 1) g %in% 1:2 else x > 0, count = 2)
  sampler <- zigzag(step_size = 0.2, metric = c(1, 1))
  fit <- pdmp_glm(y ~ x, binomial(), sets, prior = prior_normal(0, 10), sampler = sampler, seed = 1)
  steps <- function(fit) vapply(imputation_fits(fit), function(own) steps_taken(own$state), 0)
  expect_gt(steps(fit)[2], steps(fit)[1])
  longer <- quietly(pdmp_continue(fit, 10))
  expect_equal(steps(longer) - steps(fit), 10 * steps(fit) / steps(fit)[1])
  for (own in list(fit, longer)) expect_equal(mean(own$data_set), 1.5)
  expect_lt(abs(posterior_moments(fit)$mean[["x"]] - coef(fit)[["x"]]), summary(fit)$sd[2] / 10)
})

test_that("a fit continues and resumes as one unbroken run, on any cores", {
  file <- withr::local_tempfile()
  run <- function(iter, ...) {
    quietly(pdmp_glm(y ~ x, data = sets[1:2], iter = iter, warmup = 40, seed = 1, ...))
  }
  whole <- run(40, checkpoint = file)
  expect_identical(as.array(quietly(pdmp_continue(run(25, cores = 2), 15))), as.array(whole))
  expect_identical(as.array(quietly(pdmp_continue(file))), as.array(whole))
  expect_identical(getCall(quietly(pdmp_continue(whole, 1))), getCall(whole))

  calls <- 0
  failing <- function(x) if ((calls <<- calls + 1) == 250) stop("Cut short.") else x
  expect_message(expect_error(pdmp_glm(
    y ~ x,
    data = sets[1:2], iter = 40, warmup = 40, seed = 1, keep = failing
  )), "of data set 2")
  expect_output(print(pdmp_interrupted()), "1 of 2 imputed data sets finished")
  expect_identical(as.array(quietly(pdmp_continue(pdmp_interrupted()))), as.array(whole))
})

test_that("the error of an inclusion probability has the spread between data sets", {
  sets <- imputed_sets(y = y + (k - 2) * x, count = 2)
  fit <- short_fit(y ~ x, data = sets, prior = prior_spike_slab())
  own <- sapply(imputation_fits(fit), \(own) inclusion_probs(own)[["x"]])
  expect_gt(diff(own), 0.5)
  expect_equal(unlist(inclusion_probs(fit, se = TRUE)[2, -1]), c(mean(own), diff(own) / 2),
    ignore_attr = TRUE
  )
})
