# Saves a fit of each later kind in format 1, with what it gave when it was made. Run it from the
# project's root with the package, mgcv and survival installed.

library(pdmpsplit)
set.seed(1)
data <- data.frame(x = stats::rnorm(30), z = stats::runif(30), g = gl(5, 6))
data$y <- data$x + stats::rnorm(30)
data$count <- stats::rpois(30, 2)
data$wide <- matrix(stats::rnorm(30 * 31), 30)
regression <- function(...) pdmp_glm(..., data = data, iter = 20, chains = 2)
sampled <- function(...) pdmp_sample(..., iter = 20, chains = 2)

funnel <- target_function(
  function(x) -x[1]^2 / 2 - 2 * x[1] - sum(x[-1]^2) * exp(-2 * x[1]) / 2,
  function(x) c(sum(x[-1]^2) * exp(-2 * x[1]) - x[1] - 2, -x[-1] * exp(-2 * x[1])),
  dim = 3
)
schools <- system.file("examples", "schools.c", package = "pdmpsplit")

fits <- suppressWarnings(list(
  ordinal = regression(cut(y, 3, ordered_result = TRUE) ~ x + (1 | g), ordinal_family()),
  student = regression(y ~ x, student_family(), prior = prior_laplace()),
  given_df = regression(y ~ x, student_family(4), prior_aux = prior_student_t(3)),
  beta = regression(z ~ x, beta_family()),
  weibull = regression(survival::Surv(z, count > 1) ~ x, weibull_family()),
  lognormal = regression(z ~ x, lognormal_family(), prior_only = TRUE),
  hurdle = regression(count ~ x, hurdle(negative_binomial(), ~z)),
  inflated = regression(count ~ x, zero_inflated(poisson())),
  smooth = regression(y ~ s(x, k = 5)),
  horseshoe = regression(y > 0 ~ x + z, binomial(), prior = prior_horseshoe()),
  collapsed = regression(y ~ wide, prior = prior_horseshoe()),
  coordinates = sampled(funnel),
  low_rank = sampled(target_gaussian(cov = diag(9) + 50), zigzag(metric = "low_rank")),
  compiled = sampled(target_compiled(schools, list(y = 1:8, sigma = rep(3, 8))))
))
stopifnot(length(fits$coordinates$tuning$coordinates) > 0)

saved <- lapply(fits, function(fit) {
  # Sorted values keep cutpoints in order.
  points <- t(replicate(2, sort(stats::runif(fit$target$dim, 0.2, 1))))
  list(
    fit = fit, draws = as.array(fit), points = points,
    density_gap = diff(log_density(fit$target, points)),
    predicted = if (inherits(fit, "pdmp_glm")) predict(fit, data[1:3, ], "response"),
    later = as.array(suppressWarnings(pdmp_continue(fit, 5)))
  )
})

file <- "tests/testthat/fixtures/format-1-models.rds"
if (file.exists(file)) stop(file, " exists, and must stay as it is.")
saveRDS(list(data = data, models = saved), file, version = 3, compress = "xz")
