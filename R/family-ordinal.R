#' Families for categories, and for heavy-tailed, bounded and zero-heavy responses
#'
#' These are for [pdmp_glm()], where each takes group terms, smooths, weights and offsets. Below,
#' `eta` is the linear predictor. Their other parameters may have formulas too: see
#' [pdmp_parameters]. [pdmp_survival] has the families for times. `vignette("choosing-a-family")`
#' has an example of each.
#'
#' @section Ordered categories:
#' Under `ordinal_family()`, the probability of category `k` or a lower one is the inverse link of
#' `cutpoint[k] - eta`. So a positive coefficient favours higher categories, and the signs and the
#' names of the cutpoints are those of `MASS::polr()`. There is no intercept.
#'
#' The response is an ordered factor, or whole numbers, with up to 101 categories. A level with no
#' rows stays a category, with a message. At centred predictors the cutpoints have normal priors of
#' mean 0 and sd 5, or 8 under the probit link, which are cut off so that they rise.
#' `prior_intercept` changes them.
#'
#' `print()` shows the order of the categories. A warning says if that order is only alphabetical
#' and looks wrong, as with `"10"` before `"7"`, or if it ends in a missing answer, such as 99 for
#' "Don't know". The words that it knows are English. An order that the formula gives, as in
#' `ordered(y, levels = c(...))`, draws no warning.
#'
#' @section Unordered categories:
#' Under `categorical_family()`, each category but the first has a linear predictor, which is its
#' log odds against the first, as in `nnet::multinom()`. [stats::relevel()] puts another first. Each
#' predictor has the model's formula, unless it has [one of its own][pdmp_parameters]. Its variables
#' begin with the category's name, as in `High_(Intercept)` and `High_sd[g:(Intercept)]`, and the
#' group effects of different categories are independent.
#'
#' The response is a factor, text or whole numbers, or a matrix with a column of counts for each
#' category. There may be up to 500. A category with no rows stays, with a message, unless it is the
#' first, which is an error. The priors are those of a logistic regression, and may be normal,
#' Student t or Laplace. The coefficients take no bounds.
#'
#' @section Heavy tails:
#' Under `student_family()`, the response is `eta` plus `sigma` times a Student t variable, so
#' outliers have little pull. The priors of the coefficients and of `sigma` are the Gaussian
#' family's, with the intercept's around the median response less any offset. That of `df` is Gamma
#' with shape 2 and rate 0.1. The expected response is given as `eta`, which for a `df` up to 1 is
#' only the median.
#'
#' @section Proportions:
#' Under `beta_family()`, the response lies strictly between 0 and 1. Its mean `mu` is the inverse
#' logit of `eta`, and its variance is `mu * (1 - mu) / (1 + phi)`. The prior of `phi` is half
#' Cauchy with scale 100.
#'
#' @section Successes that vary more than binomial ones:
#' Under `beta_binomial()`, the trials of a row share one probability, which has that beta
#' distribution, with the same prior for `phi`. Two trials then have the correlation
#' `1 / (1 + phi)`. The response is `cbind(successes, failures)`, or a proportion with the trials as
#' `weights`.
#'
#' @section Excess zeros:
#' Under `zero_inflated()`, a count is replaced by 0 with some probability. Under `hurdle()`, it is
#' 0 with that probability, and otherwise comes from the count distribution cut off below 1. In
#' both, `zero` is the formula for the log odds of that 0, as in glmmTMB and brms. It takes the same
#' terms as the model's formula, with group terms, smooths and `offset()`, and its variables are
#' found where that formula's are. By default its coefficients have the priors of a logistic
#' regression.
#'
#' `hurdle()` also takes `Gamma("log")` and `lognormal_family()`, for amounts such as costs that are
#' often exactly 0. The prior of their intercept is centred on the logarithm of the positive
#' amounts.
#'
#' The names of its variables begin with `zero_`, as in `zero_(Intercept)`, `zero_s(x).1` and
#' `zero_sd[g:(Intercept)]`. So do those of its terms in [ranef()], [VarCorr()], `prior_groups`,
#' plots of smooths and the `exclude` of emmeans, as in `zero_g` and `zero_s(x)`. Its group effects
#' are independent of those of the counts.
#' `re.form` chooses among the group terms of both formulas, but the argument `offset` is only for
#' the counts.
#'
#' @section Families of other packages:
#' These may be given in place of ours.
#' * From brms: `cumulative()`, `categorical()`, `multinomial()`, `student()`, `Beta()`,
#'   `beta_binomial()`, `lognormal()`, `cox()`, `bernoulli()`, `negbinomial()`, and the
#'   zero-inflated and hurdle forms that we have.
#' * From glmmTMB: `t_family()`, `beta_family()`, `betabinomial()` and `nbinom2()`.
#' * From mgcv: `ocat()`, `scat()`, `betar()` and `nb()`, with no fixed `theta` and no `eps` or
#'   `min.df`. The degrees of freedom of `scat()` have no lower limit here, as a message says.
#'
#' brms's `weibull()` and glmmTMB's `lognormal()` model the logarithm of the mean, so their
#' intercepts mean something else, and they are refused.
#'
#' @param link For `ordinal_family()`, `"logit"`, `"probit"` or `"cloglog"`. For `beta_family()`
#'   and `beta_binomial()`, only `"logit"`.
#' @param df The degrees of freedom, or `NULL` to sample them.
#' @param family The family of the counts: `poisson()` or [negative_binomial()]. For `hurdle()` it
#'   may also be that of amounts: `Gamma("log")` or [lognormal_family()].
#' @param zero A formula with no response.
#' @param prior,prior_intercept The priors of the coefficients of `zero`: normal, Student t or
#'   Laplace. `NULL` is the default of [pdmp_glm()].
#' @return A family for [pdmp_glm()] and [target_glm()]. It is not for [stats::glm()].
#' @examples
#' pdmp_glm(Sat ~ Infl + Cont, ordinal_family(), MASS::housing, weights = Freq, seed = 1)
#' pdmp_glm(stack.loss ~ Air.Flow, student_family(df = 4), stackloss, seed = 1)
#' pdmp_glm(I(Catholic / 101) ~ Education, beta_family(), swiss, seed = 1)
#' pdmp_glm(type ~ Mg + Al, categorical_family(), MASS::fgl, seed = 1)
#' pdmp_glm(cbind(ncases, ncontrols) ~ alcgp, beta_binomial(), esoph, seed = 1)
#' pdmp_glm(Days ~ Eth, hurdle(negative_binomial(), zero = ~Eth), MASS::quine, seed = 1)
#' @aliases pdmp_families
#' @order 1
#' @export
ordinal_family <- function(link = "logit") {
  family_object("ordinal", check_choice(link, "link", c("logit", "probit", "cloglog")))
}

define_family_ordinal_logit <- function() ordinal_record("logit", "Ordinal logistic")

define_family_ordinal_probit <- function() ordinal_record("probit", "Ordinal probit", unit = 1.6)

define_family_ordinal_cloglog <- function() {
  ordinal_record("cloglog", "Ordinal complementary log-log")
}

ordinal_record <- function(link, title, unit = 1) {
  new_family(
    family = "ordinal", link = link, constructor = quote(pdmpsplit::ordinal_family), title = title,
    kernel = paste0("ordinal_", link), read_response = ordered_response, variance = NULL,
    deviance = NULL, log_concave = TRUE, has_categories = TRUE, has_cutpoints = TRUE,
    parameters = list(mu = linear_parameter(link,
      null_intercept = NULL, null_information = \(data, ...) sum(data$weights) * unit^2 / 3,
      prior_unit = function(data) unit, inverse = NULL
    )),
    vector = vector_parameter(
      field = "cutpoints", role = "cutpoint",
      read = read_cutpoints, prior = function(data) list(mean = 0, sd = 5), start = null_cutpoints,
      coordinates = cutpoint_coordinates, shift_sign = 1,
      locations = function(vector) list(at = 1, prior = lapply(vector$prior, `[`, vector$anchor))
    ),
    without_auxiliary = as_splits, columns = function(rows, model) rows$response - 1
  )
}

# As src/models/regression/cutpoints.c has it.
most_cutpoints <- 100

category_weights <- function(data) {
  categories <- seq_along(data$categories)
  as.vector(rowsum(c(data$weights, 0 * categories), c(data$response, categories)))
}

# The `anchor` is the cutpoint nearest to the median, from which the sampler measures the others.
read_cutpoints <- function(data, model) {
  labels <- data$categories
  count <- length(labels) - 1
  if (count > most_cutpoints) {
    abort(
      "The response has ", format_count(length(labels)), " categories, and the limit is ",
      most_cutpoints + 1, ". Merge some with cut(), or model it as a number."
    )
  }
  weights <- category_weights(data)
  tell_of_empty_categories(labels[weights == 0])
  list(
    names = paste0(labels[-length(labels)], "|", labels[-1]),
    anchor = which.min(abs(cumsum(weights)[seq_len(count)] - sum(weights) / 2))
  )
}

null_cutpoints <- function(vector, data, link) {
  weights <- category_weights(data) + 0.5
  shares <- cumsum(weights)[seq_along(vector$names)] / sum(weights)
  stats::make.link(link)$linkfun(shares) + mean(data$offset)
}

# See src/models/regression/cutpoints.h.
cutpoint_coordinates <- function(vector, values) {
  gaps <- diff(values)
  if (any(gaps <= 0)) {
    return(NULL)
  }
  pull_back <- function(gradient) {
    gradient[1] * (seq_along(values) == vector$anchor) - diff(c(0, (gradient[-1] - 1) / gaps, 0))
  }
  list(
    position = c(values[vector$anchor], log(gaps)), log_jacobian = -sum(log(gaps)),
    pull_back = pull_back
  )
}

# The response counts the `categories` from 1.
ordered_response <- function(y, weights, levels, refuse) {
  if (is.matrix(y)) refuse("must be one column for the ordinal family.")
  if (is_text(y) && !is.ordered(y)) {
    refuse(
      "is ", if (is.factor(y)) "an unordered factor" else "text", ", so its order is not known. ",
      "Use ordered(y, levels = c(...)), with the lowest category first."
    )
  }
  if (!is.ordered(y)) {
    y <- numeric_response(y, "ordinal", refuse)
    if (!all(is_whole(y))) {
      refuse("but categories are whole numbers. Use ordered() or cut().", at = which(!is_whole(y)))
    }
    levels <- sort(unique(y))
  }
  if (length(levels) < 2) refuse("has only one category, so there is nothing to model.")
  response <- as.double(match(y, levels))
  list(response = response, weights = weights, categories = as.character(levels))
}

# A row is a success at the cutpoint below its category, and a failure at the one above.
as_splits <- function(model) {
  cutpoints <- model$cutpoints
  count <- length(cutpoints$names)
  rows <- c(which(model$response > 1), which(model$response <= count))
  success <- seq_along(rows) <= sum(model$response > 1)
  others <- outer(model$response[rows] - success, seq_len(count)[-1], `==`) + 0
  model$design <- cbind(1, others, model$design[rows, , drop = FALSE])
  model[c("offset", "weights", "response")] <-
    list(model$offset[rows], model$weights[rows], model$response[rows])
  model$center <- c(0, colMeans(others), model$center)
  model$scale <- c(rep(1, count), model$scale)
  model$prior <- Map(c, cutpoints$prior, model$prior)
  model$bounds <- Map(c, list(lower = rep(-Inf, count), upper = rep(Inf, count)), model$bounds)
  model$names <- c(cutpoints$names, model$names)
  model$intercept <- TRUE
  as_logistic(model, success)
}
