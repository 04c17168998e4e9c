# Data sets that differ in the first values of `x`, and then by the code in `...`, which sees the
# columns and the number `k` of the data set.
imputed_sets <- function(..., count = 3, rows = 40) {
  changes <- as.list(substitute(list(...)))[-1]
  withr::with_seed(1, {
    data <- data.frame(x = stats::rnorm(rows), z = stats::runif(rows), g = gl(4, 1, rows))
    data$y <- data$x + stats::rnorm(rows)
    lapply(seq_len(count), function(k) {
      data$x[1:10] <- stats::rnorm(10)
      data[names(changes)] <- lapply(changes, eval, c(data, k = k))
      data
    })
  })
}

short_fit <- function(...) quietly(pdmp_glm(..., iter = 20, warmup = 40, chains = 2, seed = 1))
