logistic <- target_glm(am ~ wt + hp + qsec + drat, binomial(), mtcars)

test_that("a seed gives the same draws on any number of cores", {
  for (sampler in list(zigzag(), bps(), zigzag(adjust = FALSE, scheme = "BDB"))) {
    run <- function(cores) {
      as.array(
        short_run(logistic, sampler, init = function() stats::rnorm(5, 0, 0.01), cores = cores)
      )
    }
    draws <- run(1)
    expect_identical(run(2), draws)
    expect_equal(anyDuplicated(draws[200, , 1]), 0)
  }
})

test_that("`seed` leaves R's stream alone, and set.seed() works without it", {
  withr::local_seed(7)
  before <- .Random.seed
  seeded <- as.array(short_run(logistic, seed = 3))
  expect_identical(.Random.seed, before)
  expect_false(identical(as.array(short_run(logistic, seed = 4)), seeded))

  first <- as.array(short_run(logistic, seed = NULL))
  expect_false(identical(as.array(short_run(logistic, seed = NULL)), first))
  set.seed(7)
  expect_identical(as.array(short_run(logistic, seed = NULL)), first)
})

test_that("`init` is a vector, a list or a function, on the user's scale", {
  first_draws <- function(target, init) {
    as.array(short_run(target, zigzag(1e-9), init = init, chains = 2, iter = 1, warmup = 0))[1, , ]
  }
  linear <- target_glm(mpg ~ wt, data = mtcars)
  start <- c(30, -4, 2)
  expect_equal(
    first_draws(linear, start), rbind(start, start), ignore_attr = TRUE, tolerance = 1e-6
  )
  expected <- rbind(1:5, 2:6) / 100
  for (init in list(list(1:5 / 100, 2:6 / 100), function(chain) (chain + 0:4) / 100)) {
    expect_equal(first_draws(logistic, init), expected, ignore_attr = TRUE, tolerance = 1e-6)
  }
  expect_refusal(pdmp_sample(logistic, init = 1:2), "`init` must have length 5")
  expect_refusal(pdmp_sample(logistic, init = list(1:5)), "each of the 4 chains")
  expect_refusal(pdmp_sample(linear, init = c(30, -4, -1)), "-Inf at the `init`")
})

test_that("`thin` and `keep` choose among the same draws, and moments cover them all", {
  whole <- short_run(logistic)
  draws <- as.array(whole)
  expect_identical(as.array(short_run(logistic, thin = 7)), draws[seq(7, 200, 7), , ])
  expect_identical(as.array(short_run(logistic, keep = c("hp", "wt"))), draws[, , c("hp", "wt")])
  expect_identical(as.array(short_run(logistic, keep = 2)), draws[, , 2, drop = FALSE])
  ratio <- short_run(logistic, keep = function(x) c(ratio = x[["wt"]] / x[["hp"]]), thin = 3)
  expect_equal(
    draws_of(ratio), (draws[, , "wt"] / draws[, , "hp"])[seq(3, 200, 3), ], ignore_attr = TRUE
  )

  none <- short_run(logistic, keep = FALSE, thin = 9)
  expect_length(as.array(none), 0)
  moments <- list(mean = colMeans(as.matrix(whole)), sd = apply(as.matrix(whole), 2, stats::sd))
  expect_equal(posterior_moments(none), moments)
  expect_equal(summary(none)$sd, unname(moments$sd))
  expect_refusal(vcov(none), "stored none")
  expect_refusal(short_run(logistic, keep = "other"), "`keep` names `other`")
  expect_refusal(short_run(logistic, keep = function(x) "a"), "`keep` must return")
})

test_that("a continued run equals a longer one", {
  for (sampler in list(zigzag(), bps(), bps(0.01, adjust = FALSE, scheme = "B_DR_B"))) {
    whole <- short_run(logistic, sampler, iter = 300, thin = 7)
    parts <- quietly(pdmp_continue(short_run(logistic, sampler, iter = 101, thin = 7), 199))
    expect_identical(as.array(parts), as.array(whole))
    expect_identical(posterior_moments(parts), posterior_moments(whole))
  }
})

test_that("one variable, one chain and one draw drop no dimension", {
  fit <- short_run(target_glm(am ~ 1, binomial(), mtcars[1, ]), iter = 1, chains = 1)
  expect_equal(dim(as.array(fit)), c(1, 1, 1))
  expect_equal(dim(as.matrix(fit)), c(1, 1))
  expect_equal(dim(vcov(fit)), c(1, 1))
  expect_equal(dim(predict(fit, draws = TRUE)), c(1, 1))
  expect_equal(summary(fit)$variable, "(Intercept)")
  expect_output(print(fit), "1 chain of 1 step")
})

test_that("too many draws are refused at once", {
  expect_refusal(pdmp_sample(logistic, iter = 1e9), "160 GB.*`thin` or `keep`")
  withr::local_options(pdmpsplit.max_bytes = 1e4)
  expect_refusal(short_run(logistic), "pdmpsplit.max_bytes")
  expect_s3_class(short_run(logistic, thin = 10), "pdmp_fit")
})

test_that("bad counts are named", {
  for (name in c("iter", "warmup", "thin", "chains", "cores", "seed")) {
    for (value in list(NA, 1.5, 1e12, "5", c(1, 2), if (name == "seed") Inf else -1)) {
      arguments <- stats::setNames(list(logistic, value), c("target", name))
      expect_refusal(do.call(pdmp_sample, arguments), paste0("`", name, "`"))
    }
  }
})

test_that("the progress bar runs to its end", {
  shown <- utils::capture.output(fit <- short_run(logistic, progress = TRUE), type = "message")
  expect_match(paste(shown, collapse = ""), "100%")
})
