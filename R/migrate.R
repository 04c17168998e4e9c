# All that is known of earlier formats. check_format() hands an older target, fit or checkpoint to
# migrate(), and the rest of the package sees only the current format.
#
# A change to the meaning or the layout of their fields, the rows of `state$counts` included, raises
# `format_version` and adds a step here. A new optional field needs neither. The files
# tests/testthat/fixtures/format-*.rds hold objects of every format, and are never rewritten.
#
# Format 1 grew optional fields from release to release, so any of those may be missing.

# nolint start: object_name_linter.

#' @export
migrate.default <- function(object) replace(object, "format_version", format_version)

#' @export
migrate.pdmp_checkpoint <- function(object) {
  # The checksum is of the data as they were saved.
  object <- verify_checksum(object)
  # Releases of that format all had one version number. With none, any warm-up starts again.
  object$version <- NULL
  object$runs <- lapply(object$runs, function(run) {
    if (!is.null(run$fit)) {
      return(replace(run, "fit", list(migrate(run$fit))))
    }
    run$setup$target <- with_facts_of_fit(migrate(run$setup$target), run$setup$fields)
    run
  })
  NextMethod()
}

#' @export
migrate.pdmp_deblur <- function(object) {
  if (!is.null(object[["channels"]])) object$channels <- lapply(object$channels, migrate)
  NextMethod()
}

#' @export
migrate.pdmp_fit <- function(object) {
  object$target <- with_facts_of_fit(migrate(object$target), unclass(object))
  # Only the duration of its warm-up and its tuning tell a fit of the first release from others.
  object$lineage <- object$lineage %||%
    stats::setNames(0, checksum(unclass(object)[c("time_warmup", "tuning")]))
  NextMethod()
}

#' @export
migrate.pdmp_target_tmb <- function(object) {
  made <- environment(object$log_density)
  object$approximation <- object[["approximation"]] %||%
    if (!made$joint) tmb_approximation(made$model$env)
  NextMethod()
}

# In format 1, a regression's target was one list with the fields of its model and of its plan.
#' @export
migrate.pdmp_regression <- function(object) {
  old <- unclass(object)
  # `$` must not match a part of a name.
  old[setdiff(optional_fields, names(old))] <- list(NULL)
  model <- migrate_model(old)
  target <- regression_target(model, migrate_plan(old, model, old$kind))
  kept <- c(target, old[intersect(c("constraints", "region"), names(object))])
  structure(kept, class = class(object))
}

# nolint end

optional_fields <- c(
  "settings", "weights", "censoring", "categories", "weighting", "response_form", "offset",
  "columns", "extracted", "weights_call", "groups", "smooths", "zero", "vector", "horseshoe",
  "prior_only", "auxiliary_priors", "default_priors", "fixed_code", "smooth_code", "group_code",
  "group_wrappers", "dispersion_terms", "auxiliary_terms", "levels", "contrasts", "na_action",
  "offset_call"
)

migrate_model <- function(old) {
  model <- old[c(
    "family", "link", "settings", "response", "weights", "censoring", "categories", "response_form",
    "row_names", "na_action", "default_priors", "prior_only"
  )]
  model$weighting <- old$weighting %||% "frequency"
  model$reader <- old[c("terms", "offset_call", "extracted", "weights_call", "columns", "levels")]
  model$reader$idle <- idle_variables(old)
  is_text <- attr(old$terms, "dataClasses")[[1]] %in% c("factor", "ordered", "character")
  model$response_form$type <- old$response_form$type %||% if (is_text) "factor" else "double"
  model$predictors <- list(mu = migrate_first_predictor(old, model))
  if (!is.null(old$zero)) {
    model$predictors$zero <- migrate_zeros(old, model$predictors)
  } else if (!is.null(old$vector)) {
    model$cutpoints <- old$vector[c("names", "prior", "anchor")]
  }
  model$auxiliary_priors <- old$auxiliary_priors %||% auxiliary_priors(model)
  model$horseshoe <- old$horseshoe[setdiff(names(old$horseshoe), c("kind", "information", "mode"))]
  model$variables <- variable_table(model)
  stopifnot(identical(model$variables$name, old$names))
  unbounded <- rep(Inf, length(old$names) - length(old$bounds$lower))
  model$bounds <- list(
    lower = c(old$bounds$lower, -unbounded), upper = c(old$bounds$upper, unbounded)
  )
  model
}

migrate_first_predictor <- function(old, model) {
  smoothed <- unlist(lapply(old$smooths, `[[`, "names"))
  fixed <- list(
    type = "fixed", name = "", design = old$design, contrasts = old$contrasts,
    coefficients = old$coefficient_names[seq_len(length(old$scale) - length(smoothed))],
    drops_intercept = !is.null(old$categories)
  )
  groups <- lapply(Filter(function(term) is.null(term[["smooth"]]), old$groups), migrate_group)
  smooths <- do.call(c, lapply(seq_along(old$smooths), migrate_smooth, old))
  predictor <- new_predictor(
    c(list(fixed), groups, smooths), list(predictor = 1L, terms = 0), old$intercept
  )
  predictor$terms <- lapply(predictor$terms, with_unit, model)
  wrappers <- old$group_wrappers %||% rep("(", length(old$group_code))
  written <- list(
    fixed = old$fixed_code %||% list(old$terms[[3]]), smooth = old$smooth_code,
    group = unname(Map(call, wrappers, old$group_code))
  )
  offsets <- c("(offset)", names(attr(old$terms, "dataClasses"))[attr(old$terms, "offset")])
  c(
    predictor, list(offsets = offsets, written = Filter(length, written)),
    old[c("offset", "center", "scale", "prior")]
  )
}

migrate_group <- function(term) {
  kept <- c("levels", "labelled_levels", "time_units", "columns", "slope_column", "prior")
  c(term[intersect(kept, names(term))], list(
    type = "group", name = term$factor, column_terms = term$labels,
    rows = group_rows(term$level, term$values),
    readers = list(slopes = term$slope_reader, levels = term$level_reader)
  ))
}

# Its penalties were among the `groups`, each with the `smooth`'s place and its own number.
migrate_smooth <- function(place, old) {
  smooth <- old$smooths[[place]]
  groups <- Filter(function(term) isTRUE(term[["smooth"]][1] == place), old$groups)
  lapply(seq_len(max(length(groups), 1)), function(k) {
    term <- list(
      type = "smooth", name = smooth$object$label, object = smooth$object,
      curve = smooth_curve(smooth$object, smooth$limits, smooth$by),
      fixed = smooth$fixed[, seq_len(ncol(smooth$fixed) * (k == 1)), drop = FALSE]
    )
    if (length(groups) == 0) {
      return(term)
    }
    c(replace(term, "name", groups[[k]]$factor), groups[[k]][c("columns", "prior")], list(
      penalised = smooth$penalties[[k]], rows = groups[[k]]["values"]
    ))
  })
}

migrate_zeros <- function(old, earlier) {
  fixed <- list(
    type = "fixed", name = "", design = old$zero_design, contrasts = old$zero$contrasts,
    coefficients = old$zero$names, drops_intercept = FALSE, terms = old$zero$terms
  )
  place <- list(predictor = 2L, terms = length(all_terms(earlier)), name = "zero")
  c(
    new_predictor(list(fixed), place, attr(old$zero$terms, "intercept") == 1),
    list(offsets = NULL, offset = NULL, written = list(fixed = list(old$settings$zero[[2]]))),
    old$vector[c("center", "scale", "prior")]
  )
}

idle_variables <- function(old) {
  names <- names(attr(old$terms, "dataClasses"))
  grouping <- lapply(old$groups, \(term) names(attr(term$level_reader$terms, "dataClasses"))[-1])
  smoothed <- unlist(lapply(old$smooths, function(smooth) smooth_columns(smooth$object)))
  uses <- attr(old$terms, "factors")
  setdiff(intersect(names[-1], unlist(grouping)), c(
    if (length(uses) > 0) names[which(rowSums(uses) > 0)], gsub("`", "", smoothed, fixed = TRUE),
    variable_labels(old$zero$terms)
  ))
}

migrate_plan <- function(old, model, kind) {
  # The terms of a single auxiliary parameter had no list around them.
  terms <- old$dispersion_terms
  switch(kind,
    glm = list(
      kind = kind,
      auxiliary_terms = if (length(auxiliary_names(model)) == 1) list(terms) else as.list(terms)
    ),
    linear = c(list(kind = kind), old[c("independent", "reduced", "log_sigma")]),
    centered_linear = centered_linear_plan(old$triangle),
    multilevel = {
      inner <- without_horseshoe(model)
      plan <- list(kind = kind, auxiliary_terms = old$auxiliary_terms)
      with_map(plan, migrate_map(old$map, latent_terms(inner)), inner)
    },
    horseshoe = c(
      unfitted_horseshoe_plan(migrate_plan(old, model, old$horseshoe$kind)),
      old$horseshoe[c("information", "mode")]
    ),
    collapsed_horseshoe = collapsed_plan(migrate_plan(old, model, "horseshoe"))
  )
}

# The same coordinates. A map's hyperparameters followed all its latent variables, and included the
# coefficients of any zeros. Each column of its prior precision had a run of entries from the
# diagonal down. `terms` are the model's latent_terms().
migrate_map <- function(map, terms) {
  counts <- map$prior_counts
  renamed <- c(
    scale_center = "hyperparameter_center", scale_root = "hyperparameter_root",
    prior_stand_ins = "prior_approximations", held_scales = "held_spread"
  )
  names(map)[match(names(renamed), names(map))] <- renamed
  if (!is.null(map$correction)) names(map$correction)[1] <- "featured"
  c(map[!names(map) %in% c("prior_firsts", "prior_counts")], list(
    hyperparameters = length(counts) + seq_along(map$powers) - 1L,
    precisions = placed_precisions(terms),
    prior_pattern = new_sparse(
      length(counts), counts, sequence(counts, seq_along(counts) - 1L),
      sequence(counts, map$prior_firsts)
    )
  ))
}

# A model did not always record the code of its weights, or which status is an event. The `fields`
# of its fit may tell.
with_facts_of_fit <- function(target, fields) {
  reader <- target[["model"]]$reader
  if (!inherits(target, "pdmp_regression")) {
    return(target)
  }
  weights <- fields[["call"]]$weights
  if (is.null(reader$weights_call) && !is_unrecorded(weights)) {
    target$model$reader["weights_call"] <- list(weights)
  }
  scope <- environment(reader$terms)
  response <- attr(reader$terms, "predvars")[[2]]
  code <- if (!is.null(target$model$censoring)) surv_call(response, scope)
  if (is.null(code) || !has_status(code) || !is.null(target$model$response_form[["status"]])) {
    return(target)
  }
  data <- fields[["variables"]]
  column <- if (!is.null(data)) quiet_value(code$event, data_mask(data, scope))
  status <- on_error(suppressWarnings(read_status(column, code_label(code$event))))
  if (!is.null(status)) {
    code$event <- call("==", code$event, status$values[2])
    attr(target$model$reader$terms, "predvars")[[2]] <- code
    target$model$response_form$status <- status
  }
  target
}
