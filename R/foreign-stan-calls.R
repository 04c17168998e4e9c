# The calls by which src/models/user/stan.c evaluates a Stan model. Each is a function of the point,
# with a handler for its errors.

# Making them tests them, so the latest are kept. `plan` is NULL, or from plain_density_plan().
stan_calls <- function(instance, plan = NULL) {
  key <- list(instance, plan)
  if (!identical(instances$latest$key, key)) {
    instances$latest <- list(key = key, calls = new_stan_calls(instance, plan))
  }
  instances$latest$calls
}

new_stan_calls <- function(instance, plan) {
  direct <- direct_calls(instance)
  calls <- direct %||% calls_by(wrapped_call, instance)
  plain <- plain_density_route(instance, plan)
  list(
    log_density = list(call = calls$log_density, handler = reject_domain_error),
    gradient = list(call = calls$gradient, handler = reject_domain_error),
    constrain = list(call = calls$constrain, handler = stop_constraining),
    is_direct = !is.null(direct), plain_density = plain$parts, plain_failure = plain$failure
  )
}

calls_by <- function(make_call, instance) {
  calls <- list(
    log_density = make_call(instance$log_prob, TRUE, FALSE),
    gradient = make_call(instance$grad_log_prob, TRUE),
    constrain = make_call(instance$constrain_pars)
  )
  # To force the second argument is to return from the call.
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

# NULL unless they give exactly what rstan's functions give, be that an error.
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
