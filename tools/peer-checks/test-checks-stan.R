# DHARMa, performance, priorsense and projpred, on our fits beside those of rstanarm and brms.

skip_if_not_installed("rstanarm")
skip_if_not_installed("brms")

both_fits <- function(name) list(ours = published_fit(name), theirs = published_fit(name, "theirs"))
fits <- sapply(names(published_calls), both_fits, simplify = FALSE)

hushed <- function(code) suppressMessages(suppressWarnings(code))

# Four chains, for the Monte Carlo errors.
in_chains <- function(draws) matrix(draws, ncol = 4)

expect_same_mean <- function(ours, theirs, label) {
  theirs <- in_chains(theirs)
  expect_mean(in_chains(ours), mean(theirs), posterior::mcse_mean(theirs), label)
}

test_that("the draws of R-squared agree", {
  # performance fails on rstanarm's successes and failures.
  for (name in c("gaussian", "slopes", "bernoulli", "ordinal", "zeros")) {
    found <- lapply(fits[[name]], function(fit) hushed(performance::r2_posterior(fit)))
    expect_named(found$ours, names(found$theirs))
    Map(expect_same_mean, found$ours, found$theirs, name)
  }
})

test_that("the parts of the variance agree", {
  for (name in c("slopes", "bernoulli", "binomial")) {
    found <- lapply(fits[[name]], function(fit) unlist(insight::get_variance(fit)))
    expect_named(found$ours, names(found$theirs))
    for (part in grep("^var[.](intercept|slope)", names(found$ours), value = TRUE)) {
      column <- if (grepl("slope", part)) "Days,Days" else "(Intercept),(Intercept)"
      errors <- vapply(fits[[name]], function(fit) {
        draws <- as.matrix(fit)
        posterior::mcse_mean(in_chains(draws[, endsWith(colnames(draws), paste0(column, "]"))]))
      }, 0)
      expect_lt(abs(found$ours[[part]] - found$theirs[[part]]), most_errors * sqrt(sum(errors^2)))
    }
    # rstanarm's fixed part and sigma are at posterior medians, and ours at means.
    if (name != "slopes") expect_equal(found$ours["var.residual"], found$theirs["var.residual"])
  }
  twin <- lme4::lmer(Reaction ~ Days + (Days | Subject), drivers)
  design <- lme4::getME(twin, "X")
  from_lme4 <- function(covariance) mean(diag(design %*% covariance %*% t(design)))
  expect_equal(from_lme4(lme4::VarCorr(twin)$Subject), insight::get_variance(twin)$var.random)
  ours <- fits$slopes$ours
  expect_equal(from_lme4(VarCorr(ours)$Subject), insight::get_variance(ours)$var.random)
})

test_that("a count model's residual variance is that of its twin", {
  formula <- count ~ mined + (1 | site)
  twin <- glmmTMB::glmmTMB(formula, salamanders, glmmTMB::nbinom2())
  null <- glmmTMB::glmmTMB(count ~ (1 | site), salamanders, glmmTMB::nbinom2())
  by_hand <- function(intercept, variance, size) log1p(exp(-intercept - variance / 2) + 1 / size)
  theirs <- by_hand(fixef(null)$cond[[1]], c(VarCorr(null)$cond$site), sigma(twin))
  expect_equal(insight::get_variance(twin, null_model = null)$var.residual, theirs)
  fit <- pdmp_glm(count ~ mined + (1 | site), negative_binomial(), salamanders, seed = 1)
  null <- pdmp_glm(count ~ (1 | site), negative_binomial(), salamanders, seed = 1)
  size <- mean(as.matrix(fit)[, "reciprocal_dispersion"])
  ours <- by_hand(fixef(null)[[1]], c(VarCorr(null)$site), size)
  expect_equal(insight::get_variance(fit, null_model = null)$var.residual, ours)
})

test_that("LOOIC agrees where its Monte Carlo error is known", {
  for (name in c("gaussian", "ordinal", "zeros", "survival")) {
    found <- lapply(fits[[name]], \(fit) hushed(performance::model_performance(fit, "LOOIC")))
    errors <- vapply(found, \(own) sum(attr(own, "loo")$pointwise[, "mcse_elpd_loo"]^2), 0)
    expect_lt(abs(found$ours$ELPD - found$theirs$ELPD), most_errors * sqrt(sum(errors)), name)
  }
})

test_that("quantile residuals are the ranks among Stan's predictions", {
  count <- 2000
  for (name in names(fits)) {
    ours <- hushed(DHARMa::simulateResiduals(fits[[name]]$ours, count))
    theirs <- t(rstantools::posterior_predict(fits[[name]]$theirs))[, seq(1, 8000, length = count)]
    below <- lapply(list(ours$simulatedResponse, theirs), \(y) rowMeans(y <= ours$observedResponse))
    shared <- (below[[1]] + below[[2]]) / 2
    gaps <- (below[[1]] - below[[2]]) / sqrt(2 * pmax(shared * (1 - shared), 1 / count) / count)
    cat(sprintf("\n%s: the worst of %d gaps is %.1f errors\n", name, length(gaps), max(abs(gaps))))
    expect_lt(max(abs(gaps)), most_errors, label = name)
  }
})

test_that("power-scaling gives the posterior under that power of the prior", {
  skip_if_not_installed("priorsense")
  fit_with <- function(power, ...) {
    quietly(pdmp_glm(y ~ trt + week + (1 | ID), binomial(), bacteria, ...,
      prior = prior_normal(0.5, 0.4 / sqrt(power[1])),
      prior_groups = prior_covariance(scale = 0.3 / power[2]), seed = 1
    ))
  }
  base <- fit_with(c(1, 1))
  variables <- c("trtdrug", "Sigma[ID:(Intercept),(Intercept)]")
  for (kind in c("slopes", "effects")) {
    scaled <- priorsense::powerscale(base, "prior", 1.25, selection = kind, variable = variables)
    weights <- stats::weights(scaled, normalize = TRUE) * posterior::ndraws(scaled)
    refit <- fit_with(ifelse(c("slopes", "effects") == kind, 1.25, 1))
    moved <- variables[match(kind, c("slopes", "effects"))]
    truth <- draws_of(refit, moved)
    errors <- in_chains(weights * (scaled[[moved]] - mean(truth)))
    expect_mean(errors, 0, posterior::mcse_mean(truth), kind)
    unscaled <- error_in_mcse(draws_of(base, moved), mean(truth), posterior::mcse_mean(truth))
    expect_gt(abs(unscaled), most_errors)
  }
})

test_that("power-scaling the likelihood moves the posterior as it moves brms's", {
  skip_if_not_installed("priorsense")
  shifts <- Map(function(fit, variable) {
    scaled <- priorsense::powerscale(fit, "likelihood", 1.25, variable = variable)
    weights <- stats::weights(scaled, normalize = TRUE) * posterior::ndraws(scaled)
    weights * (scaled[[variable]] - mean(scaled[[variable]]))^2
  }, fits$zeros, c("cover", "b_cover"))
  expect_same_mean(shifts$ours, shifts$theirs, "the variance of a slope")
})

test_that("projpred ranks and projects as it does for rstanarm and brms", {
  skip_if_not_installed("projpred")
  for (name in c("gaussian", "ordinal")) {
    references <- lapply(fits[[name]], function(fit) hushed(projpred::get_refmodel(fit)))
    rankings <- lapply(references, function(reference) {
      found <- hushed(projpred::varsel(reference, nclusters = 2, nclusters_pred = 2, verbose = 0))
      projpred::ranking(found)$fulldata
    })
    expect_identical(rankings$ours, rankings$theirs)
    draws <- hushed(lapply(references, function(reference) {
      term <- rankings$ours[1]
      projection <- projpred::project(reference, predictor_terms = term, ndraws = 100, seed = 1)
      as.matrix(projection)
    }))
    errors <- sqrt(Reduce(`+`, lapply(draws, function(own) apply(own, 2, var) / 100)))
    expect_lt(max(abs(colMeans(draws$ours) - colMeans(draws$theirs)) / errors), most_errors)
  }
})

test_that("projpred's cross-validation of the whole model is ours, with offsets and trials", {
  skip_if_not_installed("projpred")
  cases <- list(
    pdmp_glm(incidence ~ period + offset(log(size)), poisson(), cbpp, seed = 1),
    pdmp_glm(incidence / size ~ period, binomial(), cbpp, weights = size, seed = 1)
  )
  for (fit in cases) {
    reference <- projpred::get_refmodel(fit, draws = 2000)
    scores <- colMeans(exp(rstantools::log_lik(fit, draws = 2000)))
    found <- hushed(projpred::varsel(reference, nclusters = 2, nclusters_pred = 2, verbose = 0))
    expect_equal(found$summaries$ref$lppd, log(scores), ignore_attr = TRUE)
    folds <- rep(1:2, 28)
    held <- projpred::run_cvfun(reference, folds = folds, seed = 1)
    found <- hushed(projpred::cv_varsel(reference,
      cv_method = "kfold", cvfits = held, nclusters = 2, nclusters_pred = 2, verbose = 0
    ))
    scores <- sapply(held, \(own) log(colMeans(exp(rstantools::log_lik(own, cbpp, 2000)))))
    expect_equal(found$summaries$ref$lppd, scores[cbind(1:56, folds)], ignore_attr = TRUE)
  }
  smooth <- pdmp_glm(mpg ~ s(wt, k = 5), data = autos, seed = 1)
  expect_refusal(projpred::get_refmodel(smooth), "smooths")
  for (formula in c(mpg ~ poly(hp, 2), mpg ~ I(wt - mean(wt)))) {
    expect_refusal(projpred::get_refmodel(pdmp_glm(formula, data = autos, seed = 1)), "afresh")
  }
})
