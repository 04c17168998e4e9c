# The regression benchmarks after a change, over those before. Install the package before and after
# it into two libraries, and then, from the project's root, run all suites or some by name:
#   Rscript bench/regression/before-after.R BEFORE AFTER [glm] [multilevel] [families]
# It needs callr, the packages that hold the cases' data, and an otherwise idle machine.

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) < 2) stop("Give two libraries.")
libraries <- arguments[1:2]
source("bench/shared/measure.R")

# Each gives the arguments of pdmp_glm() for all its cases.
suites <- list(
  glm = quote(regression_cases),
  multilevel = quote(lapply(multilevel_cases, function(case) case())),
  families = quote(lapply(family_cases, `[[`, "ours"))
)
seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 11)))

# A family's object must come from the version that fits it. The cases are read in a process of
# their own, since the packages that they load would slow every garbage collection.
cases_under <- function(library, suite) {
  callr::r(function(library, suite, code) {
    library("pdmpsplit", lib.loc = library)
    source(sprintf("bench/regression/%s-cases.R", suite))
    lapply(eval(code), function(case) {
      if (is.null(case$family)) {
        return(case)
      }
      case$family <- structure(case$family[c("family", "link")], class = "family")
      case
    })
  }, list(library, suite, suites[[suite]]))
}

open_session <- function(library) {
  session <- callr::r_session$new()
  session$run(function(library) {
    loadNamespace("pdmpsplit", lib.loc = library)
    source("bench/shared/measure.R")
  }, list(library))
  session
}

measure_fit <- function(session, case, seed) {
  session$run(function(case, seed) {
    run <- timed_run(suppressMessages(do.call(pdmpsplit::pdmp_glm, c(case, seed = seed))))
    table <- summary(run$fit)
    c(time = run$time, ess = min(table$ess_bulk, table$ess_tail))
  }, list(case, seed))
}

# The two take turns, so that a change in the machine's speed slows both. Each case has new
# processes, since the cost of allocation depends on what a process did before.
compare_case <- function(...) {
  sessions <- lapply(libraries, open_session)
  on.exit(for (session in sessions) session$close())
  ratios <- vapply(seeds, function(seed) {
    turns <- if (seed %% 2 == 0) 1:2 else 2:1
    found <- Map(measure_fit, sessions[turns], list(...)[turns], seed)[turns]
    found[[2]] / found[[1]]
  }, c(time = 0, ess = 0))
  apply(rbind(ratios, time_per_ess = ratios["time", ] / ratios["ess", ]), 1, stats::median)
}

for (suite in names(suites)[wanted(names(suites), arguments[-(1:2)])]) {
  cases <- lapply(libraries, cases_under, suite)
  ratios <- t(mapply(compare_case, cases[[1]], cases[[2]]))
  print(round(rbind(ratios, `Geometric mean` = exp(colMeans(log(ratios)))), 3))
}
