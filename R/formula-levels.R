# Factors that cannot be fitted, or whose levels are probably not what was meant.

# The user has already been told of the `mistaken` columns. With `one_is_enough`, a model of one
# factor may have a level for each row.
check_levels <- function(frame, contrasts, mistaken, one_is_enough) {
  predictors <- predictor_names(frame, attr(frame, "terms"))
  columns <- Filter(is_text, unclass(frame)[c(names(frame)[1], predictors)])
  if (length(columns) == 0) {
    return(invisible())
  }
  counts <- vapply(columns[names(columns) %in% predictors], count_levels, 0)
  if (any(counts < 2)) {
    abort(
      quote_names(names(which(counts < 2))), " has only one level in the rows used, so it has ",
      "no effect to estimate. Take it out of the formula."
    )
  }
  for (name in setdiff(names(which(counts > 95)), names(contrasts))) {
    by_polynomials <- is.ordered(columns[[name]]) && is.null(attr(columns[[name]], "contrasts"))
    if (by_polynomials && getOption("contrasts")[[2]] == "contr.poly") {
      abort(
        "`", name, "` is ordered with ", counts[[name]], " levels, too many for R's polynomial ",
        "contrasts. Give it others with `contrasts`, or make it numeric."
      )
    }
  }
  used <- used_in_terms(frame)
  columns <- columns[names(columns) %in% setdiff(c(names(frame)[1], used), mistaken)]
  saturated <- one_is_enough && length(used) == 1
  rows <- nrow(frame) / (attr(frame, "data_sets") %||% 1)
  if (length(columns) > 0) warn_of_odd_levels(columns, if (!saturated) used, rows)
}

# `columns` are the text columns of the model frame. Those `with_a_coefficient` a level are its
# predictors.
warn_of_odd_levels <- function(columns, with_a_coefficient, rows = NROW(columns[[1]])) {
  levels <- lapply(columns, function(column) {
    if (is.factor(column)) levels(column) else unique(as.vector(column))
  })
  crowded <- has_level_per_row(lengths(levels), rows) & names(levels) %in% with_a_coefficient
  warn_of_each(names(levels)[crowded], function(name) {
    paste0(
      "`", name, "` has ", if (length(levels[[name]]) < rows) "nearly ", "a level for each row (",
      format_count(length(levels[[name]])), " in ", format_count(rows), "), and a coefficient for ",
      "each level. If it only names the rows, take it out of the formula."
    )
  })
  levels <- lapply(levels[!crowded], function(values) values[!is.na(values)])
  marks <- Filter(length, lapply(levels, function(values) values[is_missing_mark(values)]))
  warn_of_each(names(marks), function(name) {
    paste0(
      "`", name, "` holds ", quote_text(marks[[name]][1]), ", which counts as a category. If it ",
      "means a missing value, make it NA. Otherwise give it a name such as \"unknown\"."
    )
  })
  twins <- Filter(length, lapply(levels, first_twins))
  warn_of_each(names(twins), function(name) {
    paste0(
      "`", name, "` has the levels ", paste(quote_text(twins[[name]]), collapse = " and "),
      ", which differ only by case or spaces, or in how they are encoded. If they mean the same, ",
      "spell them alike."
    )
  })
}

first_twins <- function(levels) {
  folded <- fold_case(levels)
  second <- anyDuplicated(folded)
  are_genotypes <- second > 0 && all(matches("^([A-Za-z])(?i)\\1$", levels))
  if (second > 0 && !are_genotypes) levels[c(match(folded[second], folded), second)]
}
