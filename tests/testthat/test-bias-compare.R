test_that("simulation, exact law and expansion tell one story", {
  targets <- list(target_gaussian(1, cov = 2), target_quartic())
  for (target in targets) {
    result <- compare_schemes(target, 0.5, c(0, 2), replicates = 40, seed = 1)
    expect_equal(result$scheme, rep(paper_schemes, each = 2))
    expect_lt(max(abs(result$bias_simulated - result$bias_exact) / result$bias_se), most_errors)
    expect_gt(max(abs(result$bias_simulated) / result$bias_se), 10)
    expect_equal(result$tv[6], bias_tv(target, 0.5, "DRBRD", 2))
  }
})

test_that("the exact columns tend to the expansion, even with heavy tails", {
  for (target in list(target_cauchy(2), lopsided_wells())) {
    result <- compare_schemes(target, 0.1, 1, schemes = c("DBRBD", "BDRDB"), replicates = 0)
    expect_lt(max(abs(result$tv_exact / result$tv - 1)), 0.02)
    expect_lt(max(abs(result$bias_exact / result$bias - 1)), 0.02)
    expect_true(all(is.na(result$rmse)))
  }
})

test_that("the statistic is capped, in the truth and in the chains", {
  truth <- function(cap) 2 / pi * (sqrt(cap) - atan(sqrt(cap))) + 2 * cap * pcauchy(-sqrt(cap))
  expect_equal(attr(compare_schemes(target_cauchy(), 0.5, replicates = 0), "truth"), truth(2))
  result <- compare_schemes(target_gaussian(), 0.5, 1, cap = 0.7, replicates = 40, seed = 1)
  expect_equal(attr(result, "truth"), pchisq(0.7, 3) + 0.7 * pchisq(0.7, 1, lower.tail = FALSE))
  expect_lt(max(abs(result$bias_simulated - result$bias_exact) / result$bias_se), most_errors)
  expect_refusal(compare_schemes(target_cauchy(), 0.5, cap = Inf), "`cap`.*diverges")
})

# After one tiny step, a replicate's average is the statistic at its start.
test_that("replicates start from the target, and the error has the right standard error", {
  starts <- function(target) {
    compare_schemes(target, 0.01, schemes = "DBD", iter = 1, replicates = 2e4, seed = 1)
  }
  normal <- starts(target_function(function(x) -x^2 / 2, function(x) -x, dim = 1))
  expect_lt(abs(normal$bias_simulated), most_errors * normal$bias_se)
  expect_lt(abs(normal$rmse - sqrt(2)), most_errors * normal$rmse_se)
  # The fourth central moment of x^2 is 60, and its estimate here has a relative error near 15%.
  expect_lt(abs(log(normal$rmse_se / sqrt((60 - 4) / 2e4 / 8))), 0.3)

  cov <- matrix(c(2, 1.2, 1.2, 1), 2)
  mean <- c(3, -1)
  plane <- starts(target_gaussian(mean, cov))
  expect_equal(attr(plane, "truth"), 13)
  spread <- sqrt(2 * sum(cov^2) + 4 * sum(mean * cov %*% mean))
  expect_lt(abs(plane$rmse - spread), most_errors * plane$rmse_se)
})

test_that("in several dimensions there is a simulation, of either process", {
  run <- function(cov, process) {
    compare_schemes(target_gaussian(cov = cov), 1, 1, "RDBDR", process = process, seed = 1)
  }
  # Only Zig-Zag is exact for independent coordinates of unequal spread.
  zigzag <- run(c(1, 0.1, 4), "zigzag")
  expect_lt(abs(zigzag$bias_simulated), most_errors * zigzag$bias_se)
  expect_true(all(is.na(zigzag[c("tv", "tv_exact", "bias", "bias_exact", "rmse_exact")])))
  bouncy <- run(c(1, 0.1, 4), "bps")
  expect_gt(abs(bouncy$bias_simulated), 4 * bouncy$bias_se)
})

test_that("columns are NA where the theory has nothing to say", {
  result <- compare_schemes(target_gaussian(), 0.5, c(0, 1), c("RBDBR", "DR_B_DR"), seed = 1)
  expect_equal(is.na(result$tv), c(FALSE, TRUE, FALSE, TRUE))
  expect_equal(is.na(result$tv_exact), c(FALSE, FALSE, FALSE, TRUE))
  expect_false(anyNA(result$rmse))
  expect_true(is.na(compare_schemes(target_cauchy(), 0.5, 6, "DRBRD", replicates = 0)$tv_exact))
})

test_that("results follow the seed and not the threads", {
  run <- function(...) compare_schemes(target_quartic(), c(0.3, 0.6), iter = c(200, 100), ...)
  withr::local_seed(5)
  before <- .Random.seed
  expect_identical(run(seed = 1, cores = 1), run(seed = 1, cores = 2))
  expect_identical(.Random.seed, before)
  expect_false(identical(run(seed = 1)$rmse, run(seed = 2)$rmse))
})

test_that("each step size has its own number of steps", {
  result <- compare_schemes(target_gaussian(), c(0.5, 0.51), 0, "DBD", c(100, 4e4), seed = 1)
  expect_gt(result$rmse[1], 5 * result$rmse[2])
})

test_that("the plot covers its data, and leaves the graphical parameters as they were", {
  withr::local_pdf(NULL)
  result <- compare_schemes(target_gaussian(), c(0.25, 0.5), c(0, 2), iter = 1000, seed = 1)
  layout <- par(c("mfrow", "mar", "cex", "las"))
  expect_invisible(plot(result[result$step_size == 0.5, ], las = 1))
  expect_equal(par(names(layout)), layout)
  plot(result[result$step_size == 0.5, ], "rmse")
  expect_false(par("xlog"))
  plot(result[result$step_size == 0.5, ], "rmse", log = TRUE)
  expect_equal(par(c("xlog", "ylog")), list(xlog = FALSE, ylog = TRUE))
  plot(result[result$step_size == 0.5, ], "rmse")
  expect_gt(par("usr")[4], max(result$rmse[result$step_size == 0.5]))
  expect_silent(plot(result[result$refresh_rate == 0, ]))
  unbiased <- result[result$scheme == "RDBDR" & result$refresh_rate == 0, ]
  expect_silent(plot(unbiased, main = "No bias"))
  plot(result[result$refresh_rate == 2, ], "tv")
  expect_true(par("xlog") && par("ylog"))

  expect_refusal(plot(result), "several values of `step_size`")
  expect_refusal(plot(result[1:3]), "lost the columns")
  expect_refusal(plot(result[1, ], "trace"), "`type`")
  plane <- compare_schemes(target_gaussian(c(0, 0)), 1, 1, iter = 10, seed = 1)
  expect_refusal(plot(plane, "tv"), "no values")
})

test_that("bad arguments are named", {
  normal <- target_gaussian()
  expect_refusal(compare_schemes(normal), "`step_size` is missing")
  expect_refusal(compare_schemes(normal, 0.5, -1), "`refresh_rates`")
  expect_refusal(compare_schemes(normal, 0.5, c(1, 1)), "`refresh_rates` must not repeat")
  expect_refusal(compare_schemes(normal, 0.5, 1e9), "10,000 refreshments")
  expect_refusal(compare_schemes(normal, 0.5, schemes = "DBR"), "palindrome")
  expect_refusal(compare_schemes(normal, 0.5, schemes = 1), "`schemes`")
  expect_refusal(compare_schemes(normal, 0.5, iter = c(10, 20)), "`iter`")
  expect_refusal(compare_schemes(normal, 0.5, iter = 0.5), "`iter`")
  expect_refusal(compare_schemes(normal, 0.5, replicates = -1), "`replicates`")
  expect_refusal(compare_schemes(normal, 0.5, cap = 0), "`cap`")
  expect_refusal(compare_schemes(target_gaussian(c(0, 0)), 0.5, cap = 2), "`cap`")
  expect_refusal(compare_schemes(target_function(sum, dim = 2), 0.5), "target_gaussian")
})
