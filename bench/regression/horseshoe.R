# The default fit of a horseshoe with more columns than rows, under two versions of the package.
# Install them into two libraries, and then, from the project's root, run all cases or some by name:
#   Rscript bench/regression/horseshoe.R BEFORE AFTER [independent] [serial] [genotypes] [factors]
# It needs callr, posterior and an otherwise idle machine. A run goes on until it has its ESS, so
# its time varies severalfold with the seed. SEEDS in the environment sets their number.
#
# A library may be given as `rstanarm`. That package then runs one chain, which leaves its ESS per
# second as it is, and takes a quarter of an hour on the first case.

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) < 2) stop("Give two libraries.")
source("bench/shared/measure.R")
source("bench/regression/horseshoe-cases.R")
seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 3)))

# Its seconds of processor time, its ESS, whether it warned, and some posterior means.
measure_fit <- function(library, case, seed) {
  callr::r(function(library, case, seed) {
    source("bench/shared/measure.R")
    if (library == "rstanarm") {
      prior <- do.call(rstanarm::hs, case$prior)
      fit <- function(...) rstanarm::stan_glm(..., chains = 1, refresh = 0)
    } else {
      loadNamespace("pdmpsplit", lib.loc = library)
      prior <- do.call(pdmpsplit::prior_horseshoe, c(case$prior, autoscale = FALSE))
      fit <- pdmpsplit::pdmp_glm
    }
    time <- system.time(
      run <- timed_run(fit(y ~ ., data = case$data, prior = prior, seed = seed, cores = 1))
    )
    means <- colMeans(as.matrix(run$fit))
    slopes <- means[names(case$data)[-1]]
    c(
      seconds = time[["user.self"]] + time[["sys.self"]], ess = least_ess(as.array(run$fit)),
      warned = run$warned, slopes[1:2], largest_other = max(abs(slopes[-seq_len(case$effects)])),
      means["sigma"]
    )
  }, list(library, case, seed))
}

for (name in names(horseshoe_cases)[wanted(names(horseshoe_cases), arguments[-(1:2)])]) {
  set.seed(1)
  case <- horseshoe_cases[[name]]()
  runs <- expand.grid(library = arguments[1:2], seed = seeds, stringsAsFactors = FALSE)
  figures <- t(mapply(measure_fit, runs$library, list(case), runs$seed, USE.NAMES = FALSE))
  gain <- function(costs) signif(exp(-mean(diff(matrix(log(costs), 2)))), 3)
  print(cbind(case = name, runs, signif(figures, 3)), row.names = FALSE)
  cat(
    "In geometric mean, the second is", gain(figures[, "seconds"]), "times as fast, and gives",
    gain(figures[, "seconds"] / figures[, "ess"]), "times the ESS per second.\n\n"
  )
}
