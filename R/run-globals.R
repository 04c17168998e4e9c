# A function travels with its environments up to the global one. This finds what else the functions
# in an `object` use: the values of global variables as `globals`, and the attached `packages`.
# future's own search does not look into lists, and confuses local variables with global ones.
outside_needs <- function(object) {
  needs <- list(globals = list(), packages = character())
  seen <- list()
  is_new <- function(value) {
    new <- !any(vapply(seen, identical, NA, value))
    if (new) seen[[length(seen) + 1]] <<- value
    new
  }
  # An argument that was never given has no value.
  value_in <- function(home, name) on_error(get(name, home))

  visit_name <- function(name, scope) {
    home <- home_of(name, scope)
    if (startsWith(environmentName(home), "package:")) {
      needs$packages <<- union(needs$packages, sub("package:", "", environmentName(home)))
    } else if (!belongs_to_package(home)) {
      value <- value_in(home, name)
      if (is_on_search_path(home)) needs$globals[name] <<- list(value)
      visit(value)
    }
  }
  visit <- function(value) {
    if (is.list(value)) {
      for (element in Filter(is.recursive, unclass(value))) visit(element)
    } else if (is.environment(value)) {
      if (!belongs_to_package(value) && !is_on_search_path(value) && is_new(value)) {
        for (name in ls(value)) visit(value_in(value, name))
      }
    } else if (is_users_function(value) && is_new(value)) {
      for (name in free_names(value)) visit_name(name, environment(value))
    }
  }
  visit(object)
  # Attached in this order, packages mask each other as they do here.
  needs$packages <- rev(intersect(.packages(), needs$packages))
  needs
}

is_users_function <- function(value) {
  typeof(value) == "closure" && !belongs_to_package(environment(value))
}

# Each search alone misses some: `y` in `y <- y[-1]` within a branch, or in a formula.
free_names <- function(code) {
  search <- function(method) {
    globals::findGlobals(code, environment(code), method = method, dotdotdot = "ignore")
  }
  union(search("ordered"), search("liberal"))
}

# The empty environment if no other binds the name.
home_of <- function(name, scope) {
  while (!identical(scope, emptyenv()) && !exists(name, scope, inherits = FALSE)) {
    scope <- parent.env(scope)
  }
  scope
}

belongs_to_package <- function(scope) {
  isNamespace(scope) || grepl("^(base$|R_EmptyEnv$|imports:|package:)", environmentName(scope))
}

is_on_search_path <- function(scope) {
  any(vapply(seq_along(search()), function(k) identical(as.environment(k), scope), NA))
}
