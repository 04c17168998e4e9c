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

refuse_other_covariance <- function(vcov) {
  if (!is.null(vcov)) abort("A posterior has one covariance, so `vcov` must be NULL.")
}
