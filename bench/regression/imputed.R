# Twenty imputed data sets as one fit: its time beside that of a fit to each, and its estimates
# beside those of mice::pool(). From the project's root, with any of the parts "time" and "pool":
#   Rscript bench/regression/imputed.R [parts]
# It needs mice 3.17 or later and lme4, and takes about two minutes.

source("bench/shared/measure.R")
library(pdmpsplit)

# A third of `x` is missing, more often where `z` is large.
imputations <- function(rows, response) {
  set.seed(1)
  data <- data.frame(z = rnorm(rows), w = rnorm(rows), g = gl(100, 1, rows))
  data$x <- 0.5 * data$z + rnorm(rows)
  data$y <- response(0.5 * data$x - 0.3 * data$z + 0.2 * data$w, data$g)
  data$x[runif(rows) < plogis(data$z - 0.8)] <- NA
  predictors <- mice::make.predictorMatrix(data)
  predictors[, "g"] <- 0
  mice::mice(data, 20, "norm", predictors, maxit = 1, printFlag = FALSE)
}

noisy <- function(eta, g) eta + rnorm(length(eta))
binary <- function(eta, g) rbinom(length(eta), 1, plogis(eta))
grouped <- function(response) function(eta, g) response(eta + rnorm(nlevels(g), 0, 0.5)[g])
plain <- y ~ x + z + w
multilevel <- y ~ x + z + w + (1 | g)
cases <- list(
  gaussian = list(plain, gaussian(), 2000, noisy),
  tall = list(plain, gaussian(), 1e5, noisy),
  logistic = list(plain, binomial(), 2000, binary),
  multilevel = list(multilevel, gaussian(), 2000, grouped(noisy)),
  multilevel_logistic = list(multilevel, binomial(), 2000, grouped(binary))
)
cases <- lapply(cases, function(case) {
  imputed <- imputations(case[[3]], case[[4]])
  list(formula = case[[1]], family = case[[2]], sets = mice::complete(imputed, "all"))
})

fit_to <- function(case, data) pdmp_glm(case$formula, case$family, data, seed = 1)

times <- function(case) {
  invisible(fit_to(case, case$sets[1:2]))
  pooled <- median(replicate(3, seconds(fit_to(case, case$sets))))
  apart <- seconds(for (set in case$sets) fit_to(case, set))
  c(pooled = pooled, twenty_fits = apart, ratio = pooled / apart)
}

if (wanted("time")) print(signif(t(sapply(cases, times)), 3))

# Rubin's rules. For lme4's fits, pool() would need broom.mixed to make this table.
pool_fits <- function(case) {
  if (!"|" %in% all.names(case$formula)) {
    return(mice::pool(lapply(case$sets, glm, formula = case$formula, family = case$family))$pooled)
  }
  tables <- lapply(case$sets, function(data) {
    fit <- if (case$family$family == "gaussian") {
      lme4::lmer(case$formula, data)
    } else {
      lme4::glmer(case$formula, data, case$family)
    }
    table <- coef(summary(fit))
    data.frame(term = rownames(table), estimate = table[, 1], std.error = table[, 2])
  })
  mice::pool.table(do.call(rbind, tables), "all", dfcom = nrow(case$sets[[1]]))
}

# The worst over the coefficients.
agreement <- function(case) {
  theirs <- pool_fits(case)
  ours <- summary(fit_to(case, case$sets), pars = as.character(theirs$term))
  ratios <- ours$sd / sqrt(theirs$t)
  c(
    gap_in_errors = max(abs(ours$mean - theirs$estimate) / sqrt(theirs$t)),
    least_sd_ratio = min(ratios), most_sd_ratio = max(ratios), fmi = max(ours$fmi),
    lambda = max(theirs$lambda), rhat = max(ours$rhat)
  )
}

if (wanted("pool")) print(round(t(sapply(cases, agreement)), 3))
