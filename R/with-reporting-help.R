#' Tables, figures and checks from other packages
#'
#' The packages below take a fit from [pdmp_glm()], and give what they give for the same model from
#' rstanarm or brms. Estimates are posterior medians, and intervals are credible ones.
#' `vignette("from-fit-to-paper")` uses them in one analysis. For emmeans, marginaleffects and
#' tidybayes, see [pdmp_extensions].
#'
#' @section What works:
#' The functions in the last column fail, mostly because they accept only a fixed list of classes or
#' need a maximum of the likelihood. A function that does not suit a model is an error too, such as
#' `r2()` for censored times.
#'
#' \tabular{lll}{
#' **Package** \tab **Works** \tab **Fails** \cr
#' insight \tab `model_info()`, and the `find_*()` and `get_*()` functions of formulas, data,
#'   parameters, priors, predictions and variances \tab `get_statistic()`, `get_dispersion()`,
#'   `get_mixed_info()`, `get_simulated()`. `is_model()` is `FALSE`. \cr
#' bayestestR \tab `describe_posterior()` and its parts, `rope()`, `equivalence_test()`, `sexit()`,
#'   `describe_prior()`, `check_prior()`, `si()`, the `bayesfactor_*()` functions,
#'   `weighted_posteriors()` \tab `mediation()`, `sensitivity_to_prior()`, `model_to_priors()`,
#'   `diagnostic_draws()` \cr
#' parameters \tab `model_parameters()`, `standardize_parameters()`, `random_parameters()` \tab
#'   `compare_parameters()`, `select_parameters()`, `p_function()`, and those that bootstrap or
#'   simulate estimates \cr
#' modelsummary \tab `modelsummary()`, `modelplot()`, `get_estimates()`, `get_gof()` \tab Another
#'   `vcov` \cr
#' ggeffects \tab `predict_response()`, `ggpredict()`, `ggemmeans()`, `ggaverage()` \tab
#'   `test_predictions()`. `ggeffect()` prints an error and gives `NULL`. \cr
#' modelbased \tab `estimate_means()`, `estimate_contrasts()`, `estimate_slopes()`,
#'   `estimate_relation()`, `estimate_grouplevel()` \tab \cr
#' [performance][pdmp_performance] \tab `r2()`, `icc()`, `model_performance()`, `check_model()` and
#'   most other `check_*()` functions \tab `compare_performance()`, the `test_*()` functions,
#'   `check_priors()`, `performance_roc()`, `performance_hosmer()`, AIC, and the R-squared of
#'   McFadden, Nagelkerke or Cox and Snell \cr
#' [DHARMa][pdmp_residuals] \tab `simulateResiduals()`, and the plots and tests of its result \tab
#'   `refit = TRUE`, the Pearson test \cr
#' [bridgesampling][marginal_likelihood] \tab `bridge_sampler()`, `bayes_factor()`, `post_prob()`
#'   \tab `method = "warp3"` \cr
#' [priorsense][pdmp_sensitivity] \tab `powerscale_sensitivity()`, and the other `powerscale*()`
#'   functions \tab Spike-and-slab priors, imputed data \cr
#' [projpred][pdmp_projection] \tab `varsel()`, `cv_varsel()`, `project()` \tab Smooths, structured
#'   terms, `poly()`, imputed data \cr
#' }
#'
#' A fit from [pdmp_model()] or [pdmp_sample()] has no formula. It works with the summaries of draws
#' in bayestestR, parameters and modelsummary, and with bridgesampling and priorsense.
#'
#' @section Choosing parameters:
#' `effects` is `"fixed"` by default. `"all"` adds the standard deviations and correlations of group
#' terms, and `"full"` adds each level's effects too. `component` is `"location"` by default, which
#' has the coefficients of the mean and of any excess zeros. `"conditional"`, `"zi"` or a name such
#' as `"sigma"` picks one part, and `"all"` takes every part.
#'
#' `insight::get_parameters()` gives their draws, as for any Bayesian model. For a table with the
#' columns `Parameter` and `Estimate`, give it `summary = TRUE`.
#'
#' Group terms are reported by standard deviations and correlations, as for brms, where rstanarm has
#' variances. `exponentiate = TRUE` leaves those, and `sigma`, as they are.
#'
#' @section Bayes factors of parameters:
#' `bayesfactor_parameters()` and `si()` compare the draws of the posterior with those of the fit's
#' own prior, which they sample. A flat prior is an error, and so is a parameter whose prior has a
#' bound, a spike or a pole. Compare two fits by [marginal_likelihood()] in that case.
#'
#' @section Predictions:
#' `ggpredict()` gives the population's curve, where all group effects are 0. As for rstanarm, its
#' print-out still names a first level under "Adjusted for", which has no part in the result. For a
#' group's own curve, name the group in `terms` and give `type = "random"`.
#'
#' With excess zeros, `type = "zero_inflated"` gives the mean of the response under every margin.
#' That is also the default of `ggpredict()`, as for brms, but `ggemmeans()` leaves the zeros out
#' and `ggaverage()` has no default. In `ggpredict()`, `"count"` leaves the zeros out and
#' `"zi_prob"` gives their probability.
#'
#' For [cox_family()], `ggpredict()` needs `type = "survival"` and one of the `times`. `ggemmeans()`
#' gives relative hazards, and `ggaverage()` mean times.
#'
#' @seealso [simulate.pdmp_glm()], [pdmp_imputed]
#' @examplesIf requireNamespace("parameters", quietly = TRUE)
#' fit <- pdmp_glm(weight ~ Time + (Time | Chick), data = ChickWeight, seed = 1)
#' parameters::model_parameters(fit, effects = "all")
#' @name pdmp_reporting
NULL
