# Traits are a named list with a default for each. A name that has none is a mistake in the code,
# and must not pass for a trait that is NULL.

with_traits <- function(traits, ...) {
  known <- names(traits)
  traits[...names()] <- list(...)
  if (length(traits) > length(known)) stop_unknown_traits(setdiff(...names(), known))
  traits
}

read_trait <- function(traits, name) {
  value <- traits[[name]]
  if (is.null(value) && !name %in% names(traits)) stop_unknown_traits(name)
  value
}

stop_unknown_traits <- function(names) stop("There is no trait ", quote_names(names), ".")
