#' Running a script that was written for rstanarm
#'
#' Change `stan_glm()`, `stan_glmer()` or `stan_lmer()` to [pdmp_glm()]. Keep `library(rstanarm)`,
#' or attach rstantools, loo and bayesplot in its place, for the generics that the script calls.
#'
#' @section What carries over:
#' * The priors `normal()`, `student_t()`, `cauchy()`, `laplace()`, `hs()`, `exponential()` and
#'   `decov()`, with their meaning in rstanarm, and the family `neg_binomial_2`. Within a call of
#'   `pdmp_glm()` they work without rstanarm too.
#' * The arguments `prior_aux`, `prior_PD` (our `prior_only`), `prior_covariance` (our
#'   `prior_groups`), `chains`, `cores`, `seed` and `thin`. `refresh = 0` hides the progress bar.
#' * [posterior_predict()][posterior_predict.pdmp_glm] and related functions, [loo()][loo.pdmp_fit],
#'   [kfold()][kfold.pdmp_glm], [loo_predict()][loo_predict.pdmp_glm],
#'   [bayes_R2()][bayes_R2.pdmp_glm], [prior_summary()][prior_summary.pdmp_glm],
#'   [pp_check()][pp_check.pdmp_glm], [ranef()], `se()`, `ngrps()`, and the packages of
#'   [pdmp_extensions].
#'
#' Settings that only Stan needs, such as `adapt_delta` and `QR`, are ignored with one message.
#' Two of them, `QR` and `sparse`, change what a prior means in rstanarm. The message says so, or a
#' warning if you gave that prior.
#'
#' @section What differs:
#' | Topic | rstanarm 2.32 | pdmpsplit |
#' |---|---|---|
#' | Second argument | `data` in `stan_glmer()` | Always `family` |
#' | `iter` | Includes the warm-up | Follows the warm-up |
#' | `init` | Also `0` or `"random"` | Points, or left out |
#' | Draws by default | 4,000 | 20,000, less independent |
#' | `prior = NULL` | Flat | An error: use [prior_flat()] |
#' | Other priors of `NULL` | Flat | The default |
#' | Prior with `QR = TRUE` | On rotated coefficients | On the coefficients |
#' | `prior_intercept` with `sparse = TRUE` | At predictors of 0 | At centred predictors |
#' | `location` in `prior_aux` | Moves the lower limit | Must be 0 |
#' | Gaussian `weights` | Unlike repeated rows | Repeated rows, or precisions |
#' | Correlations of 3 or more effects | Not the documented LKJ | LKJ |
#' | Gamma, negative binomial groups | Scaled by the family's parameter | Not scaled |
#' | Name of the finest factor of `a/b/c` | As the installed lme4 has it | Always `c:(b:a)` |
#' | New levels in a prediction | Share one effect | Each has its own |
#' | `coef()`, `sigma()` and so on | Medians | Means |
#' | `se()`, `tidy()` | Median absolute deviations | Standard deviations |
#' | `fitted()`, `residuals()` | At the median coefficients | At the mean response |
#' | `draws` in a prediction | A random sample | Evenly spaced |
#' | `summary()` | A matrix, with `mean_PPD` | A data frame, without it |
#' | `plot()` with no type | Intervals | Traces and densities |
#' | `fit$coefficients` and so on | Present | Use `coef()` and so on |
#' | `stan_glm.nb()` | Present | Use `family = neg_binomial_2` |
#' | `stan_polr()`, `stan_betareg()` | Present | Use [pdmp_families], whose priors differ |
#' | `stan_gamm4()` | Present | Write [smooths][pdmp_smooths] and group terms in `formula` |
#' | `posterior_vs_prior()` | Present | Use `prior_only = TRUE` |
#' | `launch_shinystan()` | Present | Use bayesplot |
#' | Variational `algorithm` | Present | Ignored |
#'
#' With the probit link, rstanarm makes every prior 1.596 times wider than it is given, and so do we
#' with rstanarm's priors. Our own priors are 1.6 times wider only with `autoscale = TRUE`.
#'
#' @examples
#' pdmp_glm(mpg ~ wt, data = mtcars, prior = normal(0, 5), prior_aux = cauchy(0, 2), refresh = 0)
#' @name pdmp_rstanarm
NULL

# rstanarm's names for arguments of pdmp_glm().
renamed_arguments <- c(prior_PD = "prior_only", prior_covariance = "prior_groups")

unneeded_arguments <- c(
  "adapt_delta", "algorithm", "control", "diagnostic_file", "init_r", "mean_PPD", "model",
  "open_progress", "QR", "save_warmup", "show_messages", "sparse", "verbose", "x", "y"
)

# Takes rstanarm's arguments from the dots in the `frame` of a call of pdmp_glm(). Returns the code
# that passes the others on to pdmp_sample(), without evaluating them.
sampling_arguments <- function(frame, caller) {
  codes <- as.list(eval(quote(substitute(list(...))), frame))[-1]
  names <- names(codes) %||% character(length(codes))
  dots <- stats::setNames(lapply(sprintf("..%d", seq_along(codes)), as.name), names)
  value <- function(name) with_rstanarm_functions(codes[[name]], eval(dots[[name]], frame), caller)
  for (name in intersect(names, names(renamed_arguments))) {
    own <- renamed_arguments[[name]]
    if (is_given(frame, own)) abort("Give `", own, "` or `", name, "`, not both.")
    assign(own, value(name), frame)
  }
  unneeded <- intersect(names, unneeded_arguments)
  if (length(unneeded) > 0) tell_of_ignored(unneeded, value, frame)
  if ("refresh" %in% names && !"progress" %in% names && isTRUE(value("refresh") <= 0)) {
    dots$progress <- FALSE
  }
  dots <- dots[!names(dots) %in% c(names(renamed_arguments), unneeded, "refresh")]
  check_sampling_arguments(names(dots))
  dots
}

# In rstanarm these settings, when TRUE, change what a `prior` is put on.
prior_changes <- list(
  sparse = c(
    prior = "prior_intercept", there = "turns the centring of predictors off",
    here = "is always for the intercept at centred predictors"
  ),
  QR = c(
    prior = "prior", there = "puts the prior on rotated coefficients",
    here = "is always for the coefficients themselves"
  )
)

# A prior that the user chose for the other meaning calls for a warning.
tell_of_ignored <- function(names, value, frame) {
  is_on <- function(name) isTRUE(as.logical(on_error(value(name))))
  notes <- NULL
  for (name in Filter(is_on, intersect(names, names(prior_changes)))) {
    change <- prior_changes[[name]]
    note <- paste0(
      "In rstanarm, `", name, " = TRUE` ", change[["there"]], ". Here `", change[["prior"]], "` ",
      change[["here"]], ", so the posterior may differ."
    )
    if (is_given(frame, change[["prior"]])) warn(note) else notes <- c(notes, note)
  }
  ignored <- paste0(
    "pdmp_glm() has no need of these settings of rstanarm, and ignored them: ",
    toString(paste0("`", names, "`")), "."
  )
  inform(paste(c(ignored, notes), collapse = "\n"))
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
