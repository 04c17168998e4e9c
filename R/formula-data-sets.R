# Which `data` are imputed data sets, and whether these belong together.

# A list of the data sets in `data`, which has one unless they are imputed. If the model `names` an
# element of a list, that list holds variables, even if they are data frames.
data_sets <- function(data, names) {
  if (inherits(data, "mids")) {
    need_package("mice", "A `data` of class mids")
    return(lapply(seq_len(data$m), function(k) mice::complete(data, k)))
  }
  if (inherits(data, c("amelia", "imputationList"))) data <- data$imputations
  is_list <- is.list(data) && !is.data.frame(data) && !any(names(data) %in% names)
  are_frames <- if (is_list) vapply(unclass(data), is.data.frame, NA)
  if (!any(are_frames) || !all(are_frames) && !is.null(names(data))) {
    return(list(data))
  }
  if (!all(are_frames)) {
    odd <- which(!are_frames)[1]
    value <- describe_value(data[[odd]])
    abort("`data` is a list of data frames, but its element ", odd, " is ", value, ".")
  }
  check_data_sets(unname(c(unclass(data))), names)
}

check_data_sets <- function(sets, names) {
  first <- sets[[1]]
  used <- function(set) if ("." %in% names) names(set) else intersect(names(set), names)
  for (k in seq_along(sets)[-1]) {
    set <- sets[[k]]
    if (nrow(set) != nrow(first)) {
      refuse_data_sets(k, "have ", format_count(nrow(first)), " and ", count_of(nrow(set), "row"))
    }
    odd <- c(setdiff(used(first), used(set)), setdiff(used(set), used(first)))
    if (length(odd) > 0) refuse_data_sets(k, "do not both have the column ", quote_names(odd))
    labels <- lapply(list(first, set), attr, "row.names")
    if (!identical(labels[[1]], labels[[2]]) && setequal(labels[[1]], labels[[2]])) {
      refuse_data_sets(k, "have their rows in different orders")
    }
  }
  if (length(sets) > 1) warn_of_unrelated(first, sets[[2]])
  sets
}

refuse_data_sets <- function(k, ..., advice = "Imputations differ only in the values filled in.") {
  abort("Data sets 1 and ", k, " of `data` ", ..., ". ", advice)
}

# Such as the groups that split() gives. A column of plausible values differs in every row, so only
# a list in which all columns differ is suspect. Those with few values would agree by chance.
warn_of_unrelated <- function(first, second) {
  is_telling <- function(name) is.atomic(first[[name]]) && length(unique(first[[name]])) > 2
  agrees <- function(name) {
    values <- lapply(list(first, second), function(set) as.vector(set[[name]]))
    identical(values[[1]], values[[2]]) ||
      is_telling(name) && isTRUE(mean(values[[1]] == values[[2]], na.rm = TRUE) >= 0.5)
  }
  shared <- intersect(names(first), names(second))
  if (is.null(Find(agrees, shared)) && !is.null(Find(is_telling, shared))) {
    warn(
      "The data frames in `data` are taken as imputations of the same rows, but no column of the ",
      "first two agrees in most rows. If they hold different rows, join them with rbind()."
    )
  }
}

# As mice, SPSS, SAS and Stata call the column that numbers the data sets in their long form.
imputation_columns <- c(".imp", "Imputation_", "_Imputation_", "X_Imputation_", "_mi_m")

warn_of_long_form <- function(input, frame) {
  names <- if (is.data.frame(input$data)) intersect(imputation_columns, names(input$data))
  for (name in setdiff(names, all.vars(input$formula))) {
    count <- length(unique(input$data[[name]][attr(frame, "positions") %||% TRUE]))
    if (count > 1) {
      warn(
        "`data` looks like ", count, " imputed data sets on top of each other, numbered by `", name,
        "`. As one data frame, each row counts ", count, " times, and intervals are too narrow. ",
        "Give split(data, data$`", name, "`), without any original data. See ?pdmp_imputed."
      )
    }
  }
}
