# Arguments with which other packages pick a part of a model. emmeans and marginaleffects pass their
# own settings to our methods too, so an argument cannot be refused just for being unknown.

part_arguments <- c(
  "component", "dpar", "draw_ids", "epred", "include_random", "lin.pred", "mode", "nlpar", "p",
  "param", "part", "quantile", "random.only", "rescale", "resp", "sample_new_levels", "tau",
  "terms", "times", "what", "zitype"
)

refuse_other_parts <- function(given, honoured, user) {
  others <- intersect(names(Filter(Negate(is.null), given)), setdiff(part_arguments, honoured))
  if (length(others) > 0) {
    abort(
      user, " cannot take ", quote_names(others), " for a fit from pdmp_glm(). ",
      "See ?pdmp_extensions for the parts of the model that it can give."
    )
  }
}

smooth_labels <- function(target) vapply(target[["smooths"]], \(smooth) smooth$object$label, "")

# mgcv's `exclude`: the fit with the coefficients of these smooths at 0 in every draw.
without_smooths <- function(fit, exclude, user) {
  if (length(exclude) == 0) {
    return(fit)
  }
  target <- fit$target
  labels <- smooth_labels(target)
  if (!all(exclude %in% labels)) {
    abort(
      "`exclude` names ", quote_names(setdiff(exclude, labels)), ", but takes only smooths, and ",
      "this model has ", if (length(labels) > 0) quote_names(labels) else "none", ". To leave ",
      "out group terms, use `re.form`."
    )
  }
  left_out <- which(labels %in% exclude)
  owners <- rep(seq_along(labels), lengths(lapply(target$smooths, `[[`, "names")))
  unpenalised <- length(target$scale) - length(owners) + which(owners %in% left_out)
  is_left_out <- vapply(target$groups, function(term) any(term[["smooth"]][1] %in% left_out), NA)
  variables <- c(unpenalised, unlist(effect_variables(target)[is_left_out]))
  fit$draws[, , needed_places(fit, variables, user, "the smooths")] <- 0
  fit
}
