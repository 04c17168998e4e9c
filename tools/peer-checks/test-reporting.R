# insight, bayestestR, parameters, modelsummary and ggeffects, against the fits' own draws and their
# frequentist twins.

slopes <- published_fit("slopes")
zeros <- published_fit("zeros")
gaussian_fit <- published_fit("gaussian")

central <- function(draws) unname(apply(as.matrix(draws), 2, quantile, c(0.5, 0.025, 0.975)))

expect_central <- function(table, draws, columns = c("predicted", "conf.low", "conf.high")) {
  testthat::expect_equal(unname(t(as.data.frame(table)[columns])), central(draws))
}

test_that("insight describes a fit as it does its frequentist twin", {
  formula <- count ~ mined + offset(log(sample)) + (1 | site)
  inflated <- zero_inflated(negative_binomial(), ~ DOY + (1 | spp))
  twins <- list(
    list(slopes, lme4::lmer(Reaction ~ Days + (Days | Subject), drivers)),
    list(published_fit("binomial"), lme4::glmer(
      cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial()
    )),
    list(
      pdmp_glm(formula, inflated, salamanders, seed = 1),
      # Only its structure is read, so it need not converge.
      suppressWarnings(
        glmmTMB::glmmTMB(formula, salamanders, glmmTMB::nbinom2(), ~ DOY + (1 | spp))
      )
    )
  )
  traits <- paste0("is_", c(
    "linear", "binomial", "bernoulli", "trial", "count", "negbin", "zero_inflated", "mixed", "logit"
  ))
  questions <- list(
    function(x) insight::model_info(x)[traits], function(x) insight::find_variables(x),
    function(x) lapply(insight::find_formula(x), deparse1), insight::find_random,
    insight::find_random_slopes, insight::find_response, insight::find_offset, insight::n_obs,
    insight::find_terms, function(x) unname(as.matrix(insight::get_response(x))),
    function(x) insight::n_obs(x, disaggregate = TRUE), insight::find_transformation
  )
  for (pair in twins) {
    for (ask in questions) expect_equal(ask(pair[[1]]), ask(pair[[2]]))
    expect_true(insight::model_info(pair[[1]])$is_bayesian)
  }
})

test_that("get_parameters() gives the draws that `effects` and `component` choose", {
  draws <- as.data.frame(zeros)
  expect_equal(insight::get_parameters(zeros), draws)
  expect_equal(insight::get_parameters(zeros, component = "zi"), draws[4:5])
  expect_equal(insight::get_parameters(zeros, parameters = "cover"), draws[3])
  expect_equal(insight::get_parameters(zeros, summary = TRUE)$Estimate, unname(colMeans(draws)))
  expect_equal(marginaleffects::hypotheses(zeros)$estimate, fixef(zeros), ignore_attr = TRUE)
  expect_equal(insight::get_varcov(zeros), cov(draws[1:3]))
  spreads <- insight::get_parameters(slopes, "random_variance")
  expect_equal(spreads[["sd[Subject:Days]"]], sqrt(as.matrix(slopes)[, "Sigma[Subject:Days,Days]"]))
  expect_equal(ncol(insight::get_parameters(slopes, "grouplevel")), 36)
  expect_refusal(insight::get_parameters(slopes, component = "zi"), "finds no parameter")
  expect_refusal(bayestestR::hdi(zeros, dpar = "zi"), "`dpar`")
})

test_that("bayestestR's summaries are those of the draws, with a ROPE on the response's scale", {
  draws <- as.matrix(slopes)[, 1:2]
  described <- bayestestR::describe_posterior(slopes, priors = TRUE)
  expect_central(described, draws, c("Median", "CI_low", "CI_high"))
  expect_equal(described$Rhat, summary(slopes)$rhat[1:2])
  expect_equal(described$Prior_Scale[2], 2.5 * sd(drivers$Reaction) / sd(drivers$Days))
  limit <- sd(drivers$Reaction) / 10
  expect_equal(described$ROPE_high, c(limit, limit))
  inside <- unname(colMeans(abs(draws) < limit))
  expect_equal(bayestestR::rope(slopes, ci = 1)$ROPE_Percentage, inside)
  expect_equal(bayestestR::p_rope(slopes)$p_ROPE, inside)
  expect_equal(bayestestR::p_significance(slopes)$ps, 1 - inside)
  expect_equal(bayestestR::rope(slopes, range = list(Days = c(0, 1)))$ROPE_high, c(limit, 1))
  roots <- pdmp_glm(sqrt(mpg) ~ wt, data = autos, seed = 1)
  expect_equal(bayestestR::rope_range(roots)[2], sd(sqrt(autos$mpg)) / 10)
})

test_that("Bayes factors of parameters use the fit's own prior, and refuse what they cannot do", {
  set.seed(1)
  expect_message(
    found <- bayestestR::bayesfactor_restricted(gaussian_fit, "wt < -3"), "depend on the priors"
  )
  prior <- bayestestR::unupdate(gaussian_fit)
  below <- (as.array(prior)[, , "wt"] < -3) + 0
  exact <- pnorm(-3, 0, 2.5 * sd(autos$mpg) / sd(autos$wt))
  expect_lt(abs(found$p_prior - exact), 4 * posterior::mcse_mean(below))
  expect_equal(found$p_posterior, mean(as.matrix(gaussian_fit)[, "wt"] < -3))
  flat <- pdmp_glm(mpg ~ wt, data = autos, prior = prior_flat(), seed = 1)
  expect_refusal(bayestestR::bayesfactor_parameters(flat), "flat")
  bounded <- pdmp_glm(mpg ~ wt, data = autos, upper = c(wt = 0), seed = 1)
  expect_refusal(bayestestR::si(bounded), "`wt` has a bound")
  expect_refusal(bayestestR::bayesfactor_parameters(prior), "needs a posterior")
})

test_that("tables exponentiate coefficients, and never a standard deviation", {
  fit <- published_fit("binomial")
  draws <- insight::get_parameters(fit, "all")
  expected <- central(draws)
  expected[, 1:4] <- exp(expected[, 1:4])
  table <- parameters::model_parameters(fit, effects = "all", exponentiate = TRUE)
  expect_equal(unname(t(table[c("Median", "CI_low", "CI_high")])), expected)
  shown <- suppressWarnings(modelsummary::modelsummary(
    list(fit), output = "data.frame", statistic = "conf.int", exponentiate = TRUE, gof_map = "nobs"
  ))
  herd <- shown[shown$term == "SD (Intercept herd)", "(1)"]
  expect_equal(herd, c(
    sprintf("%.3f", expected[1, 5]), sprintf("[%.3f, %.3f]", expected[2, 5], expected[3, 5])
  ))
  expect_equal(shown[["(1)"]][c(1, 11)], c(sprintf("%.3f", expected[1, 1]), "56"))
})

test_that("standardised coefficients are those of standardised data", {
  scaled <- as.matrix(gaussian_fit)[, "wt"] * sd(autos$wt) / sd(autos$mpg)
  basic <- parameters::standardize_parameters(gaussian_fit, method = "basic")
  expect_equal(basic$Std_Median[2], median(scaled))
  refit <- parameters::standardize_parameters(gaussian_fit)
  expect_lt(abs(refit$Std_Median[2] - median(scaled)), 6 * posterior::mcse_median(scaled))
  expect_refusal(parameters::standardize_parameters(zeros, method = "basic"), "\"refit\"")
})

test_that("ggpredict() gives the population's curve, and a group's only when asked", {
  draws <- as.matrix(slopes)
  day_9 <- draws[, 1] + 9 * draws[, 2]
  found <- ggeffects::ggpredict(slopes, "Days [9]")
  expect_central(found, day_9)
  expect_equal(round(found$predicted), 346)
  own <- day_9 + draws[, "b[(Intercept) Subject:309]"] + 9 * draws[, "b[Days Subject:309]"]
  expect_central(ggeffects::ggpredict(slopes, c("Days [9]", "Subject [309]"), type = "random"), own)
  expect_equal(ggeffects::ggemmeans(slopes, "Days [9]")$predicted, median(day_9))
  expect_refusal(ggeffects::ggpredict(slopes, "Days", type = "zi_prob"), "`type`")
})

test_that("ggeffects gives each part of a model with excess zeros", {
  draws <- as.matrix(zeros)
  counts <- exp(draws[, 1] + draws[, 3])
  chances <- plogis(draws[, 4])
  predicted <- function(...) {
    ggeffects::predict_response(zeros, "mined [yes]", ...,
      condition = c(cover = 1), verbose = FALSE
    )
  }
  expect_central(predicted(), counts * (1 - chances))
  expect_central(predicted(type = "zero_inflated"), counts * (1 - chances))
  expect_central(predicted(type = "count"), counts)
  expect_central(predicted(type = "zi_prob"), chances)
  expect_equal(predicted(type = "count", margin = "marginalmeans")$predicted, median(counts))
})

test_that("ggpredict() gives categories, and undoes a transformation once", {
  ordinal <- published_fit("ordinal")
  below <- plogis(as.matrix(ordinal)[, c("Low|Medium", "Medium|High")])
  found <- ggeffects::ggpredict(ordinal, "Infl [Low]")
  expect_central(found, cbind(below, 1) - cbind(0, below))
  expect_equal(found$response.level, c("Low", "Medium", "High"))
  logged <- pdmp_glm(log(mpg) ~ wt, data = autos, seed = 1)
  found <- ggeffects::ggpredict(logged, "wt [1]", verbose = FALSE)
  expect_equal(found$predicted, exp(median(rowSums(as.matrix(logged)[, 1:2]))))
  expect_null(insight::find_transformation(update(logged, 2 * log(mpg) ~ .)))
})

test_that("get_predicted() leaves out the groups that its rows lack", {
  grid <- insight::get_datagrid(slopes, "Days = 9")
  found <- as.data.frame(insight::get_predicted(slopes, grid, ci = 0.95), keep_iterations = FALSE)
  draws <- rstantools::posterior_epred(slopes, grid, draws = 4000, re.form = NA)
  expect_equal(unname(unlist(found)), c(mean(draws), sd(draws), central(draws)[2:3]))
  grid$Subject <- "309"
  own <- mean(rstantools::posterior_epred(slopes, grid, draws = 4000))
  expect_equal(as.vector(insight::get_predicted(slopes, grid)), own)
})

test_that("unused columns of the data stay out, unless they are asked for", {
  assign("flagged", transform(autos, flag = hp > 100), globalenv())
  withr::defer(rm("flagged", envir = globalenv()))
  fit <- pdmp_glm(mpg ~ wt, data = flagged, seed = 1)
  expect_named(insight::get_data(fit), c("mpg", "wt"))
  expect_named(insight::get_data(fit, additional_variables = "flag"), c("mpg", "wt", "flag"))
  expect_central(ggeffects::ggpredict(fit, "wt [0]"), as.matrix(fit)[, 1])
  weighted <- update(fit, weights = hp, precision_weights = TRUE)
  expect_refusal(ggeffects::ggpredict(weighted, "wt", interval = "prediction"), "`condition`")
})

test_that("refits use the fit's own rows and family, whatever its call's names now mean", {
  fit <- local({
    rows <- MASS::epil
    family <- poisson()
    times <- rep(1:2, 118)
    pdmp_glm(y ~ lbase + offset(lage) + (1 | subject), family, rows,
      weights = times, subset = period > 1, lower = c(lbase = 0), iter = 500, seed = 1
    )
  })
  null <- insight::null_model(fit)
  expect_named(fixef(null), "(Intercept)")
  for (refit in list(null, suppressWarnings(datawizard::standardize(fit)))) {
    expect_identical(weights(refit), weights(fit))
    expect_identical(family(refit)$family, "poisson")
  }
  listed <- pdmp_glm(list(count ~ cover, zero ~ mined), zero_inflated(poisson()), salamanders)
  expect_named(fixef(datawizard::standardize(listed)), names(fixef(listed)))
})

test_that("any other fit has the summaries of its draws, and says what it lacks", {
  fit <- pdmp_model("model { y ~ dnorm(mu, 1); mu ~ dnorm(0, 1) }", list(y = 2), seed = 1)
  columns <- c("Median", "CI_low", "CI_high")
  expect_central(bayestestR::describe_posterior(fit), as.matrix(fit), columns)
  expect_central(parameters::model_parameters(fit), as.matrix(fit), columns)
  expect_refusal(ggeffects::ggpredict(fit, "mu"), "pdmp_glm")
  expect_refusal(bayestestR::bayesfactor_parameters(fit), "draws of this model's prior")
})

test_that("tables of imputed data have all data sets' draws, and judge convergence within each", {
  shifted <- lapply(c(0, 2), function(shift) transform(autos, wt = wt + shift * (am == 1)))
  fit <- suppressWarnings(pdmp_glm(mpg ~ wt, data = shifted, seed = 1))
  table <- parameters::model_parameters(fit)
  expect_central(table, as.matrix(fit)[, 1:2], c("Median", "CI_low", "CI_high"))
  expect_equal(table$Rhat, summary(fit)$rhat[1:2])
  expect_refusal(parameters::standardize_parameters(fit), "imputed")
})
