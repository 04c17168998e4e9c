# Multilevel regressions beside rstanarm, MCMCglmm and lme4, and their growth. From the project's
# root, with any of the parts "rstanarm", "lme4" and "growth", or names of the first part's cases:
#   Rscript bench/regression/multilevel.R [parts]
# It needs those three packages, mlmRev and carData. All parts together take over an hour.

source("bench/shared/measure.R")
source("bench/regression/multilevel-cases.R")

# The whole call of `fit` on one core: its seconds, its warnings and its result.
timed <- function(fit, arguments) {
  warnings <- 0
  count <- function(warning) {
    warnings <<- warnings + 1
    invokeRestart("muffleWarning")
  }
  time <- seconds(result <- withCallingHandlers(do.call(fit, arguments), warning = count))
  list(seconds = time, warnings = warnings, result = result)
}

# The medians over the seeds, and the sum of the warnings.
measure_ours <- function(case, seeds) {
  runs <- vapply(seeds, function(seed) {
    run <- timed(pdmpsplit::pdmp_glm, c(case, seed = seed, cores = 1))
    ess <- least_ess(as.array(run$result))
    c(seconds = run$seconds, ess = ess, rate = ess / run$seconds, warnings = run$warnings)
  }, numeric(4))
  c(apply(runs[1:3, , drop = FALSE], 1, stats::median), warnings = sum(runs["warnings", ]))
}

# With no thinning, and with the parameter expansion that its author advises, for its best speed.
gibbs_rate <- function(gibbs, data) {
  unit <- if (gibbs$family == "gaussian") stats::var(data[[all.vars(gibbs$fixed)[1]]]) else 1
  terms <- lapply(gibbs$sizes, function(size) {
    list(V = diag(size), nu = size, alpha.mu = numeric(size), alpha.V = diag(unit, size))
  })
  fixed_noise <- gibbs$family == "threshold"
  prior <- list(R = if (fixed_noise) list(V = 1, fix = 1) else list(V = 1, nu = 0.002), G = terms)
  set.seed(1)
  run <- timed(MCMCglmm::MCMCglmm, c(
    gibbs[c("fixed", "random", "family")],
    list(data = data, prior = prior, thin = 1, pr = TRUE, verbose = FALSE)
  ))
  draws <- cbind(run$result$Sol, run$result$VCV)
  draws <- draws[, apply(draws, 2, stats::sd) > 0]
  least_ess(array(draws, c(nrow(draws), 1, ncol(draws)))) / run$seconds
}

geometric_mean <- function(values) exp(mean(log(values), na.rm = TRUE))

report <- function(name, values) {
  cat(sprintf("%-16s", name), paste(names(values), signif(values, 3), collapse = ", "), "\n")
  values
}

compare_with_rstanarm <- function(name) {
  case <- multilevel_cases[[name]]()
  ours <- measure_ours(case, 1:3)
  stan <- timed(rstanarm::stan_glmer, c(case, seed = 1, cores = 1, refresh = 0))
  stan_ess <- least_ess(as.array(stan$result))
  gibbs <- if (name %in% names(gibbs_cases)) gibbs_rate(gibbs_cases[[name]], case$data) else NA
  report(name, c(
    ours,
    stan_seconds = stan$seconds, stan_ess = stan_ess,
    over_stan = ours[["rate"]] / (stan_ess / stan$seconds), over_gibbs = ours[["rate"]] / gibbs
  ))
}

compare_with_lme4 <- function(name) {
  case <- large_cases[[name]]()
  ours <- measure_ours(case, 1)
  linear <- case$family$family == "gaussian"
  theirs <- if (linear) timed(lme4::lmer, case[-2]) else timed(lme4::glmer, case)
  report(name, c(ours, lme4_seconds = theirs$seconds, ratio = ours[["seconds"]] / theirs$seconds))
}

# `levels` are nested in a hundredth as many, or crossed at random with `crossed` others.
simulated_groups <- function(rows, levels, binary = FALSE, crossed = NULL) {
  set.seed(1)
  g <- sample(rep_len(seq_len(levels), rows))
  h <- if (is.null(crossed)) (g - 1) %/% 100 + 1 else sample(rep_len(seq_len(crossed), rows))
  x <- stats::rnorm(rows)
  eta <- 0.5 * x + 0.7 * stats::rnorm(levels)[g] + 0.5 * stats::rnorm(max(h))[h]
  y <- if (binary) stats::rbinom(rows, 1, stats::plogis(eta)) else eta + stats::rnorm(rows)
  family <- if (binary) stats::binomial() else stats::gaussian()
  list(formula = y ~ x + (1 | g) + (1 | h), family = family, data = data.frame(y, x, g, h))
}

measure_growth <- function(rows, levels, ...) {
  case <- simulated_groups(rows, levels, ...)
  bytes <- peak_bytes(run <- timed(pdmpsplit::pdmp_glm, c(case, seed = 1, cores = 1)))
  stats <- pdmpsplit::sampler_stats(run$result)
  report(toString(c(rows, levels, paste(...names(), c(...)))), c(
    seconds = run$seconds, peak_mb = bytes / 1e6, draws_mb = 8e-6 * length(as.array(run$result)),
    steps = stats$n_gradient[1], step_ms = 1e3 * stats$time_sampling[1] / stats$n_gradient[1],
    warnings = run$warnings
  ))
}

# Packages are loaded, and their first calls made, before any clock starts.
invisible(measure_ours(multilevel_cases$Dyestuff2(), 1))

compared <- names(multilevel_cases)[wanted("rstanarm") | wanted(names(multilevel_cases))]
if (length(compared) > 0) {
  suppressMessages(library(rstanarm))
  loadNamespace("MCMCglmm")
  table <- vapply(compared, compare_with_rstanarm, numeric(8))
  ratios <- table[c("over_stan", "over_gibbs"), , drop = FALSE]
  means <- report("geometric mean", apply(ratios, 1, geometric_mean))
}

if (wanted("lme4")) {
  invisible(lme4::lmer(Reaction ~ Days + (1 | Subject), lme4::sleepstudy))
  table <- vapply(names(large_cases), compare_with_lme4, numeric(6))
  means <- report("geometric mean", c(ratio = geometric_mean(table["ratio", ])))
}

if (wanted("growth")) {
  for (binary in c(FALSE, TRUE)) {
    measure_growth(1e5, 5e3, binary = binary)
    measure_growth(1e6, 5e3, binary = binary)
    measure_growth(1e6, 5e4, binary = binary)
  }
  for (crossed in c(500, 1000, 2000, 3000)) measure_growth(1e5, 5e3, crossed = crossed)
}
