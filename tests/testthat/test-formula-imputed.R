designs_of <- function(...) lapply(imputation_fits(short_fit(...)), model.matrix)

test_that("terms take their constants from the first data set", {
  sets <- imputed_sets()
  outside <- sets[[1]]$z^2
  designs <- designs_of(y ~ poly(x, 2) + I(z * (x - mean(x))) + rank(z) + outside, data = sets)
  first <- sets[[1]]$x
  with(sets[[3]], expect_equal(
    c(designs[[3]][, -1]), c(predict(poly(first, 2), x), z * (x - mean(first)), rank(z), outside)
  ))
  expect_error(pdmp_glm(y ~ rank(x), data = sets), "`rank\\(x\\)` depends on the other rows")
  expect_error(pdmp_glm(y ~ cut(x, 3), data = sets), "something else in each data set")
})

test_that("a level that only one data set has keeps its place, and a message names the others", {
  sets <- imputed_sets(
    f = factor(c(if (k == 2) 2 else 1, rep_len(c(3, 1), 39)), 1:3, c("low", "mid", "high")),
    dose = replace(rep(c(2, 2, 10, 10), 10), 2, c(2, 3, 5)[k])
  )
  design <- designs_of(y ~ f + factor(dose), data = sets)[[2]]
  expect_equal(colnames(design)[-1], c("fmid", "fhigh", paste0("factor(dose)", c(3, 5, 10))))
  expect_equal(unname(colSums(design)), c(40, 1, 20, 1, 0, 20))
  expect_message(
    pdmp_glm(y ~ f, data = sets, iter = 400, seed = 1), "In data sets 1, 3: No row informs `fmid`"
  )
  turned <- imputed_sets(f = factor(g, if (k == 2) 4:1 else 1:4))
  expect_error(pdmp_glm(y ~ f, data = turned), "order the levels of `f` differently")
})

test_that("rows that are dropped from all data sets are dropped as usual", {
  sets <- imputed_sets(z = replace(z, 5, NA))
  fit <- short_fit(y ~ x + z, data = sets, subset = -(1:2), na.action = na.exclude)
  expect_equal(nobs(fit), 37)
  expect_equal(which(is.na(fitted(fit))), c("5" = 3))
})

test_that("what counts rows or events counts those of one data set", {
  sets <- imputed_sets(id = paste0("p", 1:40), count = 6)
  first_remark <- function(...) tryCatch(pdmp_glm(..., data = sets), condition = conditionMessage)
  expect_match(first_remark(y ~ x, weights = rep(2, 40)), "they make 80 observations")
  expect_match(first_remark(y ~ id), "a level for each row \\(40 in 40")
  skip_if_not_installed("survival")
  baseline <- function(data) {
    short_fit(survival::Surv(z, g != 1) ~ x, cox_family(), data)$target$model$baseline
  }
  fields <- c("names", "start", "crude", "ties")
  expect_equal(baseline(sets)[fields], baseline(sets[[1]])[fields], tolerance = 1e-6)
})
