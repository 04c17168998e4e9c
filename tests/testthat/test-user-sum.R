test_that("each B under subsampling has the exact law of its chain on the grid", {
  step <- 0.8
  thinned <- law_moments(balance_law(stay_thinned(step), step))
  unthinned <- law_moments(balance_law(stay_unthinned(step), step))
  # In one dimension a reflection is a flip, and refreshment outside DBD leaves the law as it is.
  for (sampler in list(zigzag(step, TRUE), bps(step, TRUE, refresh_rate = 0.2))) {
    run <- function(bound) {
      draws_of(short_run(three_term_target(bound), sampler, iter = 25000, init = 0))
    }
    with_bound <- run(1)
    expect_moments(with_bound, thinned)
    expect_moments(run(NULL), unthinned)
    expect_gt(max(abs(moment_errors(with_bound, unthinned))), most_errors)
  }
})

test_that("coordinates flip with the exact chances, and a velocity of 0 never does", {
  x <- c(-1, 0.5, 2, 1, -3)
  v <- c(1, -1, 1, 0, -1)
  moving <- v != 0
  terms <- function(x, j) -three_terms$term(x, j)
  scales <- c(1, 2, 0.5, 1, 1)
  for (bound in list(1, NULL)) {
    target <- target_sum(terms, 3, 5, bound, function(x) -x / 2)
    after <- bounce_once(target, zigzag(0.1, TRUE, metric = scales^2), x, v, 0.6, tries = 2000)
    stay <- if (is.null(bound)) stay_unthinned else stay_thinned
    chances <- mapply(function(x, v, scale) stay(0.6 * scale)(x, v), x, v, scales)
    expect_chances((after == v)[moving, ], chances[moving])
    expect_true(all(after[!moving, ] == 0))
  }
})

test_that("the Bouncy Particle reflects in the term that caused the event", {
  normals <- list(c(-1, 0), c(0, -1))
  for (bound in list(1, NULL)) {
    target <- target_sum(function(x, j) normals[[j]], 2, 2, bound)
    after <- bounce_once(target, bps(0.1, TRUE, refresh_rate = 0), c(0, 0), c(0.6, 0.8), 1, 2000)
    # A reflection in the sum of the terms would swap the two speeds.
    expect_equal(abs(after), matrix(c(0.6, 0.8), 2, 2000))
    expect_gt(sum(colSums(after < 0) == 2), 0)
    if (!is.null(bound)) expect_chances(after > 0, exp(-c(0.6, 0.8)))
  }
})

test_that("tuned samplers find a correlated target under every metric", {
  # The terms pull in opposite directions and cancel, which leaves a known Gaussian.
  covariance <- matrix(c(4, 0.8, 0.8, 0.25), 2)
  precision <- solve(covariance)
  target <- target_sum(
    function(x, j) (2 * j - 3) * c(0.05, 0.2) * cos(x), 2, 2,
    bound = function(x) c(0.05, 0.2) * abs(cos(x)),
    common_gradient = function(x) -drop(precision %*% (x - 1))
  )
  samplers <- list(
    zigzag(subsample = TRUE), zigzag(subsample = TRUE, metric = "dense"),
    bps(subsample = TRUE, metric = covariance), zigzag(adjust = FALSE),
    zigzag(subsample = TRUE, rates = "smooth", metric = covariance)
  )
  for (sampler in samplers) {
    fit <- short_run(target, sampler, iter = 4000, warmup = 600)
    expect_moments(draws_of(fit, 1) - 1, c(0, 4))
    expect_moments(draws_of(fit, 2) - 1, c(0, 0.25))
    expect_gt(least_ess(fit), 100)
  }
})

test_that("the gradient is the sum of the terms and the common part", {
  expected <- -(0.7 / 2 + sum(three_terms$term(0.7, 1:3)))
  expect_equal(grad_log_density(three_term_target(1), 0.7), expected)
  expect_refusal(log_density(three_term_target(1), 0.7), "no log density")
})

test_that("a bound that fails is an error, however it fails", {
  run <- function(target, sampler = zigzag(0.3, TRUE)) {
    suppressMessages(short_run(target, sampler, iter = 2000, warmup = 2000, init = 0))
  }
  expect_refusal(run(three_term_target(0)), "term [1-3] is above its `bound`")
  # This one holds at the start, so only thinning can see it in warm-up.
  linear <- target_sum(function(x, j) -x, 1, 1, bound = 1)
  expect_refusal(run(linear), "A term's gradient is above its `bound`")
  expect_refusal(run(linear, bps(0.3, TRUE, refresh_rate = 1)), "A term's gradient is above")
  # This one proposes nothing where it fails.
  silent <- target_sum(function(x, j) -x, 1, 1, bound = function(x) 0)
  expect_refusal(run(silent), "term 1 is above its `bound`")
  expect_refusal(run(three_term_target(function(x) if (x == 0) 1 else -1)), "not negative")
  expect_refusal(run(three_term_target(function(x) c(1, 1))), "`bound` must have length 1")
  expect_refusal(run(three_term_target(1e9)), "over a million events")
})

test_that("bad terms and arguments are named", {
  term <- function(x, j) -x
  expect_refusal(target_sum(term, dim = 1), "`n_terms` is missing")
  expect_refusal(target_sum(function(x) -x, 2, 1), "two arguments")
  expect_refusal(target_sum(term, 2.5, 1), "`n_terms`")
  expect_refusal(target_sum(term, 2, 2, bound = 1:3), "`bound` must have length")
  expect_refusal(target_sum(term, 2, 1, bound = -1), "`bound` must not be negative")
  expect_refusal(target_sum(term, 2, 1, bound = Inf), "`bound` must be finite")
  expect_refusal(target_sum(term, 2, 1, common_gradient = 1), "`common_gradient`")

  run <- function(term) short_run(target_sum(term, 2, 2), zigzag(0.1, TRUE))
  expect_refusal(run(function(x, j) 1), "`gradient` must return a value of length 2")
  expect_refusal(run(function(x, j) c(NaN, 1)), "gradient is not finite")
  expect_error(run(function(x, j) stop("my own")), "my own")
})

test_that("what a target lacks is named", {
  expect_refusal(pdmp_sample(three_term_target(1)), "needs a log density")
  expect_refusal(pdmp_sample(target_quartic(), zigzag(subsample = TRUE)), "is a sum of terms")
  expect_refusal(bps(subsample = TRUE, adjust = TRUE), "cannot go with")
  smooth <- zigzag(subsample = TRUE, rates = "smooth")
  expect_refusal(pdmp_sample(three_term_target(NULL), smooth), "needs a `bound`")
  expect_refusal(pdmp_sample(three_term_target(1), smooth, warmup = 0), "needs a `step_size`")
})

test_that("a fit says that it is subsampled, and the order of its bias", {
  fit <- function(bound) short_run(three_term_target(bound), zigzag(0.3, TRUE))
  expect_output(print(fit(1)), "subsampled and carry a step-size bias, of the order of its square")
  expect_output(print(fit(NULL)), "subsampled and carry a step-size bias, of first order")
  # Proposals are Poisson, with mean steps x step size x terms x bound.
  expect_lt(abs(sum(sampler_stats(fit(1))$n_term) - 720) / sqrt(720), most_errors)
})

test_that("a step that biases the draws by a tenth comes with a warning", {
  second_moment <- function(stay, step) law_moments(balance_law(stay(step), step))[2]
  truth <- second_moment(stay_thinned, 0.02)
  run <- function(bound, step) pdmp_sample(three_term_target(bound), zigzag(step, TRUE), seed = 1)
  expect_gt(second_moment(stay_thinned, 1.2) / truth, 1.1)
  expect_caution(long <- run(1, 1.2), "step is so long.*well below 1.2[.]")
  # A step that was tuned is in the units of a learnt metric.
  long$sampler <- zigzag(subsample = TRUE)
  expect_match(long_step_problem(long), "well below 1.2 and `metric = \"auto\"`", fixed = TRUE)
  expect_gt(second_moment(stay_unthinned, 0.5) / truth, 1.1)
  expect_caution(run(NULL, 0.5), "step is so long")
  expect_silent(run(1, 0.2))
})

test_that("a tuned step follows the target's scale, and its exact bias is small", {
  truth <- law_moments(balance_law(stay_thinned(0.02), 0.02))[2]
  term <- three_terms$term
  for (scale in c(1e-5, 1e4)) {
    for (bound in list(1 / scale, NULL)) {
      target <- target_sum(
        function(x, j) -term(x / scale, j) / scale, 3, 1, bound, function(x) -x / 2 / scale^2
      )
      fit <- short_run(target, zigzag(subsample = TRUE), iter = 5000, warmup = 1000, init = 0)
      step <- fit$tuning$step_size / scale
      stay <- if (is.null(bound)) stay_unthinned else stay_thinned
      bias <- law_moments(balance_law(stay(step), step, reach = 7))[2] - truth
      error <- posterior::mcse_mean((draws_of(fit) / scale)^2)
      expect_lt(abs(bias), error)
      expect_lt(error, 0.15 * truth)
    }
  }
})

test_that("runs on a sum continue exactly", {
  for (bound in list(1, NULL)) {
    expect_reproducible(three_term_target(bound, dim = 2), zigzag(subsample = TRUE))
    expect_reproducible(three_term_target(bound, dim = 2), bps(subsample = TRUE, scheme = "BDB"))
  }
})
