# The model of target_deblur() from its definition, in plain R.

random_matrix <- function(rows, columns) matrix(stats::runif(rows * columns), rows)

gaussian_kernel <- function(rows, columns = rows, sd = rows / 4) {
  weights <- function(count) stats::dnorm(seq_len(count) - (count + 1) / 2, sd = sd)
  outer(weights(rows), weights(columns)) / sum(weights(rows)) / sum(weights(columns))
}

# A disc and a bar on a dark ground.
shapes_image <- function(rows, columns) {
  outer(seq_len(rows) / rows, seq_len(columns) / columns, function(i, j) {
    bar <- abs(j - 0.78) < 0.08 & i > 0.3 & i < 0.8
    0.2 + 0.6 * ((i - 0.4)^2 + (j - 0.4)^2 < 0.06) + 0.4 * bar
  })
}

noisy <- function(image, sd) image + withr::with_seed(1, stats::rnorm(length(image), sd = sd))

differences_of <- function(x) {
  below <- x[c(seq_len(nrow(x))[-1], nrow(x)), , drop = FALSE]
  list(down = below - x, across = x[, c(seq_len(ncol(x))[-1], ncol(x)), drop = FALSE] - x)
}

total_variation <- function(x, tv = "isotropic") {
  d <- differences_of(x)
  if (tv == "isotropic") sum(sqrt(d$down^2 + d$across^2)) else sum(abs(d$down), abs(d$across))
}

unadjusted_run <- function(target, ..., step_size = deblur_step(target)) {
  short_run(target, zigzag(step_size, adjust = FALSE), ...)
}
