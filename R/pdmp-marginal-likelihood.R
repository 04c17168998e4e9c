#' The marginal likelihood of a model
#'
#' The *marginal likelihood* is the density of the data, averaged over the prior. The ratio of two
#' models' marginal likelihoods for the same data is their *Bayes factor*. `marginal_likelihood()`
#' estimates its logarithm by bridge sampling (Meng and Wong, 1996), with a standard error.
#'
#' @section Priors:
#' Unlike a posterior, a marginal likelihood depends on the priors however many data there are: a
#' prior that is ten times too wide costs a factor of about ten. So choose those of the parameters
#' in which the models differ. A message names any that have the defaults of [pdmp_glm()]. A flat
#' prior is an error, unless it is that of a slope between two bounds. A prior that bounds cut off
#' is rescaled to have mass 1 within them.
#'
#' @section Which fits:
#' * A regression may have any family, terms and priors. Compare only models of the same rows and
#'   the same response: `log(y)` is another response than `y`, and [lognormal_family()] is not.
#' * A model in the BUGS language may have anything but `dflat()`, and `car.normal()` on a map of
#'   several parts. All its observed nodes count as data. So do those of the zeros trick, with the
#'   constant that it adds, and of a constraint that is written as an observation.
#' * Any other target must be made with `normalised = TRUE`, by which you declare that its density
#'   has every constant. The result is then the integral of that density within any walls, with that
#'   of any atoms.
#'
#' @section Method:
#' The chains take some more steps, in the coordinates that the sampler moves in, so the fit need
#' have stored no draws. The first third of those steps gives a normal approximation, and the rest
#' are compared with draws from it. The standard error allows for their autocorrelation
#' (Frühwirth-Schnatter, 2004). If the fit's sampler has no Metropolis filter, new chains are warmed
#' up with one. After subsampling, their passes over all rows take far longer than the fit did.
#'
#' There is a warning if the standard error is above 0.1 or the chains mix poorly, and if the fit
#' itself had one. Above 0.5 the estimate is also biased, and it is an error. That happens where
#' the posteriors of many parameters are far from normal, as of 200 Gamma rates with one count each.
#'
#' Modes that no chain visits are left out, as are the other labellings of a mixture. Under
#' [prior_spike_slab()] the estimate rests on the most probable set of variables, and is imprecise
#' if that is seldom visited.
#'
#' @section Other packages:
#' `bridge_sampler()`, `bayes_factor()` and `post_prob()` of bridgesampling take fits, as do
#' `bayesfactor_models()` and `weighted_posteriors()` of bayestestR. They refuse regressions that
#' differ in the names or the outcomes of their rows, or in their imputations. They also refuse to
#' set a probability against a density, as of a Poisson against a Gaussian model, since the ratio
#' would depend on the units. See [pdmp_reporting].
#'
#' @param fit A fit.
#' @param max_se The standard error to reach, in up to a hundred times as many steps as the fit
#'   took. With `NULL` the aim is 0.01, in at most about as many steps as the fit took.
#' @param seed A whole number, which leaves R's own random stream as it was. With `NULL`, the result
#'   follows [set.seed()].
#' @param cores The number of threads for the chains.
#' @return A list of class `pdmp_marginal_likelihood`, with the log marginal likelihood as
#'   `estimate` and its standard error as `se`. For [imputed data][pdmp_imputed], each has a number
#'   for each data set.
#' @references
#' Frühwirth-Schnatter, S. (2004). Estimating marginal likelihoods for mixture and Markov switching
#' models using bridge sampling techniques. *The Econometrics Journal* 7, 143-167.
#'
#' Meng, X.-L. and Wong, W. H. (1996). Simulating ratios of normalizing constants via a simple
#' identity: a theoretical exploration. *Statistica Sinica* 6, 831-860.
#' @examples
#' evidence <- function(formula) {
#'   fit <- pdmp_glm(formula,
#'     data = mtcars, prior = prior_normal(0, 5), prior_intercept = prior_normal(20, 10),
#'     prior_aux = prior_exponential(0.2), seed = 1
#'   )
#'   marginal_likelihood(fit, seed = 1)
#' }
#' small <- evidence(mpg ~ wt)
#' small
#'
#' # The Bayes factor for adding `qsec`
#' exp(evidence(mpg ~ wt + qsec)$estimate - small$estimate)
#' @export
marginal_likelihood <- function(fit, max_se = NULL, seed = NULL, cores = getOption("mc.cores", 1)) {
  fit <- check_fit(fit)
  if (!is.null(max_se)) max_se <- check_positive(max_se, "max_se")
  cores <- check_count(cores, "cores")
  if (target_trait(fit$target, "prior_only")) refuse_prior_only("A marginal likelihood")
  local_seed(seed)
  parts <- lapply(separate_fits(fit), log_evidence, max_se, cores)
  part <- function(name) unlist(lapply(parts, `[[`, name))
  for (note in unique(part("note"))) inform(note)
  result <- list(estimate = part("estimate"), se = part("se"), problems = unique(part("doubts")))
  if (is_regression_fit(fit)) result$data <- scored_data(fit)
  for (problem in result$problems) warn(problem)
  structure(result, class = "pdmp_marginal_likelihood")
}

usual_evidence_error <- 0.01
most_evidence_error <- 0.1
# Only a few draws then lie where both laws have mass, and the true error may be ten times this.
useless_evidence_error <- 0.5

log_evidence <- function(fit, max_se, cores) {
  constant <- log_constant(fit$target, fit)
  most_steps <- (fit$warmup + steps_taken(fit$state)) * if (is.null(max_se)) 1 else 100
  integral <- function(run) target_integral(run, max_se, most_steps, cores)
  found <- integral(if (fit$sampler$adjust) fit else warmed_up(fit$target, cores))
  found$estimate <- found$estimate + constant$value
  if (!is.null(constant$prior)) {
    prior <- warmed_up(constant$prior, cores)
    mass <- integral(prior)
    found$estimate <- found$estimate - mass$estimate - log_constant(prior$target, prior)$value
    found$se <- sqrt(found$se^2 + mass$se^2)
    found$doubts <- c(found$doubts, mass$doubts)
  }
  approximation <- target_trait(fit$target, "approximation")
  found$doubts <- c(
    if (length(fit$problems) > 0) {
      "Do not trust the marginal likelihood, since the fit has warnings. print() shows them."
    },
    if (!is.null(approximation)) paste0("The marginal likelihood rests on ", approximation, "."),
    constant$doubts, found$doubts
  )
  c(found, constant["note"])
}

# Chains of the default sampler, whose mixing the bridge itself then judges.
warmed_up <- function(target, cores) {
  suppressMessages(suppressWarnings(
    pdmp_sample(target, iter = fewest_rows, keep = FALSE, cores = cores, progress = FALSE)
  ))
}

# Of exp(-potential), with any `doubts`.
target_integral <- function(fit, max_se, most_steps, cores) {
  found <- bridge_integral(fit, max_se %||% usual_evidence_error, most_steps, cores)
  if (found$se > useless_evidence_error) {
    abort(
      "The posterior is too far from its normal approximation for bridge sampling: the draws of ",
      "the two hardly overlap. Integrate latent variables out of the model",
      if (is.null(max_se)) ", or give `max_se` for a longer run", "."
    )
  }
  c(found, list(doubts = doubt_of_precision(found, max_se)))
}

doubt_of_precision <- function(found, max_se) {
  mixes <- found$ess >= fewest_bridge_draws && !isTRUE(found$rhat > mixed_rhat)
  if (!mixes || found$se > most_evidence_error) {
    paste(
      "The marginal likelihood is imprecise, and its standard error may be too small.",
      if (is.null(max_se)) "Give `max_se` for a longer run." else "Simplify the model."
    )
  } else if (found$se > (max_se %||% Inf)) {
    "The standard error is still above `max_se`, after a hundred times the fit's steps."
  }
}

#' @export
print.pdmp_marginal_likelihood <- function(x, digits = 3, ...) {
  warn_of_unused_in_print(dot_names(...))
  shown <- function(values) formatC(values, digits, format = "f")
  if (length(x$estimate) == 1) {
    error <- paste0("(standard error ", shown(x$se), ")\n")
    cat("Log marginal likelihood:", shown(x$estimate), error)
  } else {
    cat("Log marginal likelihood of each completed data set:\n")
    print(data.frame(estimate = shown(x$estimate), se = shown(x$se)))
  }
  for (problem in x$problems) cat(strwrap(paste("Warning:", problem)), sep = "\n")
  invisible(x)
}
