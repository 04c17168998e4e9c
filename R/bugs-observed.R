# The observed nodes of a model at the stored draws: their log likelihoods, and new draws of them.
# A tape for these is compiled when it is asked for (src/models/graph/compile/observed.c).

# The variables that have a distribution. Those of dinterval() only say where another lies.
stochastic_variables <- function(program, intervals = TRUE) {
  is_wanted <- function(law) !is.null(law) && (intervals || law != "dinterval")
  unique(vapply(Filter(\(line) is_wanted(line$distribution), program$model), target_name, ""))
}

compile_observed <- function(target, stems, simulates) {
  spec <- compiler_spec(target$program, target$program$model, target$data)
  # A fit of the prior has the columns of one of the posterior.
  nodes <- .Call(C_compile_observed, c(spec, list(
    prior_only = FALSE, wanted = as.double(spec$variables %in% stems), draws = simulates
  )))
  nodes$stems <- spec$variables[nodes$variable]
  some_nodes(nodes, order(match(nodes$stems, stems), nodes$place))
}

some_nodes <- function(nodes, at) {
  columns <- c("names", "stems", "observed", "variable", "place")
  nodes[columns] <- lapply(nodes[columns], `[`, at)
  nodes$tape$columns$outputs <- nodes$tape$columns$outputs[at]
  nodes
}

# A `tape` with a column for each observed node that `variable` names, in the order of R's arrays.
# The columns have `names`, the `stems` of those, a `place` in their variable, and an `observed`
# value, which is NA if it is censored. `inputs` names the unknowns that the tape reads.
observed_nodes <- function(target, variable, simulates) {
  if (is.data.frame(variable)) refuse_new_data()
  if (!is.null(variable) && (!is.character(variable) || length(variable) == 0 || anyNA(variable))) {
    reject_argument("variable", "names of observed variables, or NULL", variable)
  }
  stems <- name_stems(variable %||% stochastic_variables(target$program, intervals = !simulates))
  nodes <- compile_observed(target, stems, simulates)
  is_known <- variable %in% c(nodes$stems, nodes$names)
  if (length(nodes$names) > 0 && all(is_known)) {
    chosen <- if (!is.null(variable)) select_variables(variable, nodes$names, "variable")
    return(if (is.null(chosen)) nodes else some_nodes(nodes, chosen))
  }
  known <- compile_observed(target, stochastic_variables(target$program), simulates)$stems
  if (length(known) == 0) {
    abort(
      "The model has no observed nodes. Those with a distribution and no data are unknowns, whose ",
      "draws as.matrix() gives."
    )
  }
  if (is.null(variable)) abort("Give `variable`, which may name ", quote_names(unique(known)), ".")
  reject_names("variable", variable[!is_known], unique(known), "variables with observed nodes")
}

refuse_new_data <- function() {
  abort(
    "A model in the BUGS language takes no `newdata`. To predict new cases, add them to `data` ",
    "with NA as the response, and fit again: their draws are then stored."
  )
}

# The places among the stored variables of those with these `names`.
stored_inputs <- function(fit, names, user) {
  places <- match(names, if (is.null(fit$keep$transform)) fit$keep$names)
  if (anyNA(places)) {
    abort(
      user, " needs the draws of ", quote_names(unique(name_stems(names[is.na(places)]))),
      ", which this fit did not store in full. Fit the model again with them in `monitor`, and ",
      "with `keep = TRUE`."
    )
  }
  places
}

# A matrix with a row for each of some `draws`, and a column for each of the `nodes`.
node_draws <- function(fit, nodes, draws, user) {
  columns <- stored_inputs(fit, nodes$inputs, user)
  rows <- spaced_draws(fit, draws)
  advice <- "Ask for fewer `draws`, or for one `variable`."
  check_prediction_size(length(rows), length(nodes$names), paste("The matrix for", user), advice)
  values <- run_tape(nodes$tape, "columns", fit$draws, count_draws(fit), rows, columns)
  dimnames(values) <- list(NULL, nodes$names)
  values
}

node_source <- function(fit, nodes, draws, user) {
  values <- node_draws(fit, nodes, draws, user)
  dim(values) <- c(nrow(values), 1, ncol(values))
  new_source(values, seq_along(nodes$names))
}

# A model may compute terms of its own, such as those of a site with its latent state summed out.
has_own_log_lik <- function(target) {
  variables <- target$variables
  any(variables$name == "log_lik" & variables$derived > 0)
}

own_log_lik_terms <- function(target, fit, draws, user) {
  columns <- which(name_stems(fit$keep$names) == "log_lik")
  variables <- target$variables
  if (length(columns) < variables$derived[variables$name == "log_lik"]) {
    stored_inputs(fit, "log_lik", user)
  }
  source <- new_source(fit$draws, columns, spaced_draws(fit, draws))
  list(source = source, names = fit$keep$names[columns], copies = 1)
}

# The nodes for log_lik() and loo(), or NULL for the model's own `log_lik`. A default that involves
# a choice is announced.
likelihood_nodes <- function(target, variable, user) {
  if (has_own_log_lik(target) && identical(variable %||% "log_lik", "log_lik")) {
    if (is.null(variable)) inform(user, " uses the model's own `log_lik`.")
    return(NULL)
  }
  nodes <- observed_nodes(target, variable, simulates = FALSE)
  if (is.null(variable) && any(nodes$stems != nodes$stems[1])) {
    inform(user, " uses all observed nodes: ", list_stems(nodes$names), ". Choose with `variable`.")
  }
  nodes
}

model_log_lik <- function(fit, variable, draws, user) {
  nodes <- likelihood_nodes(fit$target, variable, user)
  if (!is.null(nodes)) {
    return(node_draws(fit, nodes, draws, user))
  }
  terms <- own_log_lik_terms(fit$target, fit, draws, user)
  source_draws(terms$source, terms$names)
}

#' @export
log_lik_terms.pdmp_target_graph <- function(target, fit, draws, user, variable = NULL) { # nolint
  if (target$prior_only) refuse_prior_only(user)
  nodes <- likelihood_nodes(target, variable, user)
  if (is.null(nodes)) {
    return(own_log_lik_terms(target, fit, draws, user))
  }
  list(
    source = node_source(fit, nodes, draws, user), names = nodes$names, copies = 1,
    response = nodes$observed
  )
}

#' @rdname posterior_predict.pdmp_model
#' @export
nobs.pdmp_model <- function(object, ...) {
  warn_of_unused("nobs()", dot_names(...), "use.fallback")
  target <- check_fit(object, "object")$target
  length(compile_observed(target, stochastic_variables(target$program), FALSE)$names)
}
