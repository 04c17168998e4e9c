# Saves fits of the current format for the tests, with what they showed when they were made. Run it
# from the project's root once for each new format version, and never again for that version.

library(pdmpsplit)
set.seed(1)
short <- function(...) suppressWarnings(pdmp_sample(..., iter = 25, warmup = 200, chains = 2))

fits <- list(
  own = short(target_function(function(x) -sum(x^4), dim = 2), bps(), keep = "x[2]"),
  gaussian = short(target_gaussian(1:2, diag(2) + 1), zigzag(0.5, adjust = FALSE), thin = 5),
  logistic = short(target_glm(am ~ poly(wt, 2), binomial(), mtcars)),
  linear = short(target_glm(mpg ~ wt + factor(cyl), data = mtcars, offset = drat)),
  subsampled = short(target_glm(carb ~ wt, poisson(), mtcars), zigzag(subsample = TRUE)),
  selection = short(
    target_glm(mpg ~ wt + hp, data = mtcars, prior = prior_spike_slab(), upper = c(wt = 0))
  ),
  slanted = short(target_bounded(target_gaussian(1:2), constraints = c(1, 1))),
  particles = short(target_particles(4), hmc_laplace(0.1, 2, 2), keep = "spread")
)
saved <- lapply(fits, function(fit) {
  points <- rbind(posterior_moments(fit)$mean, 1.01 * posterior_moments(fit)$mean)
  list(
    fit = fit, draws = as.array(fit), moments = posterior_moments(fit), points = points,
    density_gap = diff(log_density(fit$target, points)),
    predicted = if (inherits(fit, "pdmp_glm")) predict(fit, mtcars[1:3, ])
  )
})

file <- sprintf("tests/testthat/fixtures/format-%d.rds", fits$own$format_version)
if (file.exists(file)) stop(file, " exists, and must stay as it is.")
saveRDS(saved, file, version = 3, compress = "xz")
