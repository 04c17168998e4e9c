# The group effects of the rows to predict. For each term that `re.form` chooses, they are its place
# `term` in the model, the chosen `columns` with their `values`, and each row's `level`. Levels
# beyond the model's are new.

# `newdata` is as the user gave it, or NULL for the fitted rows.
group_rows <- function(target, newdata, re_form, count) {
  chosen <- chosen_columns(target$groups, re_form)
  lapply(which(lengths(chosen) > 0 & !are_smooths(target$groups)), function(k) {
    term <- target$groups[[k]]
    if (!is.null(newdata)) {
      term$level <- new_levels(term, newdata, count)
      values <- new_slopes(term$slope_reader, newdata, count)
      term$values <- values[, term[["slope_column"]] %||% TRUE, drop = FALSE]
    }
    values <- term$values[, chosen[[k]], drop = FALSE]
    list(term = k, columns = chosen[[k]], values = values, level = term$level)
  })
}

# For each term, the columns that `re.form` asks for.
chosen_columns <- function(groups, re_form) {
  if (is.null(re_form)) {
    return(lapply(count_group_columns(groups), seq_len))
  }
  is_na <- is.atomic(re_form) && length(re_form) == 1 && is.na(re_form)
  if (!is_na && !inherits(re_form, "formula")) {
    reject_argument("re.form", "NULL, NA or a formula such as ~ (1 | g)", re_form)
  }
  parts <- if (!is_na) split_formula(re_form, "re.form")
  if (length(parts$terms) == 0 && length(all.vars(parts$fixed)) > 0) {
    abort("`re.form` must hold group terms, as in ~ (1 | g), or be ~ 0 for none.")
  }
  chosen <- vector("list", length(groups))
  for (wanted in parts$terms) {
    own <- which(group_factors(groups) == deparse1(wanted$factor))
    labels <- slope_labels(slope_terms(wanted$slopes))
    if (!all(labels %in% unlist(lapply(groups[own], `[[`, "labels")))) {
      abort(
        "`re.form` has the term (", deparse1(wanted$slopes), " | ", deparse1(wanted$factor),
        "), which is not in the model."
      )
    }
    for (k in own) chosen[k] <- list(union(chosen[[k]], which(groups[[k]]$labels %in% labels)))
  }
  chosen
}

new_slopes <- function(reader, newdata, count) {
  if (length(attr(reader$terms, "term.labels")) == 0) {
    return(matrix(rep(1, count), count, 1))
  }
  design_rows(reader, read_newdata(reader, newdata))$design
}

new_levels <- function(term, newdata, count) {
  reader <- term$level_reader
  scope <- environment(reader$terms)
  given <- c(names(newdata_columns(newdata)), names(reader$extracted))
  lacking <- setdiff(attr(scope, "variables"), given)
  if (length(lacking) > 0) {
    refuse_newdata(
      "it lacks ", quote_names(lacking), ". For a new group give it any new label, and for no ",
      "group effects set `re.form = NA`."
    )
  }
  codes <- as.list(attr(reader$terms, "predvars"))[-(1:2)]
  newdata <- read_newdata(reader, newdata, groups = codes)
  check_terms_by_row(stats::setNames(codes, vapply(codes, code_label, "")), newdata, scope)
  columns <- lapply(codes, function(code) {
    plain_numbers(with_context("`newdata` does not suit the model: ", eval(code, newdata, scope)))
  })
  if (any(lengths(columns) != count)) {
    refuse_newdata("`", term$factor, "` needs a value for each row.")
  }
  for (column in columns) warn_of_rounded_ids(column, term$factor)
  match_levels(term, columns)
}

refuse_new_levels <- function(target, groups) {
  for (own in groups) {
    term <- target$groups[[own$term]]
    if (any(own$level > length(term$levels), na.rm = TRUE)) {
      refuse_newdata("`", term$factor, "` has a new level, and `allow.new.levels` is FALSE.")
    }
  }
}
