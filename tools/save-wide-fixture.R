# Saves a wide Gaussian regression whose basis is one dense matrix, as release 7f48d59 made it. Run
# it from the project's root with that release installed.

library(pdmpsplit)
set.seed(1)
data <- list(x = matrix(stats::rnorm(4 * 13), 4), y = stats::rnorm(4))
fit <- suppressWarnings(pdmp_glm(y ~ x, data = data, iter = 25, warmup = 200, chains = 2))
stopifnot(nrow(fit$target$reduced$basis) == 14)
saved <- list(data = data, fit = fit, later = as.array(suppressWarnings(pdmp_continue(fit, 10))))

file <- "tests/testthat/fixtures/format-1-wide.rds"
if (file.exists(file)) stop(file, " exists, and must stay as it is.")
saveRDS(saved, file, version = 3, compress = "xz")
