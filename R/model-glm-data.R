# The variables of a fit's rows as they were in the data, for plots and for other packages. A fit
# keeps those that its model uses, unless they are many. Otherwise its call says where to look.

fit_data <- function(fit, user) {
  check_fit(fit)[["variables"]] %||% found_data(fit) %||% abort(
    user, " needs the data of this fit, which kept no copy. Put them in the global environment as ",
    "they were, under the name that the call of pdmp_glm() gave them, or fit the model again."
  )
}

# The fitted rows of the data that the fit's call names, if these still give its design. Else NULL.
found_data <- function(fit) {
  code <- fit[["call"]]$data
  data <- if (is.name(code) || is.call(code)) quiet_value(code, globalenv())
  rows <- fitted_rows(fit$target)
  if (!is.data.frame(data) || !all(rows$names %in% row.names(data))) {
    return(NULL)
  }
  data <- as.data.frame(data)[rows$names, , drop = FALSE]
  found <- on_error(suppressWarnings(new_rows(without_offset(fit$target, data), data)$design))
  if (isTRUE(all.equal(found, rows$design)) && has_same_response(fit$target, data)) {
    as_data(data, data)
  }
}

# A binomial response has many forms, which need its trials.
has_same_response <- function(target, data) {
  mask <- list2env(data, parent = environment(target$terms))
  values <- quiet_value(response_code(target), mask) %||% quiet_value(target$terms[[2]], mask)
  if (has_cutpoints(target)) values <- match(values, target$categories)
  if (inherits(values, "Surv")) values <- read_censored(values, identity)$response
  is_proportion(target) || isTRUE(all.equal(as.double(values), as.double(target$response)))
}

# A variable of the model, or any other column of its data. `argument` gave its `name`.
data_column <- function(fit, name, argument) {
  known <- fit_data(fit, paste0("A name in `", argument, "`"))
  known[[name]] %||% found_data(fit)[[name]] %||% abort(
    "`", argument, "` names `", name, "`, but the model's variables are ",
    quote_names(names(known)), ". Give the values of any other."
  )
}
