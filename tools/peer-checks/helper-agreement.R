# For comparisons with estimates that are not Bayesian, where the data outweigh the priors.

# A short run may warn of its effective sample size, which the limits below allow for.
agreement_fit <- function(formula, family, data, ..., iter = 1000) {
  suppressWarnings(
    pdmp_glm(formula, family, data, ..., iter = iter, seed = 1, cores = 1, progress = FALSE),
    classes = "pdmpsplit_warning"
  )
}

# Each posterior mean is within `limit` posterior sds of their estimate, and each sd within 15% of
# any standard error.
expect_agreement <- function(label, draws, estimates, errors = NULL, limit = 0.5) {
  draws <- as.matrix(draws)
  testthat::expect_length(estimates, ncol(draws))
  sds <- apply(draws, 2, stats::sd)
  gap <- max(abs(colMeans(draws) - estimates) / sds)
  ratios <- if (!is.null(errors)) range(sds / errors)
  spread <- if (!is.null(errors)) sprintf(", sd / se %.2f to %.2f", ratios[1], ratios[2]) else ""
  cat(sprintf("\n%s: the worst of %d gaps is %.2f sds%s\n", label, length(sds), gap, spread))
  testthat::expect_lt(gap, limit, label = label)
  if (!is.null(errors)) testthat::expect_lt(max(abs(ratios - 1)), 0.15, label = label)
}

group_sds <- function(fit) {
  draws <- as.matrix(fit)
  sqrt(draws[, grep("Sigma\\[", colnames(draws)), drop = FALSE])
}
