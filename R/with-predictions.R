# Predictions for the packages that summarise them: marginaleffects, insight and ggeffects.

# Draw x row, or draw x row x outcome. The `type` is one of predict(), or "prediction" for new
# outcomes. The dots may also hold the settings of the `user`, which is the package that asks.
asked_draws <- function(fit, newdata, type, user, ..., draws = NULL, ndraws = NULL, exclude = NULL,
                        dpar = NULL, times = NULL, offset = NULL) {
  given <- list(...)
  refuse_other_parts(given, NULL, user)
  model <- regression_of(fit)
  types <- c("response", "link", "prediction", intersect(other_types(model), time_types))
  type <- check_choice(type, "type", types)
  re_form <- given[["re_formula"]] %||% given[["re.form"]]
  if (isFALSE(given[["allow.new.levels"]] %||% given[["allow_new_levels"]])) {
    refuse_new_levels(model, predicted_rows(model, newdata, re_form, offset = 0))
  }
  fit <- without_smooths(fit, exclude, user)
  draws <- draws_asked(draws, ndraws) %||% usual_draws(fit)
  if (type != "prediction") {
    check_prediction_type(type, model, times, dpar)
    rows <- predicted_rows(model, newdata, re_form, offset)
    return(type_draws(type_sources(fit, rows, type, draws, user, times, dpar)))
  }
  if (!is.null(dpar %||% times)) abort("The `type` \"prediction\" takes no `dpar` or `times`.")
  settings <- given[intersect(names(given), c("trials", "weights", "seed", "fun"))]
  do.call(posterior_predict.pdmp_glm, c(
    list(fit, newdata, draws, re_formula = re_form, offset = offset), settings
  ))
}
