#' A target from a TMB or RTMB object, or a glmmTMB fit
#'
#' The log density is minus the object's `fn`, so the prior is flat in every parameter that the
#' template gives none. That is often improper for the log of a random effect's standard deviation:
#' give it a prior in the template, or bound it with [target_bounded()].
#'
#' A name that is repeated in `par` is numbered: `beta[1]`, `beta[2]`. The search for the mode
#' starts at and around `par`. The target works on its own copy of the object, and leaves yours as
#' it was.
#'
#' @section RTMB:
#' `RTMB::MakeADFun()` differentiates a model in plain R, and needs no compiler. The target keeps
#' the global variables that the model's function names, so it can be saved or sent to workers, and
#' later changes to them do not reach it. What the function finds in other ways, as by `get()`, must
#' be there again in a new R process.
#'
#' @section glmmTMB:
#' A fit stands for its `obj`, and the search for the mode starts at its estimates. The variables
#' have the template's names: `beta` for the fixed effects, `b` for the random effects, `theta` for
#' their log standard deviations and correlations, and `betadisp` for the dispersion. The prior is
#' flat unless `glmmTMB()` was given `priors`.
#'
#' glmmTMB adds its priors with no Jacobian. So `gamma(mean, shape)` for a standard deviation acts
#' as a gamma law with the same rate and a shape of `shape - 1`, and `lkj()` is not the LKJ law.
#' The normal, t and Cauchy priors apply to the variables themselves, and are proper.
#'
#' The likelihood levels off in some tails, and the posterior is improper unless a prior or a wall
#' of [target_bounded()] closes each of them:
#'
#' | Variables | The tail | A prior that closes it |
#' |---|---|---|
#' | Log standard deviations | Lower | `gamma()` with a shape above 1 |
#' | Correlations of `n` terms | Both | `lkj()` with a shape above `(n + 1) / 2` |
#' | Ranges and rates of decay | Both | `normal()` |
#' | `betazi`, except in a hurdle | Towards no extra zeros | `normal()` |
#' | `betadisp` of counts | Towards the limiting law, such as the Poisson | `normal()` |
#' | `psi` of t, skew-normal and `nbinom12` | Towards the limiting law | `normal()` |
#'
#' A prior with no `coef` leaves out an intercept, and one whose `coef` names a later group term may
#' miss it. The element's number as `coef` is sure. glmmTMB has no priors for `thetadisp`.
#'
#' A message names the variables whose tails are open. A run then takes only 250 steps after 150 of
#' warm-up, unless you give `iter` and `warmup`. It ignores `min_ess`, and warns that its draws
#' cannot be trusted. A posterior that is improper only for some data, as under separation, is left
#' to the check at the end of the run.
#'
#' @section Approximations:
#' With `laplace = FALSE` the density is the template's own, in all its parameters, including those
#' named in `random` and `profile`. An object made with `intern = TRUE` or `integrate` no longer has
#' that density, and is refused. With `laplace = TRUE` the density is that of `fn`, whichever way
#' TMB removes the random effects: by the Laplace approximation, numerical integration or profiling.
#' The printed target and fit name the approximation. Importance sampling (`MCcontrol`) is refused,
#' since its proposal suits only one point.
#'
#' A list of your own functions is taken as it is. If they call a TMB object that has random
#' effects, the draws share the error of its approximation, and the package cannot tell.
#'
#' @section Saving:
#' In a new R process TMB rebuilds its tapes, for which it needs the template's library. The target
#' loads that from its package or from where it was, if it is not loaded, and checks that it still
#' gives the same log density. Otherwise the error says what to load. Printing or summarising a
#' saved fit does not need the library.
#'
#' @param object A result of `TMB::MakeADFun()` or `RTMB::MakeADFun()`, a fit of `glmmTMB()`, or any
#'   list with `par`, `fn` and `gr` like the first.
#' @param laplace What to do with random effects. `FALSE` samples them with the other parameters,
#'   which is exact. `TRUE` leaves them to TMB's Laplace approximation, or to whichever other the
#'   object was made with. The draws then share its error.
#' @inheritParams target_function
#' @return A target, for [pdmp_sample()]. It runs on one thread.
#' @examples
#' # With TMB, `object` is MakeADFun(data, parameters, DLL = "your_template").
#' object <- list(
#'   par = c(beta = 0, beta = 0),
#'   fn = function(x) sum((x - 1:2)^2) / 2,
#'   gr = function(x) matrix(x - 1:2, nrow = 1)
#' )
#' pdmp_sample(target_tmb(object), seed = 1)
#' @export
target_tmb <- function(object, laplace = FALSE, normalised = FALSE) {
  if (missing(object)) abort("`object` is missing: give a result of TMB::MakeADFun().")
  object <- check_tmb_object(object)
  check_flag(laplace, "laplace")
  env <- tmb_environment(object)
  library <- tmb_library(env)
  model <- object[c("fn", "gr")]
  if (!is.null(library)) {
    check_tmb_options(env, laplace)
    load_tmb_library(library)
    model <- private_tmb_copy(c(model, env = env))
  }
  joint <- length(model$env$random) > 0 && !laplace
  if (joint) check_joint_density(model)
  start <- check_numbers(if (joint) model$env$last.par.best else object[["par"]], "object$par")
  if (!is.null(library)) {
    rebuild_tapes(model)
    check_same_tape(env, model$env)
  }
  functions <- tmb_functions(model, joint)
  level <- functions$log_density(start)
  if (length(level) != 1) {
    abort("The object's `fn` must return one number, not ", length(level), ".")
  }
  approximation <- if (!joint) tmb_approximation(model$env)
  target <- new_target(
    "function",
    title = paste(c(
      if (is_rtmb(env)) "RTMB model" else c("TMB model", library$name),
      if (joint) "with its random effects",
      if (!is.null(approximation)) paste("under", approximation)
    ), collapse = " "),
    names = number_repeats(names(start), length(start)),
    log_density = functions$log_density, gradient = functions$gradient, pass_names = FALSE,
    library = library, start = as.vector(start), start_density = as.vector(level),
    approximation = approximation, normalised = check_flag(normalised, "normalised"),
    class = "pdmp_target_tmb"
  )
  target$open_tails <- glmmtmb_open_tails(env, names(start))
  if (is_improper(target)) inform(improper_problem(target))
  target
}

check_tmb_object <- function(object) {
  if (inherits(object, "glmmTMB")) object <- glmmtmb_object(object)
  if (!is.list(object) || !is.function(object[["fn"]]) || !is.function(object[["gr"]])) {
    expected <- "a glmmTMB fit or a result of MakeADFun(), with `par`, `fn` and `gr`"
    reject_argument("object", expected, object)
  }
  object
}

glmmtmb_object <- function(fit) {
  object <- fit[["obj"]]
  if (identical(names(fit$fit$par), names(object$par))) object$par <- fit$fit$par
  object
}

# TMB's own `fn` leads to the environment even where the list has lost it.
tmb_environment <- function(object) {
  home <- environment(object[["fn"]])
  object[["env"]] %||% if (is_tmb_environment(home)) home
}

check_tmb_options <- function(env, laplace) {
  if (isTRUE(as.logical(env$ADreport))) {
    abort("`object` was made with `ADreport = TRUE`, so its `fn` is not minus a log density.")
  }
  if (laplace && uses_importance_sampling(env)) {
    abort(
      "`object` was made with `doMC = TRUE` in `MCcontrol`. Its importance sampler is accurate ",
      "only near one point, and resets R's seed. Make it without that, or use `laplace = FALSE`."
    )
  }
  if (laplace && !is.null(env$ridge.correct)) {
    abort(
      "`object` was made with `ridge.correct`, whose tape cannot be rebuilt for the target's ",
      "copy. Make it without that, or use `laplace = FALSE`."
    )
  }
  options <- c(if (is_intern(env)) "`intern = TRUE`", if (length(env$integrate) > 0) "`integrate`")
  if (!laplace && length(options) > 0) {
    abort(
      "`object` was made with ", paste(options, collapse = " and "), ", so TMB has already ",
      "integrated out random effects, and `laplace = FALSE` cannot sample them. For exact draws, ",
      "call MakeADFun() without that. To sample the approximation, use `laplace = TRUE`."
    )
  }
}

is_intern <- function(env) isTRUE(as.logical(env$intern))

# A density that is not the template's own is named, so that a fit does not claim exact draws. This
# is how the object's `fn` removes parameters from the template's density. NULL if it keeps them
# all.
tmb_approximation <- function(env) {
  profiled <- if (is.numeric(env$profile)) sum(env$profile) else 0
  integrated <- length(env$random) > profiled
  ways <- c(
    if (length(env$integrate) > 0) "numerical integration",
    if (integrated || is_intern(env)) "the Laplace approximation",
    if (uses_importance_sampling(env)) "importance sampling",
    if (profiled > 0) "profiling"
  )
  if (length(ways) > 0) paste(ways, collapse = " and ")
}

uses_importance_sampling <- function(env) length(env$random) > 0 && isTRUE(env$MCcontrol$doMC)

#' @export
target_traits.pdmp_target_tmb <- function(target) { # nolint
  with_traits(NextMethod(),
    approximation = target[["approximation"]], open_tails = target[["open_tails"]]
  )
}

number_repeats <- function(names, count) {
  if (is.null(names)) {
    return(default_names(count))
  }
  repeated <- names %in% names[duplicated(names)]
  place <- stats::ave(seq_len(count), names, FUN = seq_along)
  check_names(ifelse(repeated, paste0(names, "[", place, "]"), names), "names(object$par)")
}

check_joint_density <- function(model) {
  if (!identical(environment(model$fn), model$env)) {
    abort(
      "The object's `fn` was replaced, and the joint density of its random effects would miss ",
      "that change. Make it in the template, or use `laplace = TRUE`."
    )
  }
}

# Saved targets are read through the `model` and `joint` of their functions, so those names stay.
tmb_functions <- function(model, joint) {
  fn <- model$fn
  gr <- model$gr
  env <- model$env
  if (joint) {
    # As TMB's `fn` does, with the parameters that are not random.
    is_valid <- function(x) is.null(env$validpar) || env$validpar(x[-env$random])
    fn <- function(x) if (is_valid(x)) env$f(x) else NaN
    gr <- function(x) env$f(x, order = 1)
  }
  list(log_density = function(x) -fn(x), gradient = function(x) -gr(x))
}

# How to find the template's code again. NULL for a list that only looks like a TMB object.
tmb_library <- function(env) {
  if (!is.environment(env) || !is.character(env$DLL)) {
    return(NULL)
  }
  path <- getLoadedDLLs()[[env$DLL]][["path"]]
  owners <- Filter(function(package) {
    env$DLL %in% names(asNamespace(package)[[".__NAMESPACE__."]]$DLLs)
  }, loadedNamespaces())
  list(
    name = env$DLL, path = if (!is.null(path)) normalizePath(path, mustWork = FALSE),
    package = if (length(owners) > 0) owners[[1]]
  )
}

load_tmb_library <- function(library) {
  is_loaded <- function() library$name %in% names(getLoadedDLLs())
  if (!is_loaded() && !is.null(library$package)) requireNamespace(library$package, quietly = TRUE)
  if (!is_loaded() && isTRUE(file.exists(library$path %||% ""))) {
    with_context("The library of the TMB model cannot be loaded: ", dyn.load(library$path))
  }
  if (!is_loaded() && !is.null(library$package)) {
    abort("The TMB model needs the package ", library$package, ", which cannot be loaded.")
  }
  if (!is_loaded()) {
    abort(
      "The TMB model needs its library `", library$name, "`, which is not loaded in this R process",
      if (!is.null(library$path)) paste(" and is no longer at", library$path),
      ". Compile the template, and call dyn.load(TMB::dynlib(\"", library$name, "\"))."
    )
  }
}

#' @export
live_parts.pdmp_target_tmb <- function(target) { # nolint
  if (!is.null(target$library)) {
    load_tmb_library(target$library)
    rebuild_tapes(environment(target$log_density)$model)
    now <- with_context("The TMB model cannot be rebuilt: ", target$log_density(target$start))
    check_same_density(now, target$start_density, "TMB model")
  }
  NULL
}

# The user has chosen `par`, and a template may be finite nowhere else. Other starts lie around it.
#' @export
own_starts.pdmp_target_tmb <- function(target, engine, chains) { # nolint
  start <- move_inside(target$region, target$start)
  if (!is.null(start_problem(engine, start))) {
    return(NextMethod())
  }
  starts <- matrix(start, engine$dim, chains)
  for (chain in seq_len(chains)[-1]) {
    other <- move_inside(target$region, start + stats::runif(engine$dim, -1, 1))
    if (is.null(suppressWarnings(start_problem(engine, other)))) starts[, chain] <- other
  }
  starts
}
