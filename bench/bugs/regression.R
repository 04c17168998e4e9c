# Regressions written in the BUGS language, beside pdmp_glm() with the same priors. Each figure is
# the least ESS of the coefficients per CPU second of the whole default call, as a median over
# seeds.
#   Rscript bench/bugs/regression.R

source("bench/shared/measure.R")
library(pdmpsplit)

regression_text <- function(likelihood, rest = "") {
  paste(
    "model { for (i in 1:n) {", likelihood, "}",
    "for (k in 1:p) { b[k] ~ dnorm(0, 1.0E-4) }", rest, "}"
  )
}

texts <- list(
  logit = regression_text("y[i] ~ dbern(q[i]); logit(q[i]) <- inprod(X[i, ], b[])"),
  probit = regression_text("y[i] ~ dbern(q[i]); probit(q[i]) <- inprod(X[i, ], b[])"),
  log = regression_text("y[i] ~ dpois(m[i]); log(m[i]) <- inprod(X[i, ], b[])"),
  identity = regression_text(
    "y[i] ~ dnorm(m[i], 1 / s^2); m[i] <- inprod(X[i, ], b[])", "s ~ dexp(0.1)"
  )
)

pima <- rbind(MASS::Pima.tr, MASS::Pima.te)
pima$type <- as.integer(pima$type) - 1
cases <- list(
  pima = list(type ~ ., binomial(), pima),
  births = list(low ~ . - bwt, binomial("probit"), MASS::birthwt),
  epilepsy = list(y ~ lbase * trt + lage + V4, poisson(), MASS::epil),
  quakes = list(stations ~ ., poisson(), datasets::quakes),
  boston = list(medv ~ ., gaussian(), MASS::Boston),
  `2,000 x 10` = list(y ~ ., binomial(), simulated_logistic(2000, 10)),
  `10,000 x 20` = list(y ~ ., binomial(), simulated_logistic(10000, 20))
)

rate <- function(code, coefficients) {
  gc()
  time <- sum(system.time(fit <- code, gcFirst = FALSE)[c("user.self", "sys.self")])
  least_ess(as.array(fit, pars = coefficients)) / time
}

compare <- function(formula, family, data, seeds = 1:5) {
  x <- stats::model.matrix(formula, data)
  listed <- list(X = x, y = data[[all.vars(formula)[1]]], n = nrow(x), p = ncol(x))
  vague <- prior_normal(0, 100)
  rates <- vapply(seeds, function(seed) {
    c(
      formula = rate(
        pdmp_glm(formula, family, data, prior = vague, prior_intercept = vague, seed = seed),
        colnames(x)
      ),
      language = rate(pdmp_model(texts[[family$link]], listed, seed = seed), "b"),
      monitored = rate(pdmp_model(texts[[family$link]], listed, monitor = "b", seed = seed), "b")
    )
  }, numeric(3))
  rates <- apply(rates, 1, stats::median)
  c(round(rates), share = round(rates[-1] / rates[[1]], 2))
}

table <- t(vapply(cases, function(case) do.call(compare, case), numeric(5)))
print(table)
cat("Geometric means of the shares:", round(exp(colMeans(log(table[, 4:5]))), 2), "\n")
