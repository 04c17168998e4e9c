# What a model in the BUGS language shows of itself, as a target and in a fit.

#' @rdname pdmp_model
#' @export
print.pdmp_target_graph <- function(x, ...) {
  warn_of_unused_in_print(dot_names(...))
  target <- check_target(x)
  writeLines(c(
    describe_target(target), "", describe_program(target$program), "",
    strwrap(paste0(
      count_of(length(target$names), "stored variable"), ": ", list_stems(target$names, 12), "."
    )),
    strwrap(describe_unstored(target))
  ))
  invisible(x)
}

#' @rdname pdmp_model
#' @export
plot.pdmp_target_graph <- function(x, ..., constants = FALSE, legend = TRUE, main = NULL) {
  target <- check_target(x)
  settings <- graphical_parameters(...)
  arguments <- list(target$program, variable_kinds(target$variables), constants, legend, main)
  do.call(plot_program, c(arguments, settings), quote = TRUE)
  invisible(x)
}

variable_kinds <- function(variables) {
  kinds <- ifelse(variables$derived > 0, "deterministic", "constant")
  kinds[variables$unknown > 0] <- "unknown"
  kinds[variables$observed > 0] <- "observed"
  kinds[variables$unknown > 0 & variables$observed > 0] <- "partly observed"
  stats::setNames(kinds, variables$name)
}

#' @export
describe_target.pdmp_target_graph <- function(target) { # nolint
  unknown <- sum(target$variables$unknown)
  latent <- length(target$latent$place)
  moved <- length(target$discrete)
  counts <- c(
    continuous = latent - target$summed - moved, `discrete and summed out` = target$summed,
    `discrete and moved` = moved, simulated = unknown - latent
  )
  laws <- unlist(lapply(target$program$model, `[[`, "distribution"))
  if ("dinterval" %in% laws && !target$prior_only) names(counts)[4] <- "censored or simulated"
  counts <- counts[counts > 0]
  observed <- count_of(sum(target$variables$observed), "observed value")
  c(
    if (target$prior_only) {
      paste0("Prior of a model in the BUGS language, which ignores its ", observed)
    } else {
      paste("Model in the BUGS language, with", observed)
    },
    paste("Unknowns:", paste(format_count(counts), names(counts), collapse = ", "))
  )
}

# As in "`mu`, `theta` (8)".
list_stems <- function(names, most = 5) {
  stems <- name_stems(names)
  counts <- tabulate(match(stems, unique(stems)))
  sizes <- ifelse(counts > 1, paste0(" (", format_count(counts), ")"), "")
  shown <- ifelse(counts > 1, unique(stems), names[!duplicated(stems)])
  list_some(paste0("`", shown, "`", sizes), most)
}

# The derived variables for which the default had no room, or NULL.
describe_unstored <- function(target) {
  variables <- target$variables
  left_out <- variables$derived > 0 & variables$stored == 0
  is_default <- all(variables$stored[variables$unknown > 0] > 0)
  if (any(left_out) && is_default && sum(variables$derived) > most_derived) {
    sizes <- format_count(variables$derived[left_out])
    paste0(
      "Not stored: ", list_some(paste0("`", variables$name[left_out], "` (", sizes, ")")),
      ". Large derived variables are stored only if `monitor` names them."
    )
  }
}

#' @export
printed_summary.pdmp_target_graph <- function(target, fit, most) { # nolint
  names <- summary_names(fit)
  top <- estimated_variables(fit)
  shown <- utils::head(if (length(top) > 0) top else seq_along(names), most)
  hidden <- if (length(shown) < length(names)) {
    paste0("Not shown: ", list_stems(names[-shown]), ". See summary().")
  }
  list(
    table = summarise_variables(fit, shown, printed_probs),
    note = strwrap(c(hidden, describe_unstored(target)))
  )
}

#' @export
plot.pdmp_model <- function(x, type = "overview", variables = NULL, ..., pars = NULL) {
  NextMethod()
  unstored <- if (is.null(variables %||% pars)) describe_unstored(x$target)
  if (!is.null(unstored)) inform(unstored)
  invisible(x)
}
