# The smooth terms of a formula, and their `knots`, as mgcv specifies them.

# A function of the user's own may have one of these names.
is_smooth <- function(code, scope) {
  head <- if (is.call(code)) deparse1(code[[1]]) else ""
  if (!head %in% c("s", "t2", "te", "ti")) {
    return(grepl("^(mgcv|brms):::?(s|t2|te|ti)$", head))
  }
  found <- get0(head, scope %||% globalenv(), "function")
  is.null(found) || environmentName(environment(found)) %in% c("mgcv", "brms")
}

# The `fixed` formula without its smooths, their `code`, and mgcv's `specs` of them.
split_smooths <- function(formula) {
  if (!any(c("s", "t2", "te", "ti") %in% all.names(formula[[3]]))) {
    return(list(fixed = formula))
  }
  scope <- environment(formula)
  parts <- signed_parts(formula[[3]])
  smooth <- vapply(parts, function(part) part$sign == "+" && is_smooth(part$code, scope), NA)
  if (any(smooth)) formula[[3]] <- join_parts(parts[!smooth])
  variables <- term_variables(on_error(stats::terms(formula, allowDotAsName = TRUE)))
  for (code in Filter(function(code) is_smooth(code, scope), variables)) {
    abort(
      "`formula` has the smooth `", code_label(code), "` within another term. Add it on its own, ",
      "and write s(x, by = g) for an interaction."
    )
  }
  code <- unique(lapply(parts[smooth], `[[`, "code"))
  specs <- lapply(code, smooth_spec, scope)
  list(fixed = without_in_dot(formula, specs), code = code, specs = specs)
}

# A smooth holds the straight line already.
without_in_dot <- function(formula, specs) {
  named <- all.vars(formula[[3]])
  for (name in if ("." %in% named) setdiff(unlist(lapply(specs, `[[`, "term")), named)) {
    if (is.name(str2lang(name))) formula[[3]] <- call("-", formula[[3]], str2lang(name))
  }
  formula
}

smooth_spec <- function(code, scope) {
  need_package("mgcv", "A smooth term")
  context <- paste0("The smooth `", code_label(code), "` is not valid: ")
  name <- sub(".*::", "", deparse1(code[[1]]))
  if (name %in% c("te", "ti")) abort(context, "its penalties overlap. Use t2() in its place.")
  if (length(code) == 1) abort(context, "it names no variable.")
  code[[1]] <- call("::", quote(mgcv), as.name(name))
  spec <- from_mgcv(context, eval(code, scope))
  if (!is.null(spec$id) || !is.null(spec$sp)) abort(context, "`id` and `sp` are not supported.")
  for (column in Filter(is.call, smooth_variables(list(spec)))) {
    if (function_name(column) %in% formula_operators) {
      abort(context, "write `", code_label(column), "` within I().")
    }
  }
  structure(spec, context = context)
}

smooth_columns <- function(spec) c(spec$term, setdiff(spec$by, "NA"))

smooth_variables <- function(specs) lapply(unlist(lapply(specs, smooth_columns)), str2lang)

check_knots <- function(knots, specs, data_names) {
  if (is.null(knots)) {
    return(NULL)
  }
  knots <- check_named_list(knots, "knots")
  smoothed <- unique(unlist(lapply(specs, `[[`, "term")))
  unused <- setdiff(names(knots), smoothed)
  if (length(unused) > 0) {
    # update() may have dropped the smooth of a column.
    (if (all(unused %in% data_names)) warn else abort)(
      "`knots` names ", quote_names(unused), ", which has no smooth. The smooths' variables are ",
      if (length(smoothed) > 0) quote_names(smoothed) else "none", "."
    )
  }
  knots <- knots[names(knots) %in% smoothed]
  # The knots of a Markov random field name its areas.
  margins <- do.call(c, lapply(specs, function(spec) spec$margin %||% list(spec)))
  areas <- unlist(lapply(Filter(\(spec) inherits(spec, "mrf.smooth.spec"), margins), `[[`, "term"))
  Map(function(values, name) {
    if (has_units(values)) values <- as.double(values)
    are_areas <- is_text(values) && name %in% areas
    if (are_areas) values else as.vector(check_numbers(values, paste0("knots$", name)))
  }, knots, names(knots))
}

# mgcv's errors and warnings do not say which term they are about.
from_mgcv <- function(context, code) {
  withCallingHandlers(with_context(context, code), simpleWarning = function(warning) {
    subject <- sub("is not valid: $", "drew a warning from mgcv: ", context)
    warn(subject, trimws(conditionMessage(warning)))
    invokeRestart("muffleWarning")
  })
}
