#' Running a script that was written for rstanarm
#'
#' Change `stan_glm()`, `stan_glmer()` or `stan_lmer()` to [pdmp_glm()]. Keep `library(rstanarm)`,
#' or attach rstantools, loo and bayesplot in its place, for the generics that the script calls.
#'
#' @section What carries over:
#' * The priors `normal()`, `student_t()`, `cauchy()`, `exponential()` and `decov()`, with their
#'   meaning in rstanarm, and the family `neg_binomial_2`. Within a call of `pdmp_glm()` they work
#'   without rstanarm too.
#' * The arguments `prior_aux`, `prior_PD` (our `prior_only`), `prior_covariance` (our
#'   `prior_groups`), `chains`, `cores`, `seed` and `thin`. `refresh = 0` hides the progress bar.
#' * [posterior_predict()][posterior_predict.pdmp_glm] and its kin, [loo()][loo.pdmp_fit],
#'   [kfold()][kfold.pdmp_glm], [loo_predict()][loo_predict.pdmp_glm],
#'   [bayes_R2()][bayes_R2.pdmp_glm], [prior_summary()][prior_summary.pdmp_glm],
#'   [pp_check()][pp_check.pdmp_glm], [ranef()], `se()`, `ngrps()`, and the packages of
#'   [pdmp_extensions].
#'
#' Settings that only Stan needs, such as `adapt_delta` and `QR`, are ignored with one message.
#'
#' @section What differs:
#' | Topic | rstanarm 2.32 | pdmpsplit |
#' |---|---|---|
#' | Second argument | In `stan_glmer()` it is `data`. | It is always `family`. |
#' | `iter` | It includes the warm-up. The default gives 4,000 draws. | It follows the warm-up. The default gives 20,000 draws, which are less independent. |
#' | A prior of `NULL` | It is flat. | It is the default, or for `prior` an error. Use [prior_flat()]. |
#' | Probit link | Every prior is 1.596 times wider than given. | So are rstanarm's priors. Ours are 1.6 times wider only with `autoscale = TRUE`. |
#' | `QR = TRUE` | The prior applies to rotated coefficients. | It always applies to the coefficients themselves. |
#' | `location` in `prior_aux` | It moves the lower limit. | It must be 0. |
#' | Gaussian `weights` | They do not give the posterior of repeated rows. | They do, unless `precision_weights = TRUE`. |
#' | Three or more correlated effects | The prior of the correlations is not the documented LKJ. | It is LKJ. |
#' | Group effects of Gamma and negative binomial models | Their prior scale is multiplied by the family's own parameter. | It is not. |
#' | New levels in a prediction | They share one effect. | Each has its own. |
#' | `coef()`, `fixef()`, `ranef()`, `sigma()`, `se()`, `tidy()` | They give medians and scaled median absolute deviations. | They give means and standard deviations. |
#' | `fitted()`, `residuals()` | They are at the median coefficients. | They are at the posterior mean of the expected response. |
#' | `draws` in a prediction | They are a random sample. | They are evenly spaced. |
#' | `summary()` | It is a matrix, with `mean_PPD` and the log posterior. | It is a data frame, without those. |
#' | `plot()` | It gives a ggplot of intervals. | It draws traces and densities. Types that only bayesplot has, such as `"areas"`, give a ggplot. |
#' | Fields such as `fit$coefficients` | They exist. | Use `coef()` and the other functions. |
#' | `algorithm`, `stan_glm.nb()`, `launch_shinystan()`, `posterior_vs_prior()` | They exist. | Use the default, `family = neg_binomial_2`, bayesplot and `prior_only = TRUE`. |
#'
#' @examples
#' pdmp_glm(mpg ~ wt, data = mtcars, prior = normal(0, 5), prior_aux = cauchy(0, 2), refresh = 0)
#' @name pdmp_rstanarm
NULL

# rstanarm's names for arguments of pdmp_glm().
renamed_arguments <- c(prior_PD = "prior_only", prior_covariance = "prior_groups")

unneeded_arguments <- c(
  "adapt_delta", "algorithm", "control", "init_r", "mean_PPD", "model", "open_progress", "QR",
  "save_warmup", "show_messages", "sparse", "verbose", "x", "y"
)

# Takes rstanarm's arguments from the dots in the `frame` of a call of pdmp_glm(). Returns the code
# that passes the others on to pdmp_sample(), without evaluating them.
sampling_arguments <- function(frame, caller) {
  codes <- as.list(eval(quote(substitute(list(...))), frame))[-1]
  names <- names(codes) %||% character(length(codes))
  dots <- stats::setNames(lapply(sprintf("..%d", seq_along(codes)), as.name), names)
  value <- function(name) with_stand_ins(codes[[name]], eval(dots[[name]], frame), caller)
  for (name in intersect(names, names(renamed_arguments))) {
    own <- renamed_arguments[[name]]
    if (is_given(frame, own)) abort("Give `", own, "` or `", name, "`, not both.")
    assign(own, value(name), frame)
  }
  unneeded <- intersect(names, unneeded_arguments)
  if (length(unneeded) > 0) {
    inform(
      "pdmp_glm() has no need of these settings of rstanarm, and ignored them: ",
      toString(paste0("`", unneeded, "`")), "."
    )
  }
  if ("refresh" %in% names && !"progress" %in% names && isTRUE(value("refresh") <= 0)) {
    dots$progress <- FALSE
  }
  dots <- dots[!names(dots) %in% c(names(renamed_arguments), unneeded, "refresh")]
  check_sampling_arguments(names(dots))
  dots
}

check_sampling_arguments <- function(given) {
  known <- names(formals(pdmp_sample))[-1]
  unknown <- given[nzchar(given) & is.na(pmatch(given, known))]
  if (length(unknown) > 0) {
    abort("Neither pdmp_glm() nor pdmp_sample() has the argument ", quote_names(unknown), ".")
  }
}

# A list of arguments as a fit records them, under our names and without those that do nothing.
own_arguments <- function(arguments) {
  renamed <- which(names(arguments) %in% names(renamed_arguments))
  names(arguments)[renamed] <- renamed_arguments[names(arguments)[renamed]]
  arguments[!seq_along(arguments) %in% which(names(arguments) %in% unneeded_arguments)]
}
