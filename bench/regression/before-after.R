# The time of the regression benchmark's fits after a change, over that before. Install the package
# before and after it into two libraries, and then, from the project's root, run
#   Rscript bench/regression/before-after.R BEFORE AFTER
# It needs callr, rstanarm, mlbench and kernlab, and an otherwise idle machine.

libraries <- commandArgs(trailingOnly = TRUE)
if (length(libraries) != 2) stop("Give two libraries.")
source("bench/regression/glm-cases.R")

open_session <- function(library) {
  session <- callr::r_session$new()
  session$run(function(library) {
    loadNamespace("pdmpsplit", lib.loc = library)
    source("bench/shared/measure.R")
  }, list(library))
  session
}

fit_seconds <- function(session, case, seed) {
  session$run(function(case, seed) {
    seconds(suppressWarnings(do.call(pdmpsplit::pdmp_glm, c(case, seed = seed))))
  }, list(case, seed))
}

# The two take turns, so that a change in the machine's speed slows both. Each case has new
# processes, since the cost of allocation depends on what a process did before.
ratios <- vapply(regression_cases, function(case) {
  case$family <- structure(case$family[c("family", "link")], class = "family")
  sessions <- lapply(libraries, open_session)
  on.exit(for (session in sessions) session$close())
  times <- vapply(1:21, function(seed) {
    turns <- if (seed %% 2 == 0) 1:2 else 2:1
    vapply(sessions[turns], fit_seconds, 0, case, seed)[turns]
  }, c(0, 0))
  stats::median(times[2, ] / times[1, ])
}, 0)
print(round(ratios, 3))
cat("Geometric mean:", round(exp(mean(log(ratios))), 3), "\n")
