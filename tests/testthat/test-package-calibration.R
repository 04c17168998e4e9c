# A short run of bench/calibration/samplers.R.
source(test_path("fixtures", "calibration-ranks.R"), local = TRUE)
source(test_path("fixtures", "calibration-groups.R"), local = TRUE)
source(test_path("fixtures", "calibration-families.R"), local = TRUE)

# A correct sampler fails one comparison as seldom as it does at `most_errors` standard errors.
least_p_value <- 2 * stats::pnorm(-most_errors)

ranks_by_model <- function(...) lapply(names(calibration_models), calibration_ranks, ...)

test_that("ranks are uniform in every family and setting", {
  skip_if_not_installed("survival")
  withr::local_seed(6)
  ranks <- lapply(names(family_settings), function(setting) {
    do.call(c, lapply(families, family_ranks, setting, replicates = 2))
  })
  for (some in c(ranks, list(do.call(c, ranks)))) {
    expect_gt(min(pooled_p_values(some)), least_p_value)
  }
  broken <- do.call(c, lapply(families, family_ranks, "normal", replicates = 3, weight = 3))
  expect_lt(pooled_p_values(broken)[["misfit"]], least_p_value)
})

test_that("ranks are uniform in glm()'s families, and with walls and atoms", {
  withr::local_seed(1)
  ranks <- sapply(names(calibration_settings), ranks_by_model, replicates = 8)
  for (setting in colnames(ranks)) {
    expect_gt(min(pooled_p_values(ranks[, setting])), least_p_value, label = setting)
  }
  for (k in seq_along(calibration_models)) {
    expect_gt(min(pooled_p_values(ranks[k, ])), least_p_value, label = names(calibration_models)[k])
  }
  expect_gt(min(pooled_p_values(ranks)), least_p_value)
})

test_that("calibration sees samplers that are broken on purpose", {
  withr::local_seed(2)
  for (name in c("overconfident", "ignores_data")) {
    broken <- broken_samplers[[name]]
    p_values <- pooled_p_values(ranks_by_model(broken$setting, 24, broken$draw))
    expect_lt(p_values[["log_likelihood"]], least_p_value, label = name)
  }
})

test_that("ranks are uniform with groups, in glm()'s families and with three correlated columns", {
  withr::local_seed(4)
  ranks <- sapply(names(group_settings), function(setting) {
    lapply(names(calibration_models), group_ranks, setting, replicates = 4)
  })
  for (setting in colnames(ranks)) {
    expect_gt(min(pooled_p_values(ranks[, setting])), least_p_value, label = setting)
  }
  expect_gt(min(pooled_p_values(ranks)), least_p_value)
})

test_that("calibration sees the Jacobian of the scores left out", {
  withr::local_seed(5)
  ranks <- lapply(names(calibration_models), group_ranks, "intercepts", 2, draws_without_jacobian)
  expect_lt(pooled_p_values(ranks)[["covariance_1"]], least_p_value)
})

test_that("ties leave the ranks of exact draws uniform, and show a wrong chance of 0", {
  withr::local_seed(3)
  draw <- function(count, inclusion) stats::rnorm(count) * stats::rbinom(count, 1, inclusion)
  p_value <- function(inclusion) {
    uniformity_p_value(replicate(3000, fractional_rank(draw(1, 0.3), draw(9, inclusion))))
  }
  expect_gt(p_value(0.3), least_p_value)
  expect_lt(p_value(0.15), least_p_value)
})
