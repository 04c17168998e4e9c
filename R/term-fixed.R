# The fixed term of a predictor has all that no other type claims, and is read as glm() would read
# it. Its one spec has a model `frame`, and says whether that is `shared` with the whole model and
# whether it `drops_intercept`.

define_term_fixed <- function() {
  new_term_type(
    read = function(specs, data) lapply(specs, read_fixed, data$contrasts),
    new_rows = function(term, new) {
      design <- new_design(new$frame, term$contrasts, term[["terms"]])
      list(design = if (term$drops_intercept) design[, -1, drop = FALSE] else design)
    },
    names = function(term) list(coefficients = term$coefficients), takes_prior = TRUE
  )
}

read_fixed <- function(spec, contrasts) {
  terms <- attr(spec$frame, "terms")
  contrasts <- contrasts[names(contrasts) %in% names(spec$frame)]
  if (length(contrasts) == 0) contrasts <- NULL
  check_design_size(spec$frame, terms, contrasts, "Use fewer columns or rows")
  built <- with_context(
    "Cannot build the design matrix: ", build_design(spec$frame, terms, contrasts)
  )
  if (spec$drops_intercept) {
    built[c("design", "names")] <- list(built$design[, -1, drop = FALSE], built$names[-1])
  }
  list(
    name = "", design = built$design, coefficients = built$names, contrasts = built$contrasts,
    drops_intercept = spec$drops_intercept,
    terms = if (!spec$shared) `environment<-`(stats::delete.response(terms), baseenv())
  )
}
