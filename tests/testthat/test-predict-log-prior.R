prior_data <- withr::with_seed(1, data.frame(
  x = rnorm(60, 3), z = runif(60), f = gl(3, 1, 60), g = gl(6, 10), y = rnorm(60, 5, 2),
  count = rpois(60, 2), rank = ordered(rep(1:4, 15)), time = rexp(60)
))
path <- 0 + (abs(outer(1:6, 1:6, "-")) == 1)
dimnames(path) <- list(1:6, 1:6)

few_draws <- function(target) short_run(target, iter = 4, warmup = 20, chains = 2)

test_that("with the likelihood, the log prior makes up the density of a model with no effects", {
  cases <- list(
    list(y ~ x + f, prior = prior_laplace(1, 2), prior_aux = prior_student_t(3, 1, 2)),
    list(list(y ~ x, sigma ~ z), student_family(), prior = prior_student_t(3, 0, 1)),
    list(count ~ 0 + f, zero_inflated(negative_binomial(), ~x)),
    list(rank ~ x + z, ordinal_family(), prior_intercept = prior_normal(1, 2)),
    list(rank ~ 1, ordinal_family()), list(f ~ x, categorical_family()),
    list(time ~ x, cox_family())
  )
  for (case in cases) {
    fit <- few_draws(quietly(do.call(target_glm, c(case, list(data = prior_data)))))
    parts <- rowSums(log_prior_by_kind(fit, "")) + rowSums(log_lik.pdmp_glm(fit))
    expect_equal(diff(log_density(fit$target, as.matrix(fit))), diff(parts), tolerance = 1e-6)
  }
})

# The laws of the effects and the Jacobians are the same under both priors, and cancel.
test_that("a change of the prior of hyperparameters changes the density by as much", {
  groups <- list(prior_groups = prior_covariance(3, 2, 2.5, 0.4))
  shrunk <- prior_horseshoe(global_df = 3, global_scale = 0.2, slab_df = 7, slab_scale = 1)
  cases <- list(
    list(list(y ~ x + (x + z | g) + s(z, k = 5)), groups),
    list(list(count ~ cs(0 + f | g) + ar1(0 + f | g), poisson()), groups),
    list(list(y ~ bym2(g, path)), c(y ~ bym2(g, path, prior_phi = c(2, 5)), groups)),
    list(list(y ~ gp(z, k = 8)), c(y ~ gp(z, k = 8, prior_range = c(0.3, 0.2)), groups)),
    list(list(y ~ x + z, prior = prior_horseshoe()), list(prior = shrunk)),
    list(list(count ~ x + z, poisson(), prior = prior_horseshoe()), list(prior = shrunk))
  )
  for (case in cases) {
    names(case[[1]])[1] <- "formula"
    names(case[[2]])[!nzchar(names(case[[2]]))] <- "formula"
    targets <- lapply(list(case[[1]], replace(case[[1]], names(case[[2]]), case[[2]])), \(given) {
      names(given)[is.na(names(given))] <- ""
      suppressMessages(do.call(target_glm, c(given, list(data = prior_data))))
    })
    fit <- short_run(targets[[1]], iter = 4, warmup = 20, chains = 2, keep = targets[[1]]$names)
    densities <- sapply(targets, log_density, as.matrix(fit))
    priors <- sapply(targets, function(own) {
      rowSums(log_prior_by_kind(replace(fit, "target", list(own)), ""))
    })
    expect_equal(diff(densities %*% c(1, -1)), diff(priors %*% c(1, -1)), tolerance = 1e-6)
  }
})

test_that("a standard deviation has its prior on its own scale, relative to sigma", {
  fit <- few_draws(target_glm(y ~ (1 | g), data = prior_data))
  draws <- as.matrix(fit)
  ratio <- sqrt(draws[, "Sigma[g:(Intercept),(Intercept)]"]) / draws[, "sigma"]
  expect_equal(log_prior_by_kind(fit, "")[, "effects"], -ratio)
  selected <- few_draws(target_glm(y ~ x, data = prior_data, prior = prior_spike_slab()))
  expect_refusal(log_prior_by_kind(selected, "priorsense"), "mass at 0")
})
