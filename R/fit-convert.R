#' @rdname pdmp_fit
#' @export
as.array.pdmp_fit <- function(x, ..., pars = NULL, regex_pars = NULL) {
  warn_of_unused("as.array()", dot_names(...))
  draws <- check_fit(x, "x")$draws
  if (is.null(pars) && is.null(regex_pars)) {
    return(draws)
  }
  draws[, , choose_variables(x$keep$names, pars, regex_pars), drop = FALSE]
}

#' @rdname pdmp_fit
#' @export
as.matrix.pdmp_fit <- function(x, ..., pars = NULL, regex_pars = NULL) {
  warn_of_unused("as.matrix()", dot_names(...), "rownames.force")
  draws <- as.array(x, pars = pars, regex_pars = regex_pars)
  names <- dimnames(draws)[[3]]
  matrix(draws, nrow(draws) * ncol(draws), dim(draws)[3], dimnames = list(NULL, names))
}

#' @rdname pdmp_fit
#' @export
as.data.frame.pdmp_fit <- function(x, row.names = NULL, # nolint: object_name_linter.
                                   optional = FALSE, ..., pars = NULL, regex_pars = NULL) {
  from_lists <- c("stringsAsFactors", "check.names", "fix.empty.names", "make.names", "nm")
  warn_of_unused("as.data.frame()", dot_names(...), from_lists)
  as.data.frame(as.matrix(x, pars = pars, regex_pars = regex_pars), row.names = row.names)
}

# The positions among `names` of `pars`, and then of those that match `regex_pars`. With neither,
# all of them. `arguments` are what the caller calls these two.
choose_variables <- function(names, pars, regex_pars = NULL, arguments = c("pars", "regex_pars")) {
  if (is.null(pars) && is.null(regex_pars)) {
    return(seq_along(names))
  }
  if (!is.null(regex_pars) && (!is.character(regex_pars) || anyNA(regex_pars))) {
    reject_argument(arguments[2], "regular expressions", regex_pars)
  }
  matched <- lapply(regex_pars, function(pattern) {
    context <- paste0("`", arguments[2], "` is not a regular expression: ")
    found <- with_context(context, suppressWarnings(grep(pattern, names)))
    if (length(found) == 0) {
      abort(
        "`", arguments[2], "` has ", quote_text(pattern), ", which matches none of ",
        quote_names(names), "."
      )
    }
    found
  })
  unique(c(if (!is.null(pars)) select_variables(pars, names, arguments[1]), unlist(matched)))
}
