selection <- target_glm(mpg ~ wt + hp + qsec + drat, data = mtcars,
  prior = prior_spike_slab(c(1, 0.5, 0.5, 0.5), 0.5, autoscale = TRUE)
)
fit <- pdmp_sample(selection, iter = 2000, seed = 1)

test_that("inclusion is the share of draws that are not 0, whatever is stored", {
  shares <- colMeans(as.matrix(fit) != 0)[1:5]
  expect_equal(inclusion_probs(fit), shares)
  expect_equal(unname(shares[1:2]), c(1, 1))
  expect_equal(inclusion_probs(pdmp_sample(selection, iter = 2000, keep = FALSE, seed = 1)), shares)
  expect_equal(summary(fit)$inclusion, c(unname(shares), 1))
})

test_that("the standard errors match the spread over repeated runs", {
  for (keep in list(NULL, FALSE)) {
    runs <- vapply(1:60, function(seed) {
      table <- inclusion_probs(
        short_run(selection, iter = 500, keep = keep, seed = seed), se = TRUE
      )
      unlist(table[table$variable == "hp", c("inclusion", "mcse")])
    }, numeric(2))
    # The sd of 60 runs is itself uncertain by 9%.
    expect_lt(abs(log(sqrt(mean(runs[2, ]^2)) / stats::sd(runs[1, ]))), most_errors * 0.1)
  }
})

test_that("the most probable models are counted from the draws", {
  models <- top_models(fit, 100)
  expect_equal(sum(models$prob), 1)
  expect_false(is.unsorted(rev(models$prob)))
  inside <- as.matrix(fit)[, c("hp", "qsec", "drat")] != 0
  expect_equal(models$prob[models$model == "hp"], mean(inside[, 1] & rowSums(inside) == 1))
  expect_output(print(fit), "inclusion.*Most probable models")
})

test_that("predictions average over models", {
  design <- stats::model.matrix(~ wt + hp + qsec + drat, mtcars[1:3, ])
  expect_equal(predict(fit, mtcars[1:3, ]), colMeans(tcrossprod(as.matrix(fit)[, 1:5], design)))
})

test_that("the plot draws a row for each variable with an atom", {
  withr::local_pdf(NULL)
  plot(fit, "inclusion")
  expect_equal(mean(graphics::par("usr")[3:4]), 2)
})

test_that("chains that disagree on the model are reported", {
  stuck <- target_sticky(target_gaussian(c(a = 6, b = 0)), c(a = 1e-8))
  expect_caution(
    pdmp_sample(
      stuck, zigzag(1), init = list(c(0, 0), c(6, 0)), chains = 2, keep = FALSE, seed = 1
    ),
    "disagree on the model: `a` is in it for 0% of one chain and 100%"
  )
})

test_that("a fit without atoms, or without their draws, says so", {
  plain <- short_run(target_quartic())
  expect_refusal(inclusion_probs(plain), "selects no variables")
  expect_refusal(top_models(short_run(selection, keep = "hp")), "all variables with atoms")
})

test_that("an atom that the chains never reach, or never leave, is reported", {
  far <- target_sticky(target_gaussian(c(near = 0, far = 6)), stats::dnorm(c(0, 6)))
  expect_caution(fit <- pdmp_sample(far, seed = 1), "few chances to move `far`")
  expect_equal(is.na(inclusion_probs(fit, se = TRUE)$mcse), c(FALSE, TRUE))
  expect_caution(pdmp_sample(target_sticky(target_gaussian(), 1e-9), seed = 1), "few chances")
  expect_silent(pdmp_sample(target_sticky(target_gaussian(6), 1), seed = 1))
})

test_that("a vanishing prior keeps every variable out", {
  fit <- short_glm(mpg ~ wt + drat, data = mtcars, prior = prior_spike_slab(1e-170))
  expect_equal(unname(inclusion_probs(fit)), c(1, 0, 0))
  withr::local_pdf(NULL)
  expect_silent(plot(fit))
})
