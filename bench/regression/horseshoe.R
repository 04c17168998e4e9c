# The horseshoe on 100 rows and 1,000 columns, beside rstanarm. From the project's root:
#   Rscript bench/regression/horseshoe.R
# Five predictors matter, with effects from 1 to 3 times the noise. Both packages get rstanarm's
# default hs(), and rstanarm runs one chain, which leaves its ESS per second as it is.

library(pdmpsplit)
source("bench/shared/measure.R")

set.seed(1)
x <- matrix(stats::rnorm(100 * 1000), 100)
sparse <- data.frame(y = drop(x[, 1:5] %*% c(3, -2, 1.5, 1, -1)) + stats::rnorm(100), x)
arguments <- list(y ~ ., data = sparse, prior = rstanarm::hs(), seed = 1, cores = 1)

describe <- function(run) {
  means <- colMeans(as.matrix(run$fit)[, c(names(sparse)[-1], "sigma")])
  figures <- c(
    ess = least_ess(as.array(run$fit)), seconds = run$time, warned = run$warned,
    means[c(1:5, 1001)], largest_other = max(abs(means[6:1000]))
  )
  print(signif(figures, 3))
  figures[["ess"]] / figures[["seconds"]]
}

ours <- describe(timed_run(do.call(pdmp_glm, arguments)))
theirs <- describe(timed_run(do.call(rstanarm::stan_glm, c(arguments, chains = 1, refresh = 0))))
cat("ESS per second, over rstanarm's:", signif(ours / theirs, 3), "\n")
