# A copy of a TMB object has null pointers in place of its tapes, whether target_tmb() made it, or
# saveRDS(), or a future. A `model` is the object's `fn`, `gr` and `env`.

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
