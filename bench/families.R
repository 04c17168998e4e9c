# Effective draws per second in each family beyond glm()'s, beside brms, and under the horseshoe
# beside rstanarm. From the project's root, for all cases or for some by name:
#   Rscript bench/families.R [cases]
# It needs brms, rstanarm, glmmTMB, lme4 and carData, and an otherwise idle machine. See
# stan-cache.R for how to compile only once; with the case "compile" it does nothing else.
#
# Each package runs its defaults on one core. Our times cover the whole call, and brms's only
# rstan::sampling(). ESS is the least of bulk and tail over all parameters.

library(pdmpsplit)
source("bench/measure.R")
source("bench/stan-cache.R")
source("bench/families-cases.R")

seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 5)))

run_ours <- function(arguments) {
  runs <- vapply(seeds, function(seed) {
    run <- timed_run(do.call(pdmp_glm, c(arguments, seed = seed, cores = 1)))
    table <- summary(run$fit)
    c(ess = min(table$ess_bulk, table$ess_tail), time = run$time, warned = run$warned)
  }, numeric(3))
  c(apply(runs[1:2, , drop = FALSE], 1, stats::median), warned = sum(runs[3, ]))
}

brms_program <- function(name) {
  case <- family_cases[[name]]
  file <- file.path(tempdir(), paste0("brms_", name, ".stan"))
  writeLines(brms::make_stancode(case$brms, case$ours$data), file)
  cached_stan_model(file)
}

run_brms <- function(name) {
  case <- family_cases[[name]]
  program <- brms_program(name)
  data <- brms::make_standata(case$brms, case$ours$data)
  run <- timed_run(rstan::sampling(program, data, seed = 1, refresh = 0, cores = 1))
  draws <- as.array(run$fit)
  hidden <- grepl("^(lp__|lprior|disc|z_|zs_|L_|Cor_|Intercept)", dimnames(draws)[[3]])
  c(ess = least_ess(draws[, , !hidden]), time = run$time, warned = run$warned)
}

report <- function(name, rows, ours, theirs) {
  ratio <- ours[["ess"]] / ours[["time"]] / (theirs[["ess"]] / theirs[["time"]])
  row <- data.frame(rows, t(signif(ours, 3)), peer = t(signif(theirs, 3)), ratio, row.names = name)
  message(paste(name, paste(signif(unlist(row), 3), collapse = " ")))
  row
}

chosen <- names(family_cases)[wanted(names(family_cases))]
if (identical(commandArgs(TRUE), "compile")) for (name in names(family_cases)) brms_program(name)
table <- do.call(rbind, lapply(chosen, function(name) {
  ours <- family_cases[[name]]$ours
  report(name, nrow(ours$data), run_ours(ours), run_brms(name))
}))
if (!is.null(table)) {
  print(table, digits = 3)
  cat("Geometric mean:", signif(exp(mean(log(table$ratio))), 3), "\n")
}

# Five of a thousand predictors matter, with effects from 1 to 3 times the noise. Both packages get
# rstanarm's default hs(), and rstanarm runs one chain, which leaves its ESS per second as it is.
if (wanted("horseshoe")) {
  set.seed(1)
  x <- matrix(stats::rnorm(100 * 1000), 100)
  sparse <- data.frame(y = drop(x[, 1:5] %*% c(3, -2, 1.5, 1, -1)) + stats::rnorm(100), x)
  arguments <- list(y ~ ., data = sparse, prior = rstanarm::hs(), seed = 1, cores = 1)
  runs <- list(
    pdmpsplit = timed_run(do.call(pdmp_glm, arguments)),
    rstanarm = timed_run(do.call(rstanarm::stan_glm, c(arguments, chains = 1, refresh = 0)))
  )
  figures <- lapply(runs, function(run) {
    c(ess = least_ess(as.array(run$fit)), time = run$time, warned = run$warned)
  })
  print(report("horseshoe", 100, figures$pdmpsplit, figures$rstanarm), digits = 3)
  means <- t(sapply(runs, function(run) colMeans(as.matrix(run$fit)[, c(names(sparse)[-1], "sigma")])))
  print(round(cbind(means[, c(1:5, 1001)], largest_other = apply(abs(means[, 6:1000]), 1, max)), 3))
}
