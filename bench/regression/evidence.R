# The time of marginal_likelihood(), beside that of its fit and of bridge_sampler() on rstanarm's
# fit of the same model. All have their defaults, on one core. From the project's root:
#   Rscript bench/regression/evidence.R [models]
# It needs rstanarm, bridgesampling and lme4, and takes about three minutes.

source("bench/shared/measure.R")
source("bench/regression/multilevel-cases.R")
suppressMessages(library(rstanarm))

cases <- c(
  list(
    mtcars = multilevel_case(mpg ~ wt + factor(cyl), "mtcars", "datasets"),
    kidiq = multilevel_case(kid_score ~ mom_hs * mom_iq, "kidiq", "rstanarm"),
    wells = multilevel_case(switch ~ dist * arsenic + assoc + educ, "wells", "rstanarm", logit),
    warpbreaks = multilevel_case(breaks ~ wool * tension, "warpbreaks", "datasets", poisson())
  ),
  multilevel_cases[c("sleepstudy", "Penicillin", "cbpp", "bacteria", "epil")]
)

ours <- function(case, seed) {
  fit_time <- seconds(fit <- do.call(pdmpsplit::pdmp_glm, c(case, seed = seed)))
  time <- seconds(found <- suppressMessages(pdmpsplit::marginal_likelihood(fit, seed = seed)))
  c(fit = fit_time, ours = time, value = found$estimate, se = found$se)
}

theirs <- function(case) {
  fitter <- if ("|" %in% all.names(case$formula)) rstanarm::stan_glmer else rstanarm::stan_glm
  settings <- list(seed = 1, refresh = 0, diagnostic_file = tempfile(fileext = ".csv"))
  fit <- suppressWarnings(do.call(fitter, c(case, settings)))
  runs <- replicate(3, {
    time <- seconds(found <- bridgesampling::bridge_sampler(fit, silent = TRUE))
    c(theirs = time, their_value = found$logml, their_se = bridgesampling::error_measures(found)$cv)
  })
  apply(runs, 1, stats::median)
}

compare <- function(make) {
  case <- make()
  own <- apply(vapply(1:9, ours, numeric(4), case = case), 1, stats::median)
  peer <- theirs(case)
  c(
    own[c("fit", "ours")], peer["theirs"], over_fit = own[["ours"]] / own[["fit"]],
    speedup = peer[["theirs"]] / own[["ours"]], own["se"], peer["their_se"],
    gap = own[["value"]] - peer[["their_value"]]
  )
}

# Packages are loaded, and their first calls made, before any clock starts.
invisible(compare(cases$mtcars))
table <- t(vapply(cases[wanted(names(cases))], compare, numeric(8)))
print(signif(table, 3))
cat("Geometric mean of the speedups:", signif(exp(mean(log(table[, "speedup"]))), 3), "\n")
