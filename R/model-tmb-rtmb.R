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
