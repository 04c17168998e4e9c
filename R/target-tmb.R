#' A target from a TMB object
#'
#' The log density is minus the object's `fn`, so the prior is flat in every parameter that the
#' template gives none. That is often improper for the log of a random effect's standard deviation:
#' give it a prior in the template, or walls with [target_bounded()].
#'
#' A name that is repeated in `par` is numbered: `beta[1]`, `beta[2]`. The search for the mode
#' starts at and around `par`. The target works on its own copy of the object, and leaves yours as
#' it was.
#'
#' @section Saving:
#' In a new R process TMB rebuilds its tapes, for which it needs the template's library. The target
#' loads that from its package or from where it was, if it is not loaded, and checks that it still
#' gives the same log density. Otherwise the error says what to load. Printing or summarising a
#' saved fit does not need the library.
#'
#' @param object A result of `TMB::MakeADFun()`, or any list with `par`, `fn` and `gr` like it.
#' @param laplace What to do with random effects. `FALSE` samples them with the other parameters,
#'   which is exact. `TRUE` leaves them to TMB's Laplace approximation, whose error the draws then
#'   share.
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
target_tmb <- function(object, laplace = FALSE) {
  if (missing(object)) abort("`object` is missing: give a result of TMB::MakeADFun().")
  if (!is.list(object) || !is.function(object[["fn"]]) || !is.function(object[["gr"]])) {
    reject_argument("object", "a result of TMB::MakeADFun(), with `par`, `fn` and `gr`", object)
  }
  check_flag(laplace, "laplace")
  library <- tmb_library(object[["env"]])
  model <- object[c("fn", "gr")]
  if (!is.null(library)) model <- private_tmb_copy(object)
  has_effects <- length(model$env$random) > 0
  joint <- has_effects && !laplace
  if (joint) check_joint_density(model)
  start <- check_numbers(if (joint) model$env$last.par.best else object[["par"]], "object$par")
  if (!is.null(library)) load_tmb_library(library)
  functions <- tmb_functions(model, joint)
  level <- functions$log_density(start)
  if (length(level) != 1) {
    abort("The object's `fn` must return one number, not ", length(level), ".")
  }
  new_target(
    "function",
    title = paste(c(
      "TMB model", library$name, if (joint) "with its random effects",
      if (has_effects && laplace) "under the Laplace approximation"
    ), collapse = " "),
    names = number_repeats(names(start), length(start)),
    log_density = functions$log_density, gradient = functions$gradient, pass_names = FALSE,
    library = library, start = as.vector(start), start_density = as.vector(level),
    class = "pdmp_target_tmb"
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

# TMB's functions print, and remember their best point. The inner optimisation starts from there, so
# while that moves the density depends on the chain's past.
private_tmb_copy <- function(object) {
  model <- unserialize(serialize(object[c("fn", "gr", "env")], NULL))
  env <- model$env
  env$tracemgc <- env$tracepar <- env$inner.control$trace <- FALSE
  env$silent <- TRUE
  env$value.best <- -Inf
  model
}

check_joint_density <- function(model) {
  if (!identical(environment(model$fn), model$env)) {
    abort(
      "The object's `fn` was replaced, and the joint density of its random effects would miss ",
      "that change. Make it in the template, or use `laplace = TRUE`."
    )
  }
}

tmb_functions <- function(model, joint) {
  fn <- if (joint) model$env$f else model$fn
  gr <- if (joint) function(x) fn(x, order = 1) else model$gr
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
    now <- with_context("The TMB model cannot be rebuilt: ", target$log_density(target$start))
    check_same_density(now, target$start_density, "TMB model")
  }
  NULL
}

# A model that is rebuilt from other code or data would give wrong draws in silence.
check_same_density <- function(now, before, what) {
  if (!isTRUE(all.equal(as.vector(now), before, tolerance = 1e-6))) {
    abort(
      "The ", what, " has changed since the target was made: a log density of ", signif(before, 8),
      " is now ", signif(now, 8), ". Make the target again."
    )
  }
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
