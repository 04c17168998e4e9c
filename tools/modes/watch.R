# Watches the package's calls to C, to see which are made and to torture the garbage collector in
# them. Torture of all R code would take hours, and only C can leave an object unprotected.

entry_points <- function() names(getDLLRegisteredRoutines("pdmpsplit")$.Call)

target_kinds <- function() {
  code <- readLines("src/models/models.c")
  kinds <- regmatches(code, regexpr("(?<=\\{\")\\w+(?=\", open_)", code, perl = TRUE))
  if (length(kinds) == 0) stop("src/models/models.c no longer lists the kinds of target.")
  paste("target", kinds)
}

# The names and words in an argument, which choose the path that C takes.
shape_of <- function(value) {
  if (is.list(value)) {
    c(names(value)[lengths(unclass(value)) > 0], unlist(Filter(is.character, unclass(value))))
  }
}

# Makes the package's functions call `stand_in` where they call .Call(). The package must not be
# attached yet, since that copies its exports.
replace_dot_call <- function(stand_in) {
  home <- asNamespace("pdmpsplit")
  scope <- list2env(list(.Call = stand_in), parent = home)
  for (name in ls(home)) {
    old <- home[[name]]
    if (is.function(old) && ".Call" %in% all.names(body(old))) {
      unlockBinding(name, home)
      home[[name]] <- as.function(c(formals(old), body(old)), scope)
    }
  }
}

# Once started, torture applies to the first call of each shape.
watch_calls <- function() {
  reached <- character()
  tortured <- NULL
  replace_dot_call(function(entry, ...) {
    arguments <- list(...)
    kind <- if (entry$name == "open_target") paste("target", arguments[[1]]$kind)
    reached <<- union(reached, c(entry$name, kind))
    if (!is.null(tortured)) {
      shape <- paste(c(entry$name, unlist(lapply(arguments, shape_of))), collapse = " ")
      if (!shape %in% tortured) {
        tortured <<- c(tortured, shape)
        on.exit(gctorture(FALSE))
        gctorture(TRUE)
      }
    }
    .Call(entry, ...)
  })
  list(
    reached = function() reached,
    start_torture = function() tortured <<- character(),
    stop_torture = function() tortured <<- NULL
  )
}
