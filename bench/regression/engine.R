# The engine's ratios: vector code, R-function targets and memory. From the project's root:
#   Rscript bench/regression/engine.R
# It needs rstanarm, mlbench and kernlab for their data, and an otherwise idle machine.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/regression/glm-cases.R")

# Takes turns between the two, so that a change in the machine's pace hits both.
ratio <- function(slow, fast, times = 5) stats::median(replicate(times, slow() / fast()))

whole_call <- function(case, backend = pdmp_backends()[1]) {
  function() {
    old <- options(pdmpsplit.backend = backend)
    on.exit(options(old))
    seconds(do.call(pdmp_glm, c(case, seed = 1)))
  }
}

logistic <- regression_cases[c("pima", "wells", "sonar", "spam")]
logistic$simulated <- binary(simulated_logistic(1e4, 100), "y")
cat("Whole call, portable over vector code\n")
print(round(t(vapply(logistic, function(case) {
  timers <- sapply(pdmp_backends(), whole_call, case = case)
  times <- apply(replicate(3, vapply(timers, function(timer) timer(), 0)), 1, stats::median)
  times[["portable"]] / times
}, numeric(length(pdmp_backends())))), 2))

# The portable back end itself uses 16-byte vectors, so scalar code is compiled here.
source_file <- file.path(tempdir(), "scalar.c")
invisible(file.copy("bench/regression/scalar.c", source_file))
system2(file.path(R.home("bin"), "R"), c("CMD", "SHLIB", shQuote(source_file)), stdout = FALSE)
yardsticks <- dyn.load(sub("[.]c$", .Platform$dynlib.ext, source_file))
cat("\nOne density and one gradient in scalar C, over a whole stored step of ours\n")
print(round(vapply(logistic, function(case) {
  fit <- suppressWarnings(do.call(pdmp_glm, c(case, iter = 500, chains = 1, seed = 1)))
  design <- fit$target$model$predictors[[1]]$design
  steps <- ceiling(3e8 / (length(design) + 50 * nrow(design)))
  arguments <- list(
    yardsticks$scalar_logistic, design, fit$target$model$response, dim(design),
    as.double(coef(fit)), as.integer(steps), numeric(nrow(design)), numeric(ncol(design) + 1)
  )
  ratio(
    function() seconds(do.call(.C, arguments)),
    function() seconds(suppressWarnings(pdmp_continue(fit, steps))), 3
  )
}, 0), 2))

cat("\nA step of one chain on 1e6 x 20, over the time to read the design matrix once\n")
tall <- target_glm(y ~ ., binomial(), simulated_logistic(1e6, 20))
print(round(vapply(c(alone = 1, one_of_four = 4), function(chains) {
  fit <- suppressWarnings(pdmp_sample(tall, iter = 1, warmup = 20, chains = chains, seed = 1))
  # Differences leave out what a call costs before its first step or pass.
  steps <- function(count) seconds(suppressWarnings(pdmp_continue(fit, count))) / chains
  reads <- function(count) {
    seconds(.C(yardsticks$scalar_read, tall$design, length(tall$design), count, 0))
  }
  ratio(function() steps(55) - steps(5), function() reads(55L) - reads(5L), 3)
}, 0), 2))

x <- stats::model.matrix(type ~ ., MASS::Pima.tr)
x[, -1] <- scale(x[, -1])
y <- as.double(MASS::Pima.tr$type == "Yes")
functions <- list(
  quartic = list(function(b) -sum(b^4), function(b) -4 * b^3, 3),
  normal = list(function(b) -sum(b^2) / 2, function(b) -b, 100),
  logistic = list(
    function(b) sum(stats::plogis((2 * y - 1) * (x %*% b), log.p = TRUE)) - sum(b^2) / 2,
    function(b) drop(crossprod(x, y - stats::plogis(x %*% b))) - b, 8
  )
)
cat("\nA stored step of an R-function target over a bare loop of its two functions\n")
print(round(vapply(functions, function(model) {
  density <- model[[1]]
  gradient <- model[[2]]
  fit <- pdmp_sample(target_function(density, gradient, model[[3]]), iter = 1000, seed = 1)
  points <- asplit(unname(as.matrix(fit)), 1)
  points <- rep(lapply(points, as.vector), 20)
  bare_loop <- function() {
    for (point in points) {
      gradient(point)
      density(point)
    }
  }
  ratio(function() seconds(pdmp_continue(fit, 20000)), function() seconds(bare_loop()))
}, 0), 2))

if (file.exists("/proc/self/clear_refs")) {
  cat("\nPeak memory, less the stored draws, over the design matrix (500,000 x 50)\n")
  data <- simulated_logistic(5e5, 50)
  print(round(vapply(list(binomial = binomial(), gaussian = gaussian()), function(family) {
    fit <- NULL
    peak <- peak_bytes(fit <- suppressWarnings(
      pdmp_glm(y ~ ., family, data, iter = 100, warmup = 100, chains = 2, seed = 1)
    ))
    (peak - 8 * length(as.array(fit))) / (8 * 5e5 * 50)
  }, 0), 2))
}
