# Long runs of JAGS, summarised in truth.csv. From the project's root, for all models, for the half
# "tuning" or "held-out", or for models by name:
#   Rscript bench/bugs/truth.R [half or models] [--seconds=40] [--ess=10000] [--glm=auto]
# A model runs until every variable has that ESS, or for about that many seconds of CPU. Its rows
# then replace those in the file. A short pilot decides on JAGS's glm module, unless --glm is TRUE
# or FALSE.
#
# Beside each quantile stands the share of draws at or below it, with its ESS. The share exceeds the
# quantile's probability where a variable is discrete.

source("bench/bugs/shared.R")

pilot <- function(glm, name, case) {
  model <- started_jags(name, case, glm, seed = 100)
  began <- cpu()
  draws <- jags_draws(model, case, 1000)
  pace <- max(cpu() - began, 0.001) / 1000
  list(model = model, glm = glm, pace = pace, ess = least_varying_ess(draws) / 1000)
}

# The pilot's ESS per iteration plans the run and its thinning, and later stages correct the plan.
long_run <- function(start, case, settings) {
  thin <- ceiling(min(0.5 / start$ess, settings$seconds / start$pace / 10000))
  draws <- NULL
  needed <- settings$ess / start$ess
  left <- settings$seconds / start$pace
  while (needed > 0 && left > 100 * thin) {
    iterations <- thin * max(100, floor(min(1.2 * needed, left) / thin))
    more <- jags_draws(start$model, case, iterations, thin)
    joined <- rbind(if (!is.null(draws)) matrix(draws, nrow(draws)), matrix(more, nrow(more)))
    draws <- array(joined, c(nrow(joined), dim(more)[-1]), list(NULL, NULL, dimnames(more)[[3]]))
    left <- left - iterations
    needed <- thin * nrow(draws) * (settings$ess / least_varying_ess(draws) - 1)
  }
  varying(draws)
}

summarise <- function(values) {
  quantiles <- stats::quantile(values, percents / 100, names = FALSE, type = 1)
  below <- lapply(quantiles, at_or_below, values = values)
  named <- function(prefix, numbers) stats::setNames(numbers, paste0(prefix, percents))
  ess <- mean_ess(values)
  c(
    mean = mean(values), sd = stats::sd(values), mcse = stats::sd(values) / sqrt(ess),
    ess = round(ess), named("q", quantiles),
    named("mcse_q", signif(posterior::mcse_quantile(values, percents / 100), 3)),
    named("share", vapply(below, mean, 0)), named("ess_share", round(vapply(below, mean_ess, 0))),
    rhat = round(posterior::rhat(values), 4)
  )
}

settings <- command_line(list(seconds = 40, ess = 10000, glm = "auto"))
for (name in settings$models) {
  began <- cpu()
  case <- bugs_cases[[name]]()
  # The module is loaded last, as unloading it would break a model that uses it.
  pilots <- lapply(if (settings$glm == "auto") c(FALSE, TRUE) else settings$glm, pilot, name, case)
  start <- pilots[[which.max(vapply(pilots, function(run) run$ess / run$pace, 0))]]
  draws <- long_run(start, case, settings)
  summary <- signif(t(suppressWarnings(apply(draws, 3, summarise))), 8)
  rows <- data.frame(model = name, variable = rownames(summary), summary)
  truth <- if (file.exists(truth_file)) utils::read.csv(truth_file)
  truth <- rbind(truth[truth$model != name, ], rows)
  truth <- truth[order(match(truth$model, names(bugs_cases))), ]
  utils::write.csv(truth, truth_file, row.names = FALSE)
  cat(sprintf(
    "%-22s %4.0f s  glm %-5s  least ESS %6.0f  R-hat %.3f\n", name, cpu() - began, start$glm,
    least_varying_ess(draws), max(rows$rhat, na.rm = TRUE)
  ))
  rm(pilots, start)
  gc()
}
