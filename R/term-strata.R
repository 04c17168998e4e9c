# strata(), which gives each combination of some variables a baseline hazard of its own. The term
# adds nothing to its predictor. It has each row's `stratum`, the labels of the `strata`, and the
# code of its `variables`.

define_term_strata <- function() {
  new_term_type(
    heads = "strata", claims = is_strata, parse = parse_strata, title = "strata()",
    advice = "Add it on its own. For a coefficient in each stratum, add g:x beside strata(g).",
    read = read_strata, names = function(term) list(),
    new_rows = function(term, new) {
      labels <- stratum_labels(term$variables, new$frame)
      stratum <- match(labels, term$strata)
      unseen <- labels[is.na(stratum) & !is.na(labels)]
      if (length(unseen) > 0) refuse_newdata("the fit has no stratum ", quote_names(unseen[1]), ".")
      list(stratum = stratum)
    }
  )
}

# A function of the user's own may have this name.
is_strata <- function(code, scope) {
  is.call(code) && function_name(code) == "strata" &&
    home_package(called_function(code, scope)) %in% c("survival", NA)
}

# As factors, the variables take no new value, and other packages do not average them.
parse_strata <- function(code, scope, refuse) {
  parts <- as.list(code)[-1]
  settings <- intersect(names(parts), c("na.group", "shortlabel", "sep"))
  if (length(settings) > 0) refuse("It takes only variables, and not ", quote_names(settings), ".")
  if (length(parts) == 0) refuse("It names no variable.")
  variables <- lapply(unname(parts), function(part) call("factor", part))
  list(list(variables = variables, replaces = vapply(Filter(is.name, parts), as.character, "")))
}

read_strata <- function(specs, data) {
  variables <- unique(spec_parts(list(specs), "variables"))
  labels <- stratum_labels(variables, data$frame)
  columns <- unname(unclass(data$frame)[vapply(variables, deparse1, "")])
  strata <- unique(labels[do.call(order, columns)])
  stratum <- match(labels, strata)
  list(list(name = "strata", variables = variables, strata = strata, stratum = stratum))
}

stratum_labels <- function(variables, frame) {
  columns <- unclass(frame)[vapply(variables, deparse1, "")]
  names <- vapply(variables, function(code) deparse1(code[[2]]), "")
  labels <- do.call(paste, c(unname(Map(paste0, names, "=", columns, recycle0 = TRUE)), sep = ", "))
  replace(labels, Reduce(`|`, lapply(columns, is.na)), NA)
}
