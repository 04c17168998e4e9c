# Traits are a named list with a default for each. A name that has none is a mistake in the code,
# and must not pass for a trait that is NULL.

with_traits <- function(traits, ...) {
  given <- list(...)
  check_trait_names(names(given), traits)
  traits[names(given)] <- given
  traits
}

read_trait <- function(traits, name) {
  check_trait_names(name, traits)
  traits[[name]]
}

check_trait_names <- function(names, traits) {
  unknown <- names[!names %in% names(traits)]
  if (length(unknown) > 0) stop("There is no trait ", quote_names(unknown), ".")
}
