# A family with one link is a record. Its file defines a function define_family_<name>() that
# returns new_family(), and R/family.R collects these when the package is installed. An
# argument with no default must be given, so a record that lacks one stops the installation.
#
# Several functions take `data`: the `response`, `weights` and `offset` of the fitted rows, none of
# them NULL, and `weight_scale`, the root of the mean precision weight or else 1. It also has those
# of the other `outcome_fields` that the rows have, any `categories`, the number of the
# `predictor` that is meant, and the first one's `first_offset`.
new_family <- function(
    # The names in a stats::family object, which fits save, and the code of its constructor.
    family, link, constructor,
    # It comes before "regression" in print().
    title,
    # The name in src/models/regression/families.
    kernel,
    # function(y, weights, levels, refuse) gives the `response` as doubles, its `weights`, any other
    # `outcome_fields`, and any `categories`.
    # `levels` are those of a text response, and refuse(...) ends a sentence about the response.
    # With a row as `at`, that sentence begins with the row's value and name.
    read_response,
    # function(mu, auxiliary) and function(y, mu, auxiliary): the variance function and the unit
    # deviance, as in glm(). `auxiliary` is a named list of the family's own parameters. Either may
    # be NULL, where it is no function of these.
    variance, deviance,
    # Those that always have a linear predictor: a named list of linear_parameter(). The first is
    # `mu`. Where they depend on the response, they are `for_categories(categories)` once it is
    # read.
    parameters, for_categories = NULL,
    # Whether the log likelihood is concave in eta. If not, there may be several modes.
    log_concave,
    # Rows with equal predictors may be merged, by averaging their `columns`. That is exact only if
    # the header's density is linear in them, or the header makes up the rest (FAMILY_PREPARES).
    mergeable = FALSE,
    # The family's positive parameters: a named list of auxiliary_parameter(). In a model, one that
    # has a formula moves from here to the `parameters`: see family_record().
    auxiliary = list(),
    # NULL, or a vector_parameter(), which follows those and takes the place of the intercept.
    vector = NULL,
    # The response is one of some categories, or counts them. With cutpoints they are ordered.
    has_categories = FALSE, has_cutpoints = FALSE,
    # A function that changes a problem (R/plan-flat-prior.R) to one with no such parameters, whose
    # coefficients run away in the same directions. Without it there are no flat priors.
    without_auxiliary = if (log_concave && length(auxiliary) == 0) identity,
    # The variance of a response is this function of them times `variance`.
    dispersion = function(auxiliary) 1,
    # The likelihood is that of least squares. Its rows can then be reduced to their cross-products,
    # its weights may be precisions, and its `sigma` is the unit of group effects.
    least_squares = FALSE,
    # function(scale, autoscale): the scale of our prior that is equal to one of rstanarm's.
    from_rstanarm = function(scale, autoscale) scale,
    # function(residual, auxiliary), where errors around eta have the scale `sigma` and heavy tails:
    # minus their log density, up to a constant. The modes that outliers make are found with it.
    residual_loss = NULL,
    # For a continuous response, what its first auxiliary parameter is: "scale" or "precision".
    noise = NULL,
    # The response is a proportion, and the weights are its trials.
    has_trials = FALSE,
    # glm() takes the weights as precisions, and users are told that here they count rows.
    glm_weights_differ = FALSE,
    # The header defines FAMILY_SUBSAMPLES.
    subsamples = FALSE,
    # The response may be a survival::Surv, and read_response() then gives its `censoring` too.
    takes_censoring = FALSE,
    # function(model): NULL if the family's form gives the hazard at all times. Otherwise the
    # `first` time that has one, and for each stratum the `last` of which the data tell.
    follow_up = function(model) NULL,
    # The special terms of other packages that its first formula may have, such as "strata".
    special_terms = character(),
    # The `family` that takes its place if `known_sd` is given, and whether this is such a one.
    with_known_sd = NULL, has_known_sd = FALSE,
    # function(data, refuse), for what the fitted rows must have between them.
    check_data = function(data, refuse) NULL,
    # function(rows, model): the columns of the response as the header reads them. The model's
    # `settings` are the other arguments of the family's constructor.
    columns = function(rows, model) rows$response,
    # The posterior mean of a response needs the draws of the family's own parameters.
    mean_needs_auxiliary = !is.null(vector) || length(parameters) > 1,
    # The information between the first predictor's coefficients and all other parameters is 0.
    orthogonal = is.null(vector) && length(parameters) == 1,
    # NULL, or function(eta) of a matrix with a column for each predictor: see R/adapt-map.R.
    rivalry = NULL,
    # function(link, settings): the call that makes the family.
    code = function(link, settings) as.call(list(constructor, link = link))) {
  if (log_concave && length(auxiliary) > 0 && is.null(without_auxiliary)) {
    stop("A family with auxiliary parameters needs `without_auxiliary`.")
  }
  lapply(stats::setNames(nm = names(formals())), get, envir = environment())
}

# What a family may know of each row beside its weight: the `censoring` and the `entry` of a time, a
# `known_sd`, the `trials` where the weights do not tell them, the `shares` of categories among
# those, and a `stratum`.
outcome_fields <- c("response", "censoring", "entry", "known_sd", "trials", "shares", "stratum")

# A parameter whose `link` is a linear predictor.
linear_parameter <- function(
    link,
    # function(data): the intercept of a model with no other effect.
    null_intercept,
    # function(data, log_auxiliary): about the Fisher information of that intercept. The second
    # argument is a named vector.
    null_information,
    # function(data): the centre and the unit of the default priors, on the scale of the predictor,
    # from the rows that have weight. An identity link needs both, since the predictor then has the
    # units of the response.
    prior_center = function(data) 0, prior_unit = function(data) 1,
    # The standard deviations of those priors, in that unit.
    prior_sds = c(intercept = 2.5, slope = 2.5),
    # function(response): whether the likelihood of each row depends on the parameter.
    informs = function(response) TRUE,
    # What print() calls a predictor that has a formula of its own, and other packages' names for
    # it.
    title = NULL, aliases = character(),
    # Its coefficients are the model's main ones. It has the model's formula unless it has its own.
    is_main = is.null(title),
    # The kernel whose mean is the inverse link, or NULL to leave the predictor as it is.
    inverse = switch(link, identity = NULL, log = "poisson", link)) {
  in_response_units <- link == "identity"
  if (in_response_units && (missing(prior_center) || missing(prior_unit))) {
    stop("A parameter with the identity link needs `prior_center` and `prior_unit`.")
  }
  values <- lapply(stats::setNames(nm = names(formals())), get, envir = environment())
  c(values, in_response_units = in_response_units, may_overflow = link == "log")
}

# As users pass it. The class tells it from the families of other packages that have its name.
family_object <- function(family, link, settings = NULL) {
  functions <- stats::make.link(link)[c("linkfun", "linkinv")]
  structure(
    c(list(family = family, link = link), functions, list(settings = settings)),
    class = c("pdmp_family", "family")
  )
}

# What tells a record from all others. A stats::family object and a model have it too.
family_key <- function(model) paste(model$family, model$link)

# A positive parameter, in whose logarithm samplers move. As a constant it has these functions.
# * prior(unit): the `shape` and `rate` of its default Gamma prior, given the family's prior_unit().
# * start(data, intercept): its value in a model with no effect but that intercept.
# * terms(data): the auxiliary_terms() of minus the log likelihood.
# With a formula it has a linear_parameter() with the log link, and these arguments. The default
# prior of the intercept is around the logarithm of `typical(data)`.
auxiliary_parameter <- function(prior = function(unit) list(shape = 1, rate = 1),
                                start = function(data, intercept) 1, terms,
                                typical = function(data) 1, aliases = character(),
                                prior_sds = c(intercept = 2.5, slope = 1),
                                informs = function(response) TRUE) {
  lapply(stats::setNames(nm = names(formals())), get, envir = environment())
}

# A vector of parameters, whose header names its VectorTable (src/models/regression/vector.h). Its
# values are those at centred predictors.
vector_parameter <- function(
    # The model keeps what read() gives under this `field`, with the `prior` of each value. Its
    # variables have this `role`.
    field, role,
    # function(data, model): the `names` of the values, their `anchor`, any `constants` for C, and
    # any `description` for print().
    read,
    # function(data): the `mean` and `sd` of the default prior.
    prior,
    # function(vector, data, link): the values in a model with no other effect.
    start,
    # function(vector, values): the sampler's coordinates, as sampler_coordinates() gives them.
    coordinates,
    # function(vector): for each stratum, the coordinate `at` which all its values move together,
    # and a `prior` that is about that coordinate's.
    locations,
    # function(vector): the constant that the `log_jacobian` of `coordinates` leaves out.
    omitted_log_jacobian = function(vector) 0,
    # The values gain this multiple of whatever is taken from the linear predictor.
    shift_sign) {
  lapply(stats::setNames(nm = names(formals())), get, envir = environment())
}

# The terms that hold the parameter s and no coefficient, as
#   sum(weights lgamma(values + multiple s)) - power log(s) + rate s - entropy s log(s).
# `values` must be at least 1/2. So write lgamma(s) as lgamma(1 + s) - log(s), which is also safe
# however small s is. A term that does not fit this form belongs in the loss of the family's header.
auxiliary_terms <- function(values = numeric(), weights = numeric(), power = 0, rate = 0,
                            entropy = 0, multiple = NULL) {
  stopifnot(values >= 0.5, length(weights) == length(values), rate >= 0, entropy >= 0)
  terms <- list(values = values, weights = weights, power = power, rate = rate, entropy = entropy)
  c(terms, multiple = multiple)
}

# The null_intercept() of a log link. A fraction of an event keeps it finite for counts of 0.
log_link_intercept <- function(data, extra_events) {
  events <- sum(data$weights * data$response) + extra_events
  log(events / sum(data$weights * exp(data$offset - max(data$offset)))) - max(data$offset)
}

count_events <- function(data) sum(data$weights * data$response) + 0.5

# y log(y / mu), which is 0 where y is.
relative_entropy <- function(y, mu) ifelse(y > 0, y * log(y / mu), 0 * mu)

weighted_median <- function(values, weights) {
  ranks <- order(values)
  values[ranks][which.max(cumsum(weights[ranks]) >= sum(weights) / 2)]
}

# The `data` of the rows numbered `at`.
some_rows <- function(data, at) {
  count <- length(data$response)
  for (name in intersect(c(outcome_fields, "weights", "offset", "first_offset"), names(data))) {
    values <- data[[name]]
    if (NROW(values) == count) {
      data[[name]] <- if (is.matrix(values)) values[at, , drop = FALSE] else values[at]
    }
  }
  data
}
