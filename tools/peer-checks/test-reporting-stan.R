# The same calls of insight, bayestestR, parameters, modelsummary, ggeffects and modelbased on our
# fits and on those of rstanarm and brms.

# The Monte Carlo errors of a median and of a 2.5% quantile, in posterior standard deviations, for
# the difference of two fits with these effective sizes. They are those of a normal posterior.
quantile_errors <- function(sizes) {
  probs <- c(0.5, 0.025, 0.975)
  sqrt(probs * (1 - probs) * sum(1 / sizes)) / dnorm(qnorm(probs))
}

# Tables with a centre and two limits. Skewed posteriors have a scale on each side of the centre.
expect_same_summaries <- function(tables, columns, sizes, label) {
  ours <- as.matrix(as.data.frame(tables[[1]])[columns])
  theirs <- as.matrix(as.data.frame(tables[[2]])[columns])
  testthat::expect_equal(dim(ours), dim(theirs), label = label)
  sides <- abs(theirs[, 2:3, drop = FALSE] - theirs[, 1]) / qnorm(0.975)
  gaps <- (ours - theirs) / sweep(cbind(rowMeans(sides), sides), 2, quantile_errors(sizes), "*")
  cat(sprintf("\n%s: the worst of %d gaps is %.1f errors", label, length(gaps), max(abs(gaps))))
  testthat::expect_lt(max(abs(gaps)), most_errors, label = label)
}

focal <- c(
  gaussian = "cyl", slopes = "Days [0,9]", bernoulli = "trt", binomial = "period",
  ordinal = "Infl", zeros = "mined", survival = "sex"
)

for (name in names(focal)) {
  fits <- list(published_fit(name), published_fit(name, "theirs"))
  both <- function(f, ...) {
    list(suppressMessages(f(fits[[1]], ...)), suppressMessages(suppressWarnings(f(fits[[2]], ...))))
  }
  sizes <- vapply(both(bayestestR::effective_sample), \(table) min(table[-1]), 0)
  label <- function(tool) paste(name, tool)

  test_that(paste("the", name, "model is described as Stan's is"), {
    traits <- paste0("is_", c("binomial", "count", "ordinal", "zero_inflated", "mixed", "censored"))
    questions <- list(
      function(x) insight::model_info(x)[c(traits, "is_bayesian", "is_logit")], insight::n_obs,
      insight::find_random, insight::find_random_slopes, bayestestR::rope_range,
      function(x) insight::find_predictors(x, flatten = TRUE), insight::n_parameters,
      function(x) unique(insight::clean_parameters(x)$Effects)
    )
    for (ask in questions) do.call(expect_equal, both(ask))
    draws <- both(insight::get_parameters, component = "conditional")
    expect_same_draws(as.matrix(draws[[1]]), as.matrix(draws[[2]]), label("get_parameters"))
  })

  test_that(paste("the tables of the", name, "model are Stan's"), {
    columns <- c("Median", "CI_low", "CI_high")
    described <- both(bayestestR::describe_posterior, component = "conditional")
    expect_named(described[[1]], names(described[[2]]))
    expect_same_summaries(described, columns, sizes, label("describe_posterior"))
    tables <- both(parameters::model_parameters, component = "all")
    expect_same_summaries(tables, columns, sizes, label("model_parameters"))
    estimates <- both(modelsummary::get_estimates, effects = "fixed", component = "conditional")
    columns <- c("estimate", "conf.low", "conf.high")
    expect_same_summaries(estimates, columns, sizes, label("modelsummary"))
  })

  test_that(paste("the predictions of the", name, "model are Stan's"), {
    # Most of these summarise 4,000 of our draws.
    sizes[1] <- min(sizes[1], 4000)
    columns <- c("predicted", "conf.low", "conf.high")
    predictions <- both(ggeffects::ggpredict, focal[[name]])
    expect_same_summaries(predictions, columns, sizes, label("ggpredict"))
    type <- if (name == "zeros") "zero_inflated" else "fixed"
    averages <- both(ggeffects::ggaverage, focal[[name]], type = type)
    expect_same_summaries(averages, columns, sizes, label("ggaverage"))
    relations <- both(modelbased::estimate_relation, by = sub(" .*", "", focal[[name]]))
    columns <- c("Predicted", "CI_low", "CI_high")
    expect_same_summaries(relations, columns, sizes, label("estimate_relation"))
  })
}

test_that("standard deviations of groups are the roots of rstanarm's variances", {
  fits <- list(published_fit("slopes"), published_fit("slopes", "theirs"))
  draws <- lapply(fits, \(fit) as.matrix(insight::get_parameters(fit, "random_variance")))
  expect_same_draws(draws[[1]][, 1:2], sqrt(draws[[2]][, c(1, 3)]), "standard deviations")
})

test_that("a Savage-Dickey ratio is the exact Bayes factor of a conjugate model", {
  set.seed(1)
  rows <- data.frame(x = rep(c(-1, 1), 10), y = rep(c(-0.4, 0.4), 10))
  exact <- dnorm(0, 0, 1, TRUE) - dnorm(0, 8 / 21, sqrt(1 / 21), TRUE)
  found <- replicate(8, {
    fit <- pdmp_glm(y ~ 0 + x, data = rows, known_sd = 1, prior = prior_normal(0, 1))
    suppressWarnings(bayestestR::bayesfactor_parameters(fit))$log_BF
  })
  cat(sprintf("\nlog Bayes factor: %.3f (sd %.3f), exact %.3f\n", mean(found), sd(found), exact))
  expect_lt(abs(mean(found) - exact), most_errors * sd(found) / sqrt(8))
})
