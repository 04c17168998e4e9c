# What the notes of a regression cost, and which models of the other benchmarks get one.
# From the project's root, for all cases or for some by name:
#   Rscript bench/regression/prior-check.R [cases]
# It needs the data of rstanarm, mlbench, kernlab, mlmRev, lme4, glmmTMB and carData.
#
# Times are of the processor. The notes are timed within whole fits, so their caches are as cold as
# a user's, and `share` is their time over that of the rest. A model with a note is fitted again as
# the note advises.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/regression/glm-cases.R")
source("bench/regression/multilevel-cases.R")
source("bench/regression/families-cases.R")

cases <- c(
  regression_cases, lapply(multilevel_cases, function(case) case()),
  lapply(family_cases, `[[`, "ours"),
  list(
    cars = list(dist ~ speed, data = cars), mtcars = list(am ~ wt, binomial(), mtcars),
    Oxboys = list(height ~ age + (age | Subject), data = nlme::Oxboys),
    # Its intercept is in the prior's tail, so this small model has its draws read.
    deaths = list(y ~ 1, poisson(), data.frame(y = c(ldeaths)))
  )
)

processor_time <- function() sum(proc.time()[1:2])

# proc.time() counts whole milliseconds, which is too coarse for one call, but right on average.
in_notes <- 0
regression_notes <- pdmpsplit:::regression_notes
utils::assignInNamespace("regression_notes", ns = "pdmpsplit", function(fit) {
  began <- processor_time()
  on.exit(in_notes <<- in_notes + processor_time() - began)
  regression_notes(fit)
})

fit_case <- function(arguments, seed) {
  suppressMessages(suppressWarnings(do.call(pdmp_glm, c(arguments, seed = seed, cores = 1))))
}

measure_case <- function(arguments, least_seconds = as.double(Sys.getenv("SECONDS_EACH", 3))) {
  fit_case(arguments, 1)
  in_notes <<- 0
  began <- processor_time()
  fits <- noted <- 0
  while (processor_time() - began < least_seconds) {
    fits <- fits + 1
    noted <- noted + !is.null(fit_case(arguments, fits)$notes)
  }
  rest <- processor_time() - began - in_notes
  c(fits = fits, noted = noted, fit_ms = 1000 * rest / fits, share = 100 * in_notes / rest)
}

follow_advice <- function(arguments, name) {
  fit <- fit_case(arguments, 1)
  cat("", name, strwrap(fit$notes), sep = "\n")
  advice <- regmatches(fit$notes, regexpr("(?<=set `)[^`]*", fit$notes, perl = TRUE))
  wider <- fit_case(c(arguments, eval(str2lang(sprintf("list(%s)", toString(advice))))), 1)
  before <- summary(fit)
  moves <- data.frame(before[c("variable", "mean", "sd")], wider = summary(wider)$mean)
  print(moves[which.max(abs(moves$wider - moves$mean) / moves$sd), ], digits = 3, row.names = FALSE)
}

cases <- cases[wanted(names(cases))]
table <- t(vapply(cases, measure_case, numeric(4)))
print(round(table, 1))
cat(sprintf("\nThe largest share is %.1f%%.\n", max(table[, "share"])))
for (name in names(which(table[, "noted"] > 0))) follow_advice(cases[[name]], name)
