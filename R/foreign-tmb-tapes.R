# A copy of a TMB object has null pointers in place of its tapes, whether target_tmb() made it, or
# saveRDS(), or a future. A `model` is the object's `fn`, `gr` and `env`. Its tapes are rebuilt
# before anything evaluates it, because TMB's own recovery misses the Laplace approximation,
# `profile` and `integrate`.

is_tmb_environment <- function(env) {
  is.environment(env) && all(c("DLL", "ADFun", "retape") %in% names(env))
}

# A replaced `fn` may call further objects of the template, as that of TMB::normalize() does.
tmb_environments <- function(model) {
  found <- list(model$env)
  if (!identical(environment(model$fn), model$env)) {
    serialize(model, NULL, xdr = FALSE, refhook = function(reference) {
      if (is_tmb_environment(reference) && identical(reference$DLL, model$env$DLL)) {
        found <<- c(found, reference)
      }
      NULL
    })
  }
  Filter(is_tmb_environment, unique(found))
}

# TMB's functions print, and remember their best point. The inner optimisation starts from there, so
# while that moves the density depends on the chain's past.
private_tmb_copy <- function(model) {
  model <- deep_copy(model)
  for (env in tmb_environments(model)) {
    env$tracemgc <- env$tracepar <- env$inner.control$trace <- FALSE
    env$silent <- TRUE
    env$value.best <- -Inf
    enclose_rtmb_function(env)
  }
  model
}

# TMB rebuilds tapes only in `f()`. The Laplace approximation first builds the sparse Hessian from
# them, and with TMBad a null pointer there crashes R.
rebuild_tapes <- function(model) {
  for (env in tmb_environments(model)) {
    if (has_lost_tapes(env)) with_context("The TMB model cannot be rebuilt: ", retape_as_new(env))
  }
}

has_lost_tapes <- function(env) !is.null(env$ADFun) && eval(quote(isNullPointer(ADFun$ptr)), env)

# TMB's own rebuilding forgets the parameters of `profile`, and removes those of `integrate` from
# `par` a second time. So this repeats the object's first taping, and then puts back its points.
retape_as_new <- function(env) {
  layout <- function() list(names(env$par), as.integer(env$random))
  before <- layout()
  points <- mget(c("last.par", "last.par.best", "value.best"), env)
  # Also after an error, so that no later call finds tapes that do not fit the object.
  unusable <- mget(c("ADFun", "par", "random", "profile"), env)
  on.exit(list2env(c(points, unusable), env))
  if (is.numeric(env$profile) && length(env$profile) == length(env$random)) {
    env$profile <- unique(names(env$par)[env$random[env$profile == 1]])
  }
  env$beSilent()
  env$retape(set.defaults = TRUE)
  if (length(env$random) > 0 && !identical(layout(), before)) {
    abort("its parameters are no longer those that MakeADFun() gave it.")
  }
  unusable <- list()
}

# RTMB ---------------------------------------------------------------------------------------------

# An RTMB object has an R function in place of a template, and every new tape runs that function. So
# the target's copy keeps what the function reads from outside, as it was when the target was made.

is_rtmb <- function(env) identical(env$DLL, "RTMB")

enclose_rtmb_function <- function(env) {
  home <- environment(env$MakeADFunObject)
  if (is_rtmb(env) && is.function(home$func)) home$func <- self_contained(home$func)
}

# The function, with the global variables and attached functions that it names in an environment of
# its own. So are the user's functions that it names.
self_contained <- function(code) {
  done <- list()
  enclose <- function(code) {
    for (pair in done) {
      if (identical(pair$original, code)) {
        return(pair$enclosed)
      }
    }
    own <- new.env(parent = environment(code))
    enclosed <- `environment<-`(code, own)
    done[[length(done) + 1]] <<- list(original = code, enclosed = enclosed)
    named <- unlist(lapply(c(formals(code), body(code)), all.names))
    for (name in setdiff(named, c(names(formals(code)), "", "..."))) bind(name, own)
    enclosed
  }
  bind <- function(name, own) {
    home <- home_of(name, own)
    if (startsWith(environmentName(home), "package:")) {
      bind_export(sub("package:", "", environmentName(home)), name, own)
    } else if (!belongs_to_package(home)) {
      value <- on_error(get(name, home))
      if (is_users_function(value)) {
        own[[name]] <- enclose(value)
      } else if (is_on_search_path(home)) {
        own[[name]] <- value
      }
    }
  }
  if (is_users_function(code)) enclose(code) else code
}

# By name, since a copy of a generic such as RTMB's dnorm() would hold all its methods.
bind_export <- function(package, name, scope) {
  fetch <- as.function(list(call("getExportedValue", package, name)), envir = baseenv())
  makeActiveBinding(name, fetch, scope)
}

# The user's tape has the data as they were at MakeADFun(), and the copy's has them as they are now.
check_same_tape <- function(original, copy) {
  if (!is_rtmb(original) || has_lost_tapes(original)) {
    return(invisible())
  }
  point <- original$par + sin(seq_along(original$par)) / 10
  # Unlike the object's `f`, this does not record the point.
  value_in <- function(env) as.vector(eval(bquote(EvalADFunObject(ADFun, .(point))), env))
  if (!isTRUE(all.equal(value_in(original), value_in(copy), tolerance = 1e-6))) {
    abort(
      "The function of the RTMB object no longer gives the values that MakeADFun() recorded. ",
      "If its data have changed, call MakeADFun() again. It must not draw random numbers."
    )
  }
}
