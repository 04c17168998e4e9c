#' pdmpsplit: Zig-Zag and Bouncy Particle samplers by splitting schemes
#'
#' A *target* says what to sample, a *sampler* says how to step, and a *fit* holds what came out.
#' Start with [pdmp_glm()] for a regression, or with [pdmp_model()] for any model in the
#' [BUGS language][pdmp_language], such as a file for JAGS. [target_function()] and [pdmp_sample()]
#' draw from a log density that you write in R. Regressions have more pages: [pdmp_families],
#' [pdmp_survival], [pdmp_parameters] and [pdmp_meta_analysis]. The terms of their formulas are in
#' [pdmp_time], [pdmp_areas], [pdmp_gp], [pdmp_smooths], [pdmp_kinship] and [pdmp_covariances].
#' See [pdmp_imputed] for missing values, and [marginal_likelihood()] for Bayes factors.
#'
#' @section Terms:
#' * The *potential* is minus the log density of the target.
#' * A *piecewise deterministic Markov process* (PDMP) moves deterministically between random jumps.
#'   A *splitting scheme* approximates it by simulating its parts in turn: see [zigzag()].
#' * The *Metropolis filter* is the accept-reject step that removes the bias of a scheme. A sampler
#'   is *adjusted* with it, and *unadjusted* without.
#' * The *metric* is the inverse mass matrix, or preconditioner: the covariance that the sampler
#'   takes the target to have.
#' * A *wall* is a boundary of the support, at which the sampler is reflected: see
#'   [target_bounded()]. An *atom* is a point mass at 0: see [target_sticky()].
#' * The *effective sample size* (ESS), or number of effective draws, is the number of independent
#'   draws that would be as precise. See [pdmp_warnings] for the checks that use it.
#'
#' @section Other packages:
#' Methods for these are registered when they load. pdmpsplit itself loads only nlme, whose
#' generics [fixef()], [ranef()] and [VarCorr()] lme4 shares.
#' * posterior: the `as_draws()` family, `summarise_draws()`, `variables()`, counts such as
#'   `ndraws()`, and `rhat()`.
#' * coda: `as.mcmc.list()`, and `as.mcmc()`, which puts the chains end to end.
#' * loo: see [loo.pdmp_fit()] and [kfold.pdmp_glm()].
#' * rstantools: see [posterior_predict.pdmp_glm()], [posterior_predict.pdmp_model()] and
#'   [posterior_interval.pdmp_fit()].
#' * bayesplot: the `mcmc_*()` plots, `rhat()`, `neff_ratio()` and [pp_check.pdmp_glm()].
#' * generics and broom: see [tidy.pdmp_fit()].
#' * emmeans, marginaleffects and tidybayes: see [pdmp_extensions].
#' * easystats, ggeffects, modelsummary, DHARMa, bridgesampling, priorsense and projpred: see
#'   [pdmp_reporting].
#' * rstanarm: see [pdmp_rstanarm] for how to run its scripts.
#'
#' @section Options:
#' * `mc.cores`: the number of threads for fits, summaries, predictions and cross-validation. The
#'   default is 1. Results do not depend on it.
#' * `pdmpsplit.max_bytes`: the most memory that the draws of one fit, one design matrix or one
#'   matrix of predictions may take. The default is `4e9`. See [pdmp_limits].
#' * `pdmpsplit.max_nodes`: the most elements that a model of [pdmp_model()] may have. The default
#'   is `5e6`.
#' * `pdmpsplit.backend`: the vector instructions to use, one of [pdmp_backends()]. The default is
#'   the fastest. A seed gives the same draws only with the same back end, kind of processor and
#'   build of the package.
#'
#' @section Conditions:
#' Errors have class `pdmpsplit_error` and warnings class `pdmpsplit_warning`. An error in a
#' function that you supply reaches you unchanged. A method names any argument that it does not use,
#' in an error or a warning, unless its package passes its own settings to every method.
#'
#' @references
#' These pages call this "the paper":
#'
#' Bertazzi, A., Dobson, P. and Monmarché, P. (2025). Piecewise deterministic sampling with
#' splitting schemes. *Journal of Machine Learning Research* 26.
#' @useDynLib pdmpsplit, .registration = TRUE, .fixes = "C_"
#' @keywords internal
"_PACKAGE"

# Of saved targets and fits. R/migrate.R says when it must rise.
format_version <- 2L

`%||%` <- function(value, default) if (is.null(value)) default else value

seconds_now <- function() unclass(Sys.time())

clamp <- function(value, lower, upper) pmin.int(pmax.int(value, lower), upper)

deep_copy <- function(object) unserialize(serialize(object, NULL, xdr = FALSE))
