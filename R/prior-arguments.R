# The prior arguments of a regression, which may be rstanarm's. Those are plain lists.

# Our versions of the functions of rstanarm that a call is likely to name. They are visible only
# within a call of pdmp_glm(), since exports would mask its own, and those of brms.
rstanarm_functions <- local({
  student_t <- function(df = 1, location = 0, scale = NULL, autoscale = FALSE) {
    list(dist = "t", df = df, location = location, scale = scale, autoscale = autoscale)
  }
  list(
    student_t = student_t,
    cauchy = function(...) student_t(1, ...),
    normal = function(...) replace(student_t(NA, ...), "dist", "normal"),
    exponential = function(rate = 1, autoscale = FALSE) {
      list(dist = "exponential", scale = 1 / check_positive(rate, "rate"), autoscale = autoscale)
    },
    laplace = function(...) replace(student_t(NA, ...), "dist", "laplace"),
    hs = function(df = 1, global_df = 1, global_scale = 0.01, slab_df = 4, slab_scale = 2.5) {
      c(list(dist = "hs"), as.list(environment()))
    },
    decov = function(...) prior_covariance(...),
    neg_binomial_2 = function(...) negative_binomial(...)
  )
})

# `value` is a promise whose expression is `code`. It is not forced if one of those must serve.
with_rstanarm_functions <- function(code, value, caller) {
  head <- if (is.call(code)) code[[1]] else code
  name <- if (is.name(head)) as.character(head) else ""
  mode <- if (is.call(code)) "function" else "any"
  needed <- name %in% names(rstanarm_functions) && !exists(name, caller, mode = mode)
  if (name == "list" && is.call(code)) {
    heads <- vapply(Filter(is.call, as.list(code)[-1]), function_name, "")
    name <- Filter(function(head) !exists(head, caller, mode = mode), heads)
    name <- intersect(name, names(rstanarm_functions))
    needed <- length(name) > 0
  }
  if (needed && (is.call(code) || name == "neg_binomial_2")) {
    eval(code, rstanarm_functions[name], caller)
  } else {
    value
  }
}

argument_value <- function(arguments, name, caller) {
  with_rstanarm_functions(given_expression(arguments, name), arguments[[name]], caller)
}

is_rstanarm_prior <- function(prior) {
  is.list(prior) && !is.object(prior) && is.character(prior[["dist"]]) && length(prior$dist) == 1
}

from_rstanarm <- function(prior, name, family) {
  if (isTRUE(prior[["default"]])) {
    return(if (name == "prior") prior_normal(autoscale = TRUE))
  }
  if (prior$dist == "hs") {
    return(do.call(prior_horseshoe, c(prior[names(formals(rstanarm_functions$hs))], FALSE)))
  }
  is_auxiliary <- name == "prior_aux"
  if (is_auxiliary && prior$dist != "exponential" && !isTRUE(all(prior$location == 0))) {
    abort(
      "In rstanarm a `location` moves the lower limit of `prior_aux`, which is always 0 here. Use ",
      "prior_normal() or prior_student_t() for a prior that is centred elsewhere and cut off at 0."
    )
  }
  scale <- check_numbers(prior$scale %||% if (is_auxiliary) 1 else 2.5, "scale", positive = TRUE)
  scale <- family_record(family)$from_rstanarm(scale, isTRUE(prior$autoscale))
  switch(prior$dist,
    normal = prior_normal(prior$location, scale, prior$autoscale),
    t = prior_student_t(prior$df, prior$location, scale, prior$autoscale),
    laplace = prior_laplace(prior$location, scale, prior$autoscale),
    exponential = prior_exponential(1 / scale, prior$autoscale),
    abort(
      "`", name, "` is rstanarm's prior \"", prior$dist, "\", which is not supported. Use ",
      "normal(), student_t(), cauchy(), laplace() or hs(), or see ?prior_normal."
    )
  )
}

# NULL stands for the default. `name` is that of the argument.
check_prior <- function(prior, name, family) {
  if (is_rstanarm_prior(prior)) prior <- from_rstanarm(prior, name, family)
  if (!is.null(prior) && !inherits(prior, "pdmp_prior")) {
    reject_argument(name, "a prior such as prior_normal() or prior_flat()", prior)
  }
  if (name != "prior" && !is.null(prior$inclusion)) {
    abort("`", name, "` cannot be prior_spike_slab(): its parameter is always in the model.")
  }
  if (name != "prior" && identical(prior$name, "horseshoe")) {
    abort("`", name, "` cannot be the horseshoe, which is for `prior` alone.")
  }
  if (name != "prior_aux" && identical(prior$name, "exponential")) {
    abort("`", name, "` cannot be exponential. For positive coefficients, use `lower = 0`.")
  }
  prior
}

# Each of the three arguments, or NULL for its default, with `prior_groups`. The first two may be
# lists, whose priors are the `others`, under the names that the user gave their parameters.
read_priors <- function(arguments, caller, family) {
  names <- stats::setNames(nm = c("prior", "prior_intercept", "prior_aux"))
  values <- lapply(names, argument_value, arguments = arguments, caller = caller)
  by_name <- vapply(values, function(x) is.list(x) && !is.object(x) && !is_rstanarm_prior(x), NA) &
    names != "prior_aux"
  others <- Map(function(priors, name) {
    lapply(check_named_list(priors, name), check_prior, name, family)
  }, values[by_name], names[by_name])
  values[by_name] <- list(NULL)
  priors <- Map(check_prior, values, names, list(family))
  if (is.null(priors[["prior"]]) && !by_name[["prior"]]) {
    abort(
      "`prior` cannot be NULL. For flat priors, which NULL means in rstanarm, use ",
      "`prior = prior_flat()` and `prior_intercept = prior_flat()`: here `prior_intercept = NULL` ",
      "is the default normal prior."
    )
  }
  if (!is_given(arguments, "prior")) priors["prior"] <- list(NULL)
  groups <- argument_value(arguments, "prior_groups", caller)
  if (is_rstanarm_prior(groups) && groups$dist == "decov") {
    groups <- do.call(prior_covariance, groups[names(formals(prior_covariance))])
  }
  c(priors, list(
    prior_groups = check_group_prior(groups), others = others,
    has_default_groups = !is_given(arguments, "prior_groups")
  ))
}
