#' Imputed data as one fit
#'
#' Multiple imputation fills in each missing value several times, which gives several complete data
#' sets. Give them to [pdmp_glm()] as `data`. It samples the posterior of each, and pools the draws
#' with equal weight. That mixture is the posterior given the observed data, with the uncertainty
#' about the missing values (Gelman et al., 2013, chapter 18). The result works as any other fit.
#'
#' `data` may be a `mids` object of the mice package, a result of `Amelia::amelia()`, or a list of
#' data frames, such as `mitml::mitmlComplete()` gives. All must have the same rows in the same
#' order. For data in long form, with the data sets on top of each other, use
#' `split(long, long$.imp)`, without the original data.
#'
#' The answer is only as good as the imputation, whose model should have the response and all that
#' the regression has, including its interactions and groups.
#'
#' @section How many data sets:
#' `summary()` and `print()` give each variable's `fmi`, the *fraction of missing information*: the
#' share of its variance that comes from the imputed values. It is `lambda` in `mice::pool()`.
#'
#' With `m` data sets, a posterior mean has a Monte Carlo error of about `sqrt(fmi / m)` standard
#' deviations, however long the chains are. `mcse_mean` includes that, and only more imputations
#' lower it. Few data sets also make intervals too narrow: the pooled variance is about
#' `1 - 2 * fmi / (m + 1)` times that of Rubin's rules. So use at least 20, and 100 if `fmi` is
#' large (Zhou and Reiter, 2010).
#'
#' @section Convergence:
#' Each data set has its own chains and warm-up, and is checked by itself, since chains of different
#' data sets should disagree. A warning names the data sets that failed. In `summary()`, `rhat` is
#' the worst within a data set, and the effective sample sizes are sums over them.
#'
#' Unless you give `iter`, the data sets together store about as many draws as one fit. Each run
#' goes on until every variable has 200 effective draws, or `min_ess`. One that needs more steps
#' stores fewer of them, so that all have as many draws. `iter`, `chains` and `min_ess` are for each
#' data set. [pdmp_continue()] adds as many draws to each, so runs that are thinned more than the
#' others take more than its `iter` steps.
#'
#' In [as.array()][pdmp_fit], `posterior::as_draws()` and plots of traces, chain 1 holds the first
#' chains of all data sets, shuffled together, and so on. `fit$data_set` has the data set of each
#' iteration. So other packages' R-hat does not mistake the differences between data sets for a
#' failure. But it sees only their average, so rely on `summary()`, and look at the traces of one
#' data set with `imputation_fits()`.
#'
#' @section One meaning for each variable:
#' * Terms such as `poly(x, 2)`, `scale(x)`, `ns(x, 3)` and `I(x - mean(x))` take their constants
#'   from the first data set, as they would for new rows. One that cannot, such as `rank(x)` or
#'   `cut(x, 3)` of an imputed `x`, is an error.
#' * The levels of factors and groups, the bases of smooths and of `gp()`, the intervals of a
#'   baseline hazard and the scales of the default priors come from all data sets together. Where
#'   one of them lacks a level, its draws of that level's coefficient follow the prior, and a
#'   message says so.
#' * All data sets must fit the same rows. Rows that still have missing values are dropped, if they
#'   are the same in each. A `subset` that chooses different rows is an error: give its condition as
#'   `weights`, as in `weights = as.numeric(bmi > 25)`.
#'
#' @section Predictions:
#' Predictions for `newdata` use all draws. With no `newdata`, each draw predicts the rows of its
#' own data set, so `fitted()` is an average over the data sets. Functions that need one data frame
#' get the first data set. These are `model.matrix()`, `weights()`, the points in plots, the columns
#' that `augment()` repeats, and the default rows and typical values of emmeans, marginaleffects,
#' ggeffects and modelbased.
#'
#' @section Comparing models:
#' [loo()][loo.pdmp_fit], `waic()` and [kfold()][kfold.pdmp_glm] score each data set by itself, and
#' give each row the average of its results and of its Pareto k. So a difference in `loo_compare()`
#' is the average of the differences within data sets. Fit all models to the same imputations.
#'
#' * Rows whose response or weight differs between the data sets are not scored, and have no place
#'   in the `folds` of `kfold()`.
#' * The standard error is that over rows. The Monte Carlo error of each row includes the spread
#'   between data sets.
#' * The imputation is not repeated without the row. If it used the response, as it should, then
#'   the scores of rows with imputed predictors are somewhat too good.
#'
#' @param fit A fit.
#' @return `imputation_fits()` returns a list with an ordinary fit for each data set, or `NULL` if
#'   `fit` is not of imputed data. Their calls name no data, so give `data` to `update()` them.
#' @references
#' Gelman, A., Carlin, J. B., Stern, H. S., Dunson, D. B., Vehtari, A. and Rubin, D. B. (2013).
#' *Bayesian Data Analysis*, third edition. CRC Press.
#'
#' Zhou, X. and Reiter, J. P. (2010). A note on Bayesian inference after multiple imputation. *The
#' American Statistician* 64, 159-163.
#' @seealso `vignette("from-fit-to-paper")`
#' @examples
#' # Sunshine is missing on 5 of these days. mice::mice() would impute it with more care.
#' days <- subset(airquality, !is.na(Ozone))
#' gaps <- is.na(days$Solar.R)
#' imputed <- lapply(1:5, function(k) {
#'   days$Solar.R[gaps] <- sample(days$Solar.R[!gaps], sum(gaps))
#'   days
#' })
#' fit <- pdmp_glm(log(Ozone) ~ Solar.R + Temp, data = imputed, seed = 1)
#' fit
#' sapply(imputation_fits(fit), coef)
#' @name pdmp_imputed
NULL
