# Code that a saved object may keep: it holds no data, source text or environment.

unrecorded <- as.name("<not kept>")

is_unrecorded <- function(code) identical(code, unrecorded)

# Whether code holds only names and small plain values, such as a prior.
is_light <- function(code) {
  if (is.call(code) || is.pairlist(code)) {
    return(all(vapply(as.list(code), is_light, NA)))
  }
  is.name(code) || inherits(code, "srcref") || is_plain(code) && utils::object.size(code) < 1e4
}

is_plain <- function(value) {
  if (is.list(value)) {
    return(!is.data.frame(value) && all(vapply(value, is_plain, NA)))
  }
  is.null(value) || is.atomic(value)
}

# A reference to the source holds the whole script. Calls are built anew, which drops those in their
# attributes, and also the environment of a formula.
without_source <- function(code) {
  if (inherits(code, "srcref")) {
    return(NULL)
  }
  if (is.call(code)) {
    return(as.call(lapply(as.list(code), without_source)))
  }
  if (is.pairlist(code)) as.pairlist(lapply(code, without_source)) else code
}
