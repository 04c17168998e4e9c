# The calls by which src/models/user/stan.c evaluates a Stan model. Each is a function of the point,
# with a handler for its errors.
#
# They go straight to the model's C++ methods, through Rcpp's own entry, if that gives exactly what
# rstan's R functions give. Otherwise they go through those functions. The choice never rests on
# timing, so that draws are reproducible.

# Making them tests them, so the latest are kept.
stan_calls <- function(instance) {
  if (!identical(instances$latest$instance, instance)) {
    direct <- direct_calls(instance)
    calls <- direct %||% calls_by(wrapped_call, instance)
    instances$latest <- list(instance = instance, calls = list(
      log_density = list(call = calls$log_density, handler = reject_domain_error),
      gradient = list(call = calls$gradient, handler = reject_domain_error),
      constrain = list(call = calls$constrain, handler = stop_constraining),
      is_direct = !is.null(direct)
    ))
  }
  instances$latest$calls
}

calls_by <- function(make_call, instance) {
  calls <- list(
    log_density = make_call(instance$log_prob, TRUE, FALSE),
    gradient = make_call(instance$grad_log_prob, TRUE),
    constrain = make_call(instance$constrain_pars)
  )
  # Evaluating the second argument makes the call return NULL, which is how reject_domain_error()
  # leaves it without the cost of tryCatch().
  arguments <- alist(x = , stan_rejects = return(NULL)) # nolint
  lapply(calls, function(call) as.function(c(arguments, call), envir = baseenv()))
}

wrapped_call <- function(method, ...) as.call(list(method, quote(x), ...))

# Rcpp wraps a C++ method as `.External(invoke, class, method, .pointer, ...)`. The wrapper and its
# search for these names take half as long as a small model.
direct_call <- function(method, ...) {
  parts <- as.list(utils::tail(as.list(body(method)), 1)[[1]])
  stopifnot(
    identical(parts[-(2:4)], lapply(c(".External", ".pointer", "..."), as.name)),
    identical(parts[[2]]$name, "CppMethod__invoke_notvoid")
  )
  object <- get(".pointer", environment(method))
  as.call(c(.External, parts[[2]]$address, parts[3:4], object, quote(x), list(...)))
}

# NULL unless the direct calls give exactly the values, or the errors, of rstan's functions.
direct_calls <- function(instance) {
  calls <- on_error(calls_by(direct_call, instance))
  point <- stan_test_point(instance)
  # Constraining would use up Stan's random numbers.
  values <- function(calls) {
    lapply(calls[c("log_density", "gradient")], function(call) {
      on_error(call(point), conditionMessage)
    })
  }
  if (!is.null(calls) && identical(values(calls), values(calls_by(wrapped_call, instance)))) calls
}

stan_test_point <- function(instance) sin(seq_len(instance$num_pars_unconstrained())) / 2

# Any other error goes on to the user.
reject_domain_error <- function(error) {
  if (inherits(error, "std::domain_error")) {
    for (frame in rev(sys.frames())) get0("stan_rejects", frame, inherits = FALSE)
  }
}

stop_constraining <- function(error) {
  if (inherits(error, "C++Error")) {
    abort("Stan could not compute the model's variables at a draw. ", conditionMessage(error))
  }
}
