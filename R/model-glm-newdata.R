# The rows of `newdata`, read as those of the data were. In place of a target, these also take a
# reader of a group term (R/model-multilevel-groups.R).

new_rows <- function(target, newdata) {
  newdata <- read_newdata(target, newdata)
  design_rows(target, newdata)
}

newdata_columns <- function(newdata) {
  if (is.matrix(newdata)) newdata <- as.data.frame(newdata)
  if (!is.list(newdata)) reject_argument("newdata", "a data frame", newdata)
  # A model with no fixed predictor could not count the rows of a plain list.
  rows <- if (!is.object(newdata)) unique(vapply(newdata, NROW, 0))
  if (length(rows) != 1) {
    return(newdata)
  }
  structure(newdata, row.names = .set_row_names(rows), class = "data.frame")
}

# With the columns that the model needs in the types and units of the data. `groups` is the code
# of those that are grouping factors.
read_newdata <- function(target, newdata, groups = NULL) {
  newdata <- newdata_columns(newdata)
  target <- without_idle_groups(target, newdata)
  codes <- c(as.list(attr(target$terms, "predvars"))[-1], target$weights_call)
  codes <- c(codes, if (is.language(target$offset_call)) target$offset_call)
  used <- unlist(lapply(codes, all.vars))
  extracted <- target$extracted[!names(target$extracted) %in% names(newdata)]
  for (name in names(extracted)) {
    holder <- as.character(extracted[[name]][[2]])
    if (is.list(newdata[[holder]])) newdata[[name]] <- newdata[[holder]][[name]]
  }
  predictors <- attr(environment(target$terms), "variables")
  lacking <- setdiff(predictors, names(newdata))
  if (length(lacking) > 0) refuse_newdata("it lacks ", name_sources(target, lacking), ".")
  warn_of_dropped_commas(newdata, used)
  newdata <- plain_columns(newdata, used, exact_in(codes, groups))
  newdata <- with_typed_gaps(newdata, attr(target$terms, "dataClasses"))
  if (is.null(target$columns)) warn_of_unknown_units(newdata, predictors)
  conform_columns(newdata, predictors, target, codes)
}

# The target as it would read `newdata` if the variables `at` of its terms were 0.
with_zero_variables <- function(target, at, newdata) {
  terms <- target$terms
  zeros <- call("numeric", NROW(newdata_columns(newdata)))
  for (k in at) attr(terms, "predvars")[[k + 1]] <- zeros
  scope <- environment(terms)
  needed <- value_names(c(as.list(attr(terms, "predvars"))[-(1:2)], target$offset_call))
  environment(terms) <- structure(
    list2env(as.list(scope, all.names = TRUE), parent = parent.env(scope)),
    variables = intersect(attr(scope, "variables"), needed)
  )
  replace(target, "terms", list(terms))
}

# In y ~ . - g + (1 | g), the fixed terms list g without using it, and would refuse a new level.
without_idle_groups <- function(target, newdata) {
  names <- names(attr(target$terms, "dataClasses"))
  groups <- lapply(target[["groups"]], function(term) {
    names(attr(term$level_reader$terms, "dataClasses"))[-1]
  })
  idle <- intersect(names[-1], unlist(groups))
  if (length(idle) > 0) {
    uses <- attr(target$terms, "factors")
    smoothed <- unlist(lapply(target[["smooths"]], function(smooth) smooth_columns(smooth$object)))
    idle <- setdiff(idle, c(
      if (length(uses) > 0) names[which(rowSums(uses) > 0)], gsub("`", "", smoothed, fixed = TRUE),
      variable_labels(target[["zero"]]$terms)
    ))
  }
  if (length(idle) == 0 || !is.data.frame(newdata)) {
    return(target)
  }
  target <- with_zero_variables(target, match(idle, names), newdata)
  attr(target$terms, "dataClasses")[idle] <- "numeric" # nolint
  for (field in c("levels", "contrasts")) {
    kept <- target[[field]][!names(target[[field]]) %in% idle]
    target[field] <- list(if (length(kept) > 0) kept)
  }
  target
}

name_sources <- function(target, names) {
  list_some(vapply(names, function(name) {
    code <- target$extracted[[name]]
    paste0("`", name, "`", if (!is.null(code)) paste0(" (for `", deparse1(code), "`)"))
  }, ""))
}

# `newdata` is from read_newdata().
design_rows <- function(target, newdata) {
  target <- without_idle_groups(target, newdata)
  terms <- stats::delete.response(target$terms)
  codes <- as.list(attr(terms, "predvars"))[-1]
  names(codes) <- names(attr(terms, "dataClasses"))[seq_along(codes) + 1]
  if (!is.null(target$offset_call)) {
    codes[[paste("offset =", code_label(target$offset_call))]] <- target$offset_call
  }
  check_terms_by_row(codes, newdata, environment(terms))
  context <- "`newdata` does not suit the model: "
  frame <- with_context(context, eval(as.call(c(
    quote(stats::model.frame), quote(terms), quote(newdata),
    offset = target$offset_call, na.action = quote(stats::na.pass), xlev = quote(target$levels)
  ))))
  frame <- plain_frame(frame)
  # One column is the same as a matrix, such as scale() gives, and as a vector.
  classes <- attr(terms, "dataClasses")
  classes[classes == "nmatrix.1"] <- "numeric"
  frame <- map_columns(frame, which(vapply(frame, is_one_column, NA)), function(column, name) {
    as.vector(column)
  })
  with_context(context, stats::.checkMFClasses(classes, frame))
  check_design_size(frame, terms, target$contrasts, "Predict fewer rows at a time")
  built <- with_context(context, build_design(frame, terms, target$contrasts))
  bases <- with_context(context, lapply(target[["smooths"]], smooth_basis, frame))
  c(
    list(
      design = finish_design(built, !is.null(target[["categories"]]), bases)$design,
      offset = read_offset(frame), names = row.names(frame)
    ),
    Filter(length, list(bases = bases, zero_design = new_zero_design(target[["zero"]], frame)))
  )
}

is_one_column <- function(column) is.matrix(column) && is.numeric(column) && ncol(column) == 1

# A column of nothing but NA is logical, whatever it stands for.
with_typed_gaps <- function(newdata, classes) {
  gaps <- which(names(newdata) %in% names(classes) & vapply(newdata, is_gap, NA))
  map_columns(newdata, gaps, function(column, name) {
    switch(classes[[name]],
      numeric = , nmatrix.1 = as.double(column),
      factor = , ordered = , character = factor(column),
      column
    )
  })
}
