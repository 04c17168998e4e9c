# Effective draws per second in each family beyond glm()'s, beside brms.
# From the project's root, for all cases, for some by name, or for the set "families" or
# "distributional":
#   Rscript bench/regression/families.R [cases]
# It needs brms, rstanarm, glmmTMB, lme4, metafor and carData, and an otherwise idle machine. See
# bench/shared/stan-cache.R for how to compile only once; with the case "compile" it does nothing
# else.
#
# Each package runs its defaults on one core. Our times cover the whole call, and brms's only
# rstan::sampling(). ESS is the least of bulk and tail over all parameters.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/shared/stan-cache.R")
source("bench/regression/families-cases.R")
source("bench/regression/distributional-cases.R")

sets <- list(families = family_cases, distributional = distributional_cases)
all_cases <- do.call(c, unname(sets))
set_of <- stats::setNames(rep(names(sets), lengths(sets)), names(all_cases))

seeds <- seq_len(as.integer(Sys.getenv("SEEDS", 5)))

run_ours <- function(arguments) {
  runs <- vapply(seeds, function(seed) {
    run <- timed_run(do.call(pdmp_glm, c(arguments, seed = seed, cores = 1)))
    table <- summary(run$fit)
    c(ess = min(table$ess_bulk, table$ess_tail), time = run$time, warned = run$warned)
  }, numeric(3))
  c(apply(runs[1:2, , drop = FALSE], 1, stats::median), warned = sum(runs[3, ]))
}

brms_program <- function(case, name) {
  file <- file.path(tempdir(), paste0("brms_", name, ".stan"))
  writeLines(brms::make_stancode(case$brms(), case$ours$data), file)
  cached_stan_model(file)
}

run_brms <- function(case, name) {
  program <- brms_program(case, name)
  data <- brms::make_standata(case$brms(), case$ours$data)
  # Random starts leave the chains of these stuck.
  init <- if (name %in% c("lognormal", "delayed_entry", "gamma_shape")) 0 else "random"
  run <- timed_run(rstan::sampling(program, data, seed = 1, refresh = 0, cores = 1, init = init))
  draws <- as.array(run$fit)
  hidden <- grepl("^(lp__|lprior|disc|z_|zs_|L_|Cor_|Intercept)", dimnames(draws)[[3]])
  # With known standard errors, its sigma is a constant 0.
  hidden <- hidden | apply(draws, 3, stats::sd) == 0
  c(ess = least_ess(draws[, , !hidden]), time = run$time, warned = run$warned)
}

chosen <- names(all_cases)[wanted(names(all_cases)) | wanted(set_of)]
if (identical(commandArgs(TRUE), "compile")) {
  programs <- Map(brms_program, all_cases, names(all_cases))
}
table <- do.call(rbind, lapply(chosen, function(name) {
  ours <- all_cases[[name]]$ours
  figures <- rbind(run_ours(ours), run_brms(all_cases[[name]], name))
  rates <- figures[, "ess"] / figures[, "time"]
  row <- c(rows = nrow(ours$data), figures[1, ], brms = figures[2, ], ratio = rates[1] / rates[2])
  message(paste(name, paste(signif(row, 3), collapse = " ")))
  data.frame(t(row), row.names = name)
}))
if (!is.null(table)) {
  print(table, digits = 3)
  cat("Geometric means:\n")
  print(signif(exp(tapply(log(table$ratio), set_of[chosen], mean)), 3))
}
