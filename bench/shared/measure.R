# What the benchmarks share.

seconds <- function(code) {
  gc()
  began <- Sys.time()
  code
  as.double(Sys.time() - began, units = "secs")
}

# Of an iteration x chain x variable array.
least_ess <- function(draws) {
  ess <- function(values) c(posterior::ess_bulk(values), posterior::ess_tail(values))
  min(suppressWarnings(apply(draws, 3, ess)))
}

# A script runs the parts that its command line names, or else all.
wanted <- function(part, parts = commandArgs(trailingOnly = TRUE)) {
  length(parts) == 0 | part %in% parts
}

# The rise of the process's peak resident size, which Linux lets a process reset.
peak_bytes <- function(code) {
  resident <- function(field) {
    1024 * as.double(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
  }
  gc()
  writeLines("5", "/proc/self/clear_refs")
  before <- resident("VmRSS")
  code
  resident("VmHWM") - before
}

# The rise of R's heap, which holds the memory of our C too. Garbage not yet collected counts.
peak_heap_bytes <- function(code) {
  before <- gc(reset = TRUE)["Vcells", "used"]
  code
  8 * (gc()["Vcells", "max used"] - before)
}

# An intercept and AR(0.5) predictors, with a binary response.
simulated_logistic <- function(rows, columns) {
  set.seed(1)
  x <- matrix(stats::rnorm(rows * (columns - 1)), rows)
  for (j in 2:ncol(x)) x[, j] <- 0.5 * x[, j - 1] + sqrt(0.75) * x[, j]
  eta <- drop(x %*% stats::rnorm(ncol(x), 0, 1 / sqrt(columns)))
  data.frame(y = stats::rbinom(rows, 1, stats::plogis(eta)), x)
}

options(width = 120, scipen = 9)

timed_run <- function(code) {
  warned <- FALSE
  note <- function(warning) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  }
  time <- seconds(fit <- withCallingHandlers(code, warning = note))
  list(fit = fit, time = time, warned = warned)
}
