# The whole contract between a target and the general code: its traits and its generics. General
# code asks a target what it can do, and never what it is.

# A target is plain data. C opens it by its `kind` (src/models/models.c), and R dispatches on its
# classes.
new_target <- function(kind, title, names, ..., class = NULL) {
  structure(
    list(
      format_version = format_version, kind = kind, title = title, dim = length(names),
      names = names, ...
    ),
    class = c(paste0("pdmp_target_", kind), class, "pdmp_target")
  )
}

check_target <- function(target) {
  if (missing(target)) abort("`target` is missing: give one, such as target_function() makes.")
  if (!inherits(target, "pdmp_target")) {
    reject_argument("target", "a target, such as one from target_function()", target)
  }
  target <- check_format(target, "target")
  if (!is.character(target$names) || !isTRUE(length(point_names(target)) == target$dim)) {
    abort("The target's `dim` must be the number of its `names`. Was it edited by hand?")
  }
  target
}

# Roles -------------------------------------------------------------------------------------------

# A target may have `roles`, with one of these for each variable. If not, all are "variable".
# * A single `rate` of target_sticky() gives an atom to those that are `selectable`.
# * coef() and its kin show those that are `reported`.
# * `minor` ones are many, and of little interest one by one. Plots pass over them, and a default
#   run stores them only if it has room.
# * `implied` ones are functions of the others, so checks of mixing pass over them.
# * `hidden` ones only serve a prior, and are stored only on request.
variable_roles <- list(
  variable = c("selectable", "reported"), slope = c("selectable", "reported"),
  coefficient = "reported", effect = "minor", `local scale` = "hidden", auxiliary = NULL,
  derived = c("minor", "implied"), cutpoint = NULL, baseline = "minor", hyperparameter = NULL,
  shrinkage = NULL
)

# Whether each variable's role has that `property`.
role_is <- function(target, property) {
  roles <- names(Filter(function(properties) property %in% properties, variable_roles))
  rep_len((target[["roles"]] %||% "variable") %in% roles, length(target$names))
}

# Traits ------------------------------------------------------------------------------------------

default_target_traits <- list(
  # What can be evaluated. A target with no gradient gets finite differences.
  has_density = TRUE,
  has_gradient = TRUE,
  has_hessian = FALSE,
  # The error beyond which a rough gradient is not used, in units in which a typical force is 1.
  most_rough_error = 0.01,
  # The gradient was written by hand, and is checked before a run.
  handwritten_gradient = FALSE,
  # Nothing is known of the target but what its functions return.
  black_box = FALSE,
  # The density is a sum of many terms, and may cost more than a whole subsampled run.
  sum_of_terms = FALSE,
  # The density and gradient are finite at every point, and come from C alone.
  finite_everywhere = FALSE,
  # The gradient jumps.
  has_kinks = FALSE,
  # The density itself jumps, so only the Metropolis filter can see all of it.
  has_steps = FALSE,
  # The density is 0 in some places by design, so proposals that are not finite raise no alarm.
  has_holes = FALSE,
  # Some variables may take only a few values.
  has_discrete_variables = FALSE,
  # The first values of discrete unknowns that chains move between their steps, in columns.
  discrete = NULL,
  # The density cannot be flat along a variable, even between walls.
  never_flat = FALSE,
  # The positions of variables in whose `lower` and `upper` tails the mass is known to be infinite
  # unless a wall is in the way, and `advice` on that (see R/api-target-describe.R).
  open_tails = NULL,
  # Its coordinates leave no funnel, so slow mixing has another cause.
  free_of_funnels = FALSE,
  # It may have other modes than that of approximate_target(), as any black box may.
  multimodal = FALSE,

  # The sampler's coordinates are independent, or else they share one scale.
  independent = FALSE,
  equal_scales = FALSE,
  # approximate_target() gives the Laplace approximation at the only mode.
  exact_laplace = FALSE,
  # Whether it keeps that metric even if steps must be shorter than a Gaussian's.
  keeps_metric = FALSE,
  # It is nearly standard normal, and its rough gradient is that law's, which serves near 0 only.
  nearly_standard = FALSE,
  # prepare_target() fits a map, which leaves nothing for coupling layers to learn.
  fits_own_map = FALSE,
  # The most variables for which a dense metric costs little beside the gradient.
  most_dense = 500,
  # Variables with atoms also enter and leave by the jump move J.
  has_jumps = FALSE,

  # The name of one more number that `keep` can store.
  statistic = NULL,
  # If the variables are computed from the sampler's coordinates: how many of them are parameters.
  # Any of them may then be constant.
  parameter_count = NULL,
  # The likelihood is left out.
  prior_only = FALSE,
  # The name of the approximation that the density rests on.
  approximation = NULL,
  # The class that its fits have before "pdmp_fit".
  fit_class = NULL,
  # A run with no `iter` goes on until it has this many effective draws (see R/run-goal.R). It first
  # looks at them after `first_steps`, and gives up after `most_steps`. It thins by `first_thin`.
  min_ess = NULL,
  first_steps = 5000,
  first_thin = 1,
  most_steps = 2e5,
  # About the processor's cycles in a step of four chains. Dear steps shorten a default run.
  step_cost = NULL,

  # For the theory of the bias. C evaluates a `plain` target in the user's variables. The others are
  # the only mode's place and scale in one dimension, the terms of f2 there (see R/standard.R), the
  # `mean` and `precision` of a Gaussian, and the limit that x^2 needs to have a mean.
  plain = FALSE,
  mode = NULL,
  closed_form = NULL,
  gaussian = NULL,
  square_cap = Inf
)

# A black box pays for its Hessian with two gradients per variable.
most_dense_black_box <- 250

# A method returns with_traits(NextMethod(), ...). Traits are not stored, so that saved targets gain
# new ones with no migration. They are found each time that one is read, so must be cheap.
target_traits <- function(target) UseMethod("target_traits")

#' @export
target_traits.default <- function(target) default_target_traits

target_trait <- function(target, name) read_trait(target_traits(target), name)

# Opening -----------------------------------------------------------------------------------------

# What C needs of a target but cannot be saved with it, such as the address of its code.
live_parts <- function(target) UseMethod("live_parts")

#' @export
live_parts.default <- function(target) NULL

# The lines that print() begins with.
describe_target <- function(target) UseMethod("describe_target")

#' @export
describe_target.default <- function(target) paste("Target:", target$title)

# A target may fit its coordinates to its posterior before a run, with the help of the user's
# `init`. This gives the `target` to run, and the `init` in a form that given_starts() takes. It may
# add `fields` for the fit.
prepare_target <- function(target, init, chains) UseMethod("prepare_target")

#' @export
prepare_target.default <- function(target, init, chains) list(target = target, init = init)

# Coordinates -------------------------------------------------------------------------------------

# The sampler may move in other coordinates than the user's variables. For a point x, this gives
# its `position` there; the `log_jacobian` that turns that log density into the user's; and
# `pull_back`, which does the same for a gradient. NULL means that x is outside the support. Under
# a map (R/adapt-map.R) it gives only the position, since densities come from without_map(target).
sampler_coordinates <- function(target, x) UseMethod("sampler_coordinates")

#' @export
sampler_coordinates.default <- function(target, x) {
  list(position = x, log_jacobian = 0, pull_back = identity)
}

# The same target in its plain coordinates.
without_map <- function(target) UseMethod("without_map")

#' @export
without_map.default <- function(target) target

# The constant that the target's own coordinates add to its log density, beyond what
# sampler_coordinates() and the potential count.
omitted_log_jacobian <- function(target) UseMethod("omitted_log_jacobian")

#' @export
omitted_log_jacobian.default <- function(target) 0

# Turns a metric for the user's variables into one for the sampler's coordinates.
sampler_metric <- function(target, metric) UseMethod("sampler_metric")

#' @export
sampler_metric.default <- function(target, metric) metric

# Walls and atoms (see R/api-region.R) ------------------------------------------------------------

# The target with these `constraints` on the user's variables in place of any others. A method ends
# in with_region(), or says why the target can have none.
with_constraints <- function(target, constraints) UseMethod("with_constraints")

# Starts. The defaults search, and are in R/adapt-starts.R and R/adapt-approximation.R. -----------

# Points of finite density, as columns, from which to search when the user gave none.
own_starts <- function(target, engine, chains) UseMethod("own_starts")

# The user's `init` as positions, in columns.
given_starts <- function(target, engine, init, chains) UseMethod("given_starts")

# A Gaussian approximation, from which chains start and the metric grows: `centers`, with a column
# for each chain, one `metric`, and whether the centres are already `dispersed`. `starts` are points
# of finite density to search from. The metric need not be `dense` unless that is asked for. It may
# name the `best` of centres that differ, and `leads`, which are points that may lie in other modes.
# It is `in_funnel` if it found no mode near the mass. Chains try to jump by its `mode_shifts`,
# which are the ways between modes, in columns.
approximate_target <- function(target, engine, starts, dense) UseMethod("approximate_target")

# The same for a target with walls or atoms. Its metric `is_final` if warm-up could learn no better.
approximate_in_region <- function(target, engine, starts, dense) UseMethod("approximate_in_region")

# Subsampling (see R/api-engine.R) -----------------------------------------------------------

# A value of new_subsampling(), or NULL to use the whole gradient after all.
plan_subsampling <- function(target) UseMethod("plan_subsampling")

#' @export
plan_subsampling.default <- function(target) {
  abort(
    "`subsample = TRUE` needs a target that is a sum of terms, and this one is not. Use ",
    "target_sum(), target_particles() or a binomial or Poisson regression."
  )
}

# Fails if a bound on the terms does not hold at the `positions`. It looks at about `most_terms`,
# which `turn` chooses.
check_term_bounds <- function(target, engine, positions, most_terms, turn = 0) {
  UseMethod("check_term_bounds")
}

#' @export
check_term_bounds.default <- function(target, engine, positions, most_terms, turn = 0) invisible()

# For a fit that subsampled: the `lines` for print(), and the `waste` to warn of if it did not pay.
review_subsampling <- function(target, fit) UseMethod("review_subsampling")

#' @export
review_subsampling.default <- function(target, fit) NULL

# Fits. The defaults that are not here are in R/fit-diagnose.R, fit-print.R and fit-draws.R. ------

# Gives a fit its `problems`, and warns of them if it is to `announce` them.
finish_run <- function(target, fit, announce) UseMethod("finish_run")

# Modes that the draws do not show (see R/fit-missed-mass.R). Each has the `value` of some `subject`
# whose draws have another `mean`, its share of the mass as `weight`, and `advice`.
missed_modes <- function(target, fit) UseMethod("missed_modes")

# Sentences on what a fit shows to be wrong with the model itself, or NULL.
model_problems <- function(target, fit) UseMethod("model_problems")

#' @export
model_problems.default <- function(target, fit) NULL

# What print() shows: a `table` of summarise_variables() with about `most` rows, and a `note` on
# what it leaves out.
printed_summary <- function(target, fit, most) UseMethod("printed_summary")

# For a marginal likelihood (R/pdmp-marginal-likelihood.R). The joint density of the data and the
# sampler's position is exp(`value` - potential), divided by the prior's mass within any region.
# That is either part of the value, or the integral of a `prior` target with a value of its own.
# There may be `doubts` to warn of, and a `note` on the priors. Fails unless they are proper.
log_constant <- function(target, fit) UseMethod("log_constant")

#' @export
log_constant.default <- function(target, fit) {
  if (!isTRUE(target[["normalised"]])) {
    abort(
      "A marginal likelihood needs every constant of the likelihood and the priors, and this ",
      "target's density is only known up to one. If you wrote it with them all, make the target ",
      "with `normalised = TRUE`."
    )
  }
  list(value = 0)
}

# The log likelihood of each observation at some of the `draws`: the terms' `names`, their `copies`,
# and a `source` of their draws. `user` names the caller in errors. The list may also have the
# observed `response`, and a function for the model `without` some terms (see R/predict-source.R).
# `variable` chooses among several responses.
log_lik_terms <- function(target, fit, draws, user, variable = NULL) UseMethod("log_lik_terms")

refuse_prior_only <- function(user) {
  abort(user, " needs draws from the posterior, and this fit has `prior_only = TRUE`.")
}
