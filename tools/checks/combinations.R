# Runs many of the random combinations of which tests/testthat/test-package-combinations.R runs a
# few, on the installed package. Each takes about half a second. From the project's root:
#   Rscript tools/checks/combinations.R [COUNT [FIRST_SEED]]

arguments <- as.integer(c(commandArgs(trailingOnly = TRUE), NA, NA))
count <- if (is.na(arguments[1])) 2000 else arguments[1]
seeds <- seq(if (is.na(arguments[2])) 1 else arguments[2], length.out = count)

helpers <- new.env(parent = asNamespace("pdmpsplit"))
library(pdmpsplit)
invisible(testthat::source_test_helpers("tests/testthat", env = helpers))

outcomes <- vapply(seeds, function(seed) {
  failure <- helpers$try_combination(seed)
  if (is.null(failure$problem)) {
    return(failure$outcome)
  }
  cat(failure$problem, "\n")
  "failed"
}, "")
print(table(factor(outcomes, c("fitted", "refused", "failed"))))
quit(status = any(outcomes == "failed"))
