# The model of groups.cpp, with its data and its exact posterior.

load_template <- function(name, framework) {
  folder <- Sys.getenv("STAN_CACHE", tempdir())
  template <- file.path(folder, paste0(name, ".cpp"))
  if (!file.exists(template) || !identical(readLines(template), readLines("groups.cpp"))) {
    file.copy("groups.cpp", template, overwrite = TRUE)
  }
  withr::with_dir(folder, TMB::compile(basename(template), "-O0 -g0", framework = framework))
  dyn.load(TMB::dynlib(file.path(folder, name)))[["path"]]
}

set.seed(1)
rows <- list(x = rnorm(30), group = rep(0:4, 6))
rows$y <- 1 + rows$x + rnorm(5)[rows$group + 1] + rnorm(30)
make_object <- function(random = NULL, map = list(log_sd = factor(NA)), library = "groups", ...) {
  parameters <- list(beta = c(0, 0), log_sd = 0, u = numeric(5))
  utils::capture.output(
    object <- TMB::MakeADFun(rows, parameters, map, random = random, DLL = library, ...)
  )
  object
}

design <- cbind(1, rows$x, diag(5)[rows$group + 1, ])
covariance <- solve(crossprod(design) + diag(c(0, 0, rep(1, 5))))
means <- drop(covariance %*% crossprod(design, rows$y))
expect_posterior <- function(fit, variables) {
  for (k in variables) {
    expect_mean(draws_of(fit, k), means[k])
    expect_mean((draws_of(fit, k) - means[k])^2, covariance[k, k])
  }
}

# Minus the log density at a point, and its gradient.
values_of <- function(target, x) -c(log_density(target, x), grad_log_density(target, x))
own_values <- function(object, x) {
  utils::capture.output(values <- c(object$fn(x), object$gr(x)))
  values
}
point_for <- function(par) seq(0.2, 0.7, length.out = length(par))

# The target has these values as it is made, after its own reloading, and in a new process.
expect_values <- function(target, x, expected, elsewhere = TRUE) {
  expect_equal(values_of(target, x), expected, tolerance = 1e-6)
  expect_equal(values_of(deep_copy(target), x), expected, tolerance = 1e-6)
  if (!elsewhere) {
    return(invisible())
  }
  there <- in_new_process(function(target, x) {
    -c(pdmpsplit::log_density(target, x), pdmpsplit::grad_log_density(target, x))
  }, target, x)
  expect_equal(there, expected, tolerance = 1e-6)
}
