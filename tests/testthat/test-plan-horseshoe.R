horseshoe_settings <- list(df = 3, global_df = 2, global_scale = 0.3, slab_df = 5, slab_scale = 1.5)

# Of the slopes and of the horseshoe's own variables.
horseshoe_log_prior <- function(slopes, global, slab, local, sigma) {
  given <- horseshoe_settings
  scale <- given$global_scale * sigma
  sum(
    stats::dnorm(slopes, 0, (slab^-2 + (global * local)^-2)^-0.5, log = TRUE),
    stats::dt(local, given$df, log = TRUE),
    stats::dt(global / scale, given$global_df, log = TRUE) - log(scale),
    stats::dchisq(given$slab_df * (given$slab_scale / slab)^2, given$slab_df, log = TRUE),
    -3 * log(slab)
  )
}

test_that("the horseshoe has the right density and gradient, on every back end", {
  withr::local_seed(1)
  prior <- do.call(prior_horseshoe, c(horseshoe_settings, autoscale = FALSE))
  keys <- c("gaussian identity", "binomial logit", "student identity", "ordinal probit")
  for_each_backend(function(backend) {
    for_each_family(records = families[keys], function(record, key) {
      # A Gaussian model with more columns than rows has its coefficients integrated out.
      for (columns in c(11, 7, if (record$least_squares) c(37, 133))) {
        formula <- if (columns == 7) y ~ x + (1 | g) else y ~ x
        data <- list(x = matrix(stats::rnorm(columns * 36, 1, 2), 36), g = gl(4, 9))
        data$y <- draw_outcomes(record, data$x[, 1] / 4)
        target <- target_glm(formula, example_family(record), data, prior = prior)
        normal <- target_glm(formula, example_family(record), data, prior = prior_normal(0, 1))
        expect_equal(inherits(target, "pdmp_target_collapsed"), columns > 20)
        slopes <- which(startsWith(target$names, "x"))
        reference <- function(point) {
          own <- point[-seq_len(normal$dim)]
          sigma <- if (record$least_squares) point[target$names == "sigma"] else 1
          log_density(normal, point[seq_len(normal$dim)]) + sum(point[slopes]^2) / 2 +
            horseshoe_log_prior(point[slopes], own[1], own[2], own[-(1:2)], sigma)
        }
        point <- stats::runif(target$dim, 0.3, 0.8)
        point[slopes] <- point[slopes] / 10
        cutpoints <- grep("^[0-9]", target$names)
        point[cutpoints] <- point[cutpoints] + seq_along(cutpoints) - 2
        expect_density_and_gradient(target, reference, point, paste(key, backend))
        position <- sampler_coordinates(target, point)$position
        engine <- open_engine(target)
        expect_equal(drop(constrain_at(engine, position)), point, ignore_attr = TRUE)
        steps <- diag(1e-5, target$dim)
        changes <- potential_at(engine, position + steps) - potential_at(engine, position - steps)
        expect_equal(gradient_at(engine, position, NULL), changes / 2e-5, tolerance = 1e-6)
      }
    })
  })
})

test_that("the horseshoe finds a few effects among more columns than rows", {
  withr::local_seed(2)
  x <- matrix(stats::rnorm(60 * 80), 60)
  y <- 3 * x[, 1] - 2 * x[, 2] + stats::rnorm(60)
  fit <- expect_silent(pdmp_glm(y ~ x, prior = hs(), seed = 1))
  expect_gte(least_ess(fit), 400)
  limits <- confint(fit, level = 0.99)[paste0("x", 1:80), ]
  expect_equal(which(limits[, 1] > 0 | limits[, 2] < 0), c(x1 = 1, x2 = 2))
  expect_equal(predict(fit), drop(cbind(1, x) %*% coef(fit)), ignore_attr = TRUE)
  expect_false(any(startsWith(colnames(as.matrix(fit)), "local")))
  expect_true("local_scale[x1]" %in% short_run(fit$target, keep = TRUE)$target$names)
})

test_that("a horseshoe takes walls at 0, and refuses what it cannot do", {
  fit <- function(...) target_glm(mpg ~ wt + hp, data = mtcars, prior = prior_horseshoe(), ...)
  expect_lte(max(draws_of(short_run(fit(upper = 0)), "hp")), 0)
  expect_refusal(fit(lower = -1), "only bounds are 0")
  expect_refusal(fit(prior_intercept = prior_horseshoe()), "for `prior` alone")
  expect_refusal(pdmp_sample(fit(), zigzag(subsample = TRUE)), "horseshoe")
  expect_refusal(prior_horseshoe(slab_df = 0), "`slab_df`")
})

test_that("the Laplace prior has the right density and gradient, on every back end", {
  withr::local_seed(3)
  for_each_backend(function(backend) {
    for (family in list(gaussian(), poisson())) {
      for (formula in list(y ~ x + z, y ~ x + z + (1 | g))) {
        data <- group_data(family)
        target <- target_glm(formula, family, data, prior = prior_laplace(c(0.1, 2), 0.5))
        normal <- target_glm(formula, family, data, prior = prior_normal(0, 1))
        reference <- function(point) {
          log_density(normal, point) + sum(point[2:3]^2 / 2 - abs(point[2:3] - c(0.1, 2)) / 0.5)
        }
        expect_density_and_gradient(target, reference, stats::runif(target$dim, 0.2, 0.5), backend)
      }
    }
  })
})

test_that("a posterior with its mode at a Laplace prior's kink is sampled, with subsampling too", {
  data <- data.frame(x = seq(-1, 1, length.out = 200), y = rep(0:1, 100))
  target <- target_glm(y ~ 0 + x, binomial(), data, prior = laplace(0, 0.2))
  grid <- -3000:3000 / 1000
  mass <- exp(log_density(target, cbind(grid)) - log_density(target, 0))
  for (subsample in c(FALSE, TRUE)) {
    fit <- expect_silent(pdmp_sample(target, zigzag(subsample = subsample), seed = 1))
    expect_mean(abs(draws_of(fit)), stats::weighted.mean(abs(grid), mass))
  }
})
