source("../../tests/testthat/helper-expect.R", local = TRUE)

# The gaps between two sets of draws in their mean and three quantiles, in Monte Carlo standard
# errors. A quantile is compared through the share of draws below it, which suits counts too.
draw_gaps <- function(ours, theirs) {
  gap <- function(f) {
    errors <- suppressWarnings(vapply(list(f(ours), f(theirs)), posterior::mcse_mean, 0))
    (mean(f(ours)) - mean(f(theirs))) / sqrt(sum(errors^2))
  }
  cuts <- stats::quantile(c(ours, theirs), c(0.05, 0.5, 0.95))
  c(gap(identity), vapply(cuts, function(cut) gap(\(x) (x <= cut) + 0), 0))
}

expect_same_draws <- function(ours, theirs, label) {
  testthat::expect_equal(ncol(ours), ncol(theirs))
  gaps <- vapply(seq_len(ncol(ours)), \(k) draw_gaps(ours[, k], theirs[, k]), numeric(4))
  cat(sprintf("\n%s: the worst of %d gaps is %.1f errors\n", label, length(gaps), max(abs(gaps))))
  testthat::expect_lt(max(abs(gaps)), most_errors, label = label)
}
