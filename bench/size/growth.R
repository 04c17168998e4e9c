# How time and memory grow at ten times the rows, the columns and the steps. From the project's
# root, on an otherwise idle machine with the callr package:
#   Rscript bench/size/growth.R [binomial] [gaussian]

source("bench/shared/measure.R")

usual <- c(rows = 5000, columns = 20, iter = 2000)

# A whole call, in a new process whose memory holds nothing of another.
cost <- function(size, family) {
  callr::r(function(size, family) {
    source("bench/shared/measure.R")
    fit_to <- function(data, iter) pdmpsplit::pdmp_glm(y ~ ., family, data, iter = iter, seed = 1)
    fit_to(simulated_logistic(100, 3), 2000)
    data <- simulated_logistic(size[["rows"]], size[["columns"]])
    fit <- NULL
    bytes <- peak_heap_bytes(fit <- fit_to(data, size[["iter"]]))
    time <- stats::median(replicate(5, seconds(fit_to(data, size[["iter"]]))))
    c(steps = fit$warmup + size[["iter"]], seconds = time, megabytes = bytes / 1e6)
  }, list(size, family))
}

sizes <- rbind(usual, t(usual * (1 + 9 * diag(3))))
dimnames(sizes) <- list(c("usual", paste("tenfold", names(usual))), names(usual))
for (family in Filter(wanted, c("binomial", "gaussian"))) {
  costs <- t(apply(sizes, 1, cost, family))
  growth <- sweep(costs, 2, costs["usual", ], "/")
  colnames(growth) <- c("steps_growth", "time_growth", "memory_growth")
  cat("\n", family, "\n", sep = "")
  print(cbind(sizes, signif(cbind(costs, growth), 3)))
}
