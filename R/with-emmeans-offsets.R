# Offsets in emmeans. It computes one in the formula from the grid, and holds one that was an
# argument at its mean, as a "static" covariate.

# An argument of the call of emmeans() or ref_grid() that is under way, or NULL. They keep `at` and
# `offset` from a model's methods, so only their frames can tell. The outer call has the last word.
emmeans_argument <- function(name) {
  parents <- sys.parents()
  frame <- sys.nframe()
  value <- NULL
  entered <- FALSE
  while (frame > 0) {
    caller <- sys.function(frame)
    is_theirs <- identical(environment(caller), asNamespace("emmeans"))
    if (entered && !is_theirs) break
    entered <- is_theirs
    takes_it <- is_theirs && name %in% names(formals(caller))
    if (takes_it && !eval(call("missing", as.name(name)), sys.frame(frame))) {
      value <- get(name, sys.frame(frame))
    }
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  value
}

given_offset <- function() emmeans_argument("offset")

# The `terms` from which emmeans computes an offset, with any further `variables` that they need,
# and the values of the `static` one. `data` are the user's, or NULL for the `fitted` ones.
emmeans_offsets <- function(model, terms, data, fitted) {
  scope <- environment(terms)
  codes <- as.list(attr(terms, "predvars"))[attr(terms, "offset") + 1]
  argument <- model$reader$offset_call
  variables <- intersect(all.vars(argument), attr(scope, "variables"))
  set <- c(
    names(emmeans_argument("at")), names(emmeans_argument("cov.reduce")),
    emmeans_argument("cov.keep")
  )
  if (any(variables %in% set)) {
    return(list(terms = with_offset_term(terms, c(codes, argument)), variables = variables))
  }
  static <- if (!is.null(argument) && is.null(data)) {
    main_formula(model)$offset - Reduce(`+`, lapply(codes, eval, fitted, scope), 0)
  } else if (!is.null(argument)) {
    # emmeans may pass back the data that it got from us.
    static_offset(data) %||%
      with_context("`data` does not suit the offset: ", eval(argument, data, scope))
  }
  # emmeans makes up its own data for a model with no variables.
  if (!is.null(static) && length(all.vars(terms)) == 0) {
    return(list(terms = with_offset_term(terms, list(mean(static)))))
  }
  list(terms = with_offset_term(terms, codes), static = static)
}

# The sum of the `codes` becomes their only offset. Unlike the formula's own, these hold what they
# took from whole columns, such as a mean.
with_offset_term <- function(terms, codes) {
  if (length(codes) == 0) {
    return(terms)
  }
  total <- call("I", Reduce(function(left, right) call("+", left, right), codes))
  place <- length(attr(terms, "variables"))
  for (part in c("variables", "predvars")) attr(terms, part)[[place + 1]] <- total
  structure(terms, offset = place)
}

term_offset <- function(grid, terms) {
  place <- attr(terms, "offset")
  code <- if (is.null(place)) 0 else attr(terms, "variables")[[place + 1]]
  as.vector(eval(code, grid, environment(terms)))
}

static_offset <- function(rows) rows[[".offset."]] %||% rows[[".static.offset."]]

grid_offset <- function(grid, terms) term_offset(grid, terms) + (static_offset(grid) %||% 0)

# Older versions name the static offset `.offset.`, and then leave out that of the terms.
with_both_offsets <- function(means, first_grid, terms) {
  if (".offset." %in% names(first_grid)) {
    means@grid$.offset. <- given_offset()[1] %||% grid_offset(means@grid, terms)
  }
  means
}

# emmeans adds `offset` after any `regrid`, to means that then hold the model's offset already.
check_given_offset <- function(model, mode) {
  given <- given_offset()
  if (is.null(given) || mode == "latent" && is.null(main_formula(model)$offset)) {
    return(invisible())
  }
  if (!is.null(emmeans_argument("regrid") %||% emmeans_argument("counterfactuals"))) {
    abort(
      "`offset` cannot be used with `regrid` or `counterfactuals`. Give its variables in `at`, or ",
      "call regrid() on the result."
    )
  }
  if (mode != "latent" && !is_number(given)) {
    abort("For the `mode` \"", mode, "\", `offset` must be one number. Otherwise use `at`.")
  }
}
