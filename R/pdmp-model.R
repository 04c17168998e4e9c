#' Fit a model in the BUGS language
#'
#' Write a model as a few statements about its variables, or bring a file that was written for JAGS
#' (Plummer, 2003) or WinBUGS (Lunn et al., 2000). Nothing is compiled, and neither program is
#' needed. The package works out the gradient, the changes of variable and the starting values, and
#' allows discrete unknowns. `pdmp_model()` fits the model. `target_model()` only reads it, for
#' `print()`, `plot()` or [pdmp_sample()].
#'
#' [pdmp_language] lists the distributions and functions, and what is refused. For worked examples,
#' see `vignette("your-own-model")` and `vignette("coming-from-jags")`.
#'
#' @section Standard deviation or precision:
#' `dnorm(0, 4)` has a standard deviation of 4 in R, and a precision (one over the variance) of 4 in
#' BUGS. A file, a string or a function always means what it means in JAGS. In braces, such an
#' unnamed argument is an error that shows both spellings, unless you give `dialect`. Named
#' arguments, as in `dnorm(0, sd = 4)`, are safe everywhere. `print()` of the target shows how each
#' statement was read.
#'
#' @section What becomes of each unknown:
#' A *node* is one element of a variable, or one vector with a joint distribution. It is *observed*
#' if it has a distribution and a value in `data`, and *unknown* if that value is absent or `NA`.
#' `print()` counts the unknowns of each kind.
#' * *Continuous* ones are moved by the sampler, on scales that have no bounds.
#' * Discrete ones with finitely many values are *summed out* of the density, where they have at
#'   most 2,048 values and the tables of the sum have at most 4,096 entries. That covers the labels
#'   of a mixture, chains of hidden states and a change point. For each stored draw, they are then
#'   drawn from their conditional distribution.
#' * Other discrete ones, such as unbounded counts, are *moved* by Metropolis steps between those of
#'   the sampler. They usually mix more slowly. So is a continuous unknown that acts only through
#'   steps, as in `round(n)` or `step(t - change)`.
#' * An indicator that switches a coefficient on, or sets the scale of its prior, is moved together
#'   with the coefficients, if there are at most 100 such. So is a continuous change point.
#' * A value that `dinterval` *censors* is integrated out, and then drawn within its limits.
#' * A node with no observed descendant, such as a missing response or a forecast, cannot affect the
#'   others. It is *simulated* for each stored draw.
#'
#' @section The run:
#' Before warm-up, a variational search finds the centre of the posterior. It fits a change of
#' coordinates that standardises the effects given their hyperparameters, so a hierarchy may be
#' written in its natural, centred form. A poor fit costs speed, and never exactness.
#'
#' Where a model may have several modes, the search starts from several points, and hops from the
#' best. Each mode of some weight gets chains of its own, which try to jump between modes, and R-hat
#' shows if they fail. Of modes that are equally high, as when the labels of a mixture are swapped,
#' one is kept, and a note says so. It is the one that the first chain's `init` leads to, if that
#' has values of continuous unknowns. Where discrete unknowns are moved, the search is less
#' thorough, and with `init` it starts nowhere else. No check can see a mode that it missed.
#'
#' Unless you give `iter`, the run lengthens itself until every stored variable has an effective
#' sample size of 400, or `min_ess`. That leaves out long derived arrays if all unknowns are stored,
#' and variables that have one value in 98% of the draws. With many variables it stores only some of
#' its steps. It warns if the draws should not be trusted: see [pdmp_warnings].
#'
#' @section Starting values:
#' These are seldom needed. `init` is as JAGS's `inits`: a named list, a list of one such for each
#' chain, or a function that returns one and may take the chain's number. Values are on the
#' variables' own scales and have their full shapes. Any variable may be left out, and any element
#' may be `NA`. They start the search for the centre, as well as the chains. `.RNG.name` and
#' `.RNG.seed` are ignored: use `seed`.
#'
#' @section What is stored:
#' By default, every unknown is stored, and so are variables defined by `<-`, from the smallest up
#' to 500 elements in all. `monitor` replaces that choice. The log-likelihood and predictions need
#' the unknowns on which the observed nodes depend.
#'
#' `print()`, `plot()`, `coef()`, `vcov()`, `confint()` and `tidy()` of a fit show the top-level
#' variables: scalars, short derived vectors, and unknowns with fixed priors. `summary()` and
#' `as.matrix()` have all that were stored.
#'
#' @section Limits:
#' * Walls and atoms ([target_bounded()], [target_sticky()]), subsampling and a given `metric` are
#'   refused. Write bounds with `T(, )`, and select variables with `dbern` indicators.
#' * A sampler without the Metropolis filter is refused where the density has steps, as it has when
#'   a continuous unknown passes through `step()`.
#' * Where JAGS would stop in mid-run, at parameters that are not valid or at an index out of range
#'   that follows from a moved or continuous unknown, the density counts as 0.
#' * An unknown count is at most 10^12.
#' * Four chains share each vector instruction, so `cores` speeds up only runs with more chains.
#' * [log_density()] takes the unconstrained coordinates, which `target$unconstrained` names. It
#'   includes their Jacobian and all constants. It is refused if discrete unknowns are moved.
#' * The option `pdmpsplit.max_nodes` bounds the size of a model: see [pdmp_limits].
#'
#' @param code The model: R code in braces, the path of a file, its text, a connection, or a
#'   function whose body is the model, as for R2jags. It is parsed, and never run by R. To keep code
#'   in braces in a variable, use [quote()].
#' @param data A named list, a data frame or an environment, with numbers, logicals, factors (which
#'   give their codes) and arrays. A message names any element that the model does not use. Nothing
#'   is looked up elsewhere.
#' @param ... For `pdmp_model()`, arguments of [pdmp_sample()], such as `init`, `seed`, `chains`,
#'   `cores`, `iter` and `min_ess`. For `plot()`, graphical parameters.
#' @param monitor What to store: names of variables, parts such as `"b[1,2]"` or `"b[2:3, ]"`, and
#'   `"deviance"`, which is minus twice the log-likelihood given all unknowns.
#' @param dialect How to read unnamed arguments of distributions in braces: `"r"` or `"bugs"`. With
#'   `NULL`, those that the two read differently are errors.
#' @param prior_only Whether to draw from the prior. That drops the likelihood of every observed
#'   node, also where it serves as a prior or a constraint, as in the zeros trick or `dinterval`.
#' @param x A target from `target_model()`, or the `target` of a fit.
#' @param constants Whether the graph also shows data that have no distribution.
#' @param legend,main Whether to draw a key, and a title.
#' @return `pdmp_model()` gives a fit of class `pdmp_model`: see [pdmp_fit], and
#'   [posterior_predict.pdmp_model()] for predictions, checks and the log-likelihood. Its draws are
#'   named as in JAGS, such as `b[1,2]`.
#'
#'   `target_model()` gives a target. `plot()` draws its graph, with a shape for each variable, an
#'   arrow from each parent, and a box for each loop.
#' @seealso [pdmp_language], [loo.pdmp_fit()], [pdmp_continue()], and [pdmp_glm()], which is faster
#'   for a model that a formula can express.
#' @references
#' Lunn, D. J., Thomas, A., Best, N. and Spiegelhalter, D. (2000). WinBUGS - a Bayesian modelling
#' framework: concepts, structure, and extensibility. *Statistics and Computing* 10, 325-337.
#'
#' Plummer, M. (2003). JAGS: a program for analysis of Bayesian graphical models using Gibbs
#' sampling. *Proceedings of the 3rd International Workshop on Distributed Statistical Computing*.
#' @examples
#' schools <- list(y = c(28, 8, -3, 7, -1, 1, 18, 12), se = c(15, 10, 16, 11, 9, 11, 10, 18))
#' fit <- pdmp_model({
#'   for (j in 1:8) {
#'     theta[j] ~ dnorm(mu, sd = tau)
#'     y[j] ~ dnorm(theta[j], sd = se[j])
#'   }
#'   mu ~ dnorm(0, sd = 5)
#'   tau ~ dexp(0.2)
#' }, schools, seed = 1)
#' fit
#' summary(fit, pars = "theta")
#' plot(fit$target)
#'
#' # JAGS's text, with a discrete unknown: the last year before the flow of the Nile fell
#' nile <- target_model("model {
#'   for (t in 1:100) { flow[t] ~ dnorm(level[1 + (t > last)], tau) }
#'   for (k in 1:2) { level[k] ~ dnorm(1000, 1.0E-6) }
#'   tau ~ dgamma(0.001, 0.001)
#'   last ~ dcat(rep(1, 99))
#'   year <- 1870 + last
#' }", list(flow = Nile))
#' nile
#' pdmp_sample(nile, seed = 1)
#' @export
pdmp_model <- function(code, data = list(), ..., monitor = NULL, dialect = NULL,
                       prior_only = FALSE) {
  check_sampling_names(dot_names(...))
  if (missing(code)) abort("`code` is missing: give a model, as a file, a string or in braces.")
  target <- model_target(model_code(substitute(code), code), data, monitor, dialect, prior_only)
  pdmp_sample(target, ...)
}

#' @rdname pdmp_model
#' @export
target_model <- function(code, data = list(), monitor = NULL, dialect = NULL, prior_only = FALSE) {
  if (missing(code)) abort("`code` is missing: give a model, as a file, a string or in braces.")
  model_target(model_code(substitute(code), code), data, monitor, dialect, prior_only)
}

# Our names for the arguments of rjags, R2jags and jagsUI.
jags_arguments <- c(
  file = "code", model.file = "code", inits = "init", variable.names = "monitor",
  parameters.to.save = "monitor", n.chains = "chains", n.iter = "iter", n.adapt = "warmup",
  n.burnin = "warmup", n.thin = "thin", parallel = "cores", n.cores = "cores", jags.seed = "seed"
)

check_sampling_names <- function(given) {
  known <- names(formals(pdmp_sample))[-1]
  unknown <- given[nzchar(given) & is.na(pmatch(given, known, duplicates.ok = TRUE))]
  if (length(unknown) > 0) {
    ours <- jags_arguments[intersect(unknown, names(jags_arguments))]
    abort(
      "Unknown argument: ", quote_arguments(unknown), ".",
      paste(sprintf(" For `%s`, use `%s`.", names(ours), ours), collapse = "")
    )
  }
}
