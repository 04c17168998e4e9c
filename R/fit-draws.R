# The stored draws of a fit, whole or in part.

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

has_draws <- function(fit) length(fit$draws) > 0

check_stored <- function(fit, user) {
  fit <- check_fit(fit)
  if (!has_draws(fit)) {
    abort(user, " needs draws, and this fit stored none. Run it again with `keep = NULL`.")
  }
  fit
}

# The places of some of the target's variables among the stored ones, or NA.
stored_places <- function(fit, variables) {
  match(variables, if (stores_variables(fit, NULL)) fit$keep$variables)
}

count_draws <- function(fit) nrow(fit$draws) * as.double(ncol(fit$draws))

# Iteration x chain.
variable_draws <- function(fit, variable) matrix(fit$draws[, , variable], nrow(fit$draws))

# Some columns of as.matrix(), with no copy of the others.
stored_columns <- function(fit, variables, used = NULL) {
  source_draws(new_source(fit$draws, variables, used), fit$keep$names[variables])
}

stored_moments <- function(fit, variables) summarise_source(new_source(fit$draws, variables))

# Positions among the rows of as.matrix(). A multiple of the chains takes as many from each,
# and a multiple of those of all imputed data sets takes as many from each of them.
spaced_draws <- function(fit, count, name = "draws") {
  total <- count_draws(fit)
  count <- check_count(count %||% total, name, upper = total)
  places <- ceiling(seq_len(count) * total / count)
  if (count_data_sets(fit) > 1) sort(order(data_set_of(fit))[places]) else places
}

check_prediction_size <- function(draws, rows, subject, advice) {
  if (8 * as.double(draws) * rows > max_bytes()) {
    abort(
      subject, " would take ", signif(8e-9 * draws * rows, 3), " GB, more than the option ",
      "`pdmpsplit.max_bytes` allows.", if (!is.null(advice)) " ", advice
    )
  }
}

# The log likelihood of each observation, where a fit has stored it as `log_lik`.

#' @export
log_lik_terms.default <- function(target, fit, draws, user, variable = NULL) { # nolint
  check_one_response(variable)
  columns <- grep("^log_lik(\\[[0-9, ]+\\]|[0-9]+)$", check_stored(fit, user)$keep$names)
  if (length(columns) == 0) {
    abort(
      user, " needs the log-likelihood of each observation. Use pdmp_glm(), or store it with ",
      "`keep = function(x) c(x, log_lik = ...)`."
    )
  }
  source <- new_source(fit$draws, columns, spaced_draws(fit, draws))
  list(source = source, names = fit$keep$names[columns], copies = 1)
}

check_one_response <- function(variable) {
  if (!is.null(variable)) abort("`variable` needs a fit from pdmp_model().")
}

# `ndraws` is the name that brms and tidybayes give it.
draws_asked <- function(draws, ndraws) {
  if (!is.null(draws) && !is.null(ndraws)) abort("Give `draws` or `ndraws`, not both.")
  draws %||% if (!is.null(ndraws)) check_count(ndraws, "ndraws")
}

stores_variables <- function(fit, names) {
  has_draws(fit) && is.null(fit$keep$transform) && all(names %in% fit$keep$names)
}
