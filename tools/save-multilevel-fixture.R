# Saves multilevel fits in format 1, with what they gave when they were made. Run it from the
# project's root with the package installed.

library(pdmpsplit)
set.seed(1)
data <- data.frame(x = stats::rnorm(48), g = gl(8, 6), h = gl(6, 1, 48))
data$y <- data$x + stats::rnorm(8)[data$g] + stats::rnorm(48)
fit <- function(...) suppressWarnings(pdmp_glm(..., data = data, iter = 20, chains = 2))
fits <- list(
  slopes = fit(y ~ x + (x | g) + (1 | h)), binary = fit(y > 0 ~ x + (1 | g / h), binomial())
)
saved <- lapply(fits, function(fit) {
  list(
    fit = fit, predicted = predict(fit, data[1:3, ]), effects = ranef(fit),
    later = as.array(suppressWarnings(pdmp_continue(fit, 5)))
  )
})

file <- "tests/testthat/fixtures/format-1-multilevel.rds"
if (file.exists(file)) stop(file, " exists, and must stay as it is.")
saveRDS(list(data = data, models = saved), file, version = 3, compress = "xz")
