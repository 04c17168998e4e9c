# Imputed data sets, as one model frame. Each is read by the rules of glm(), but with the bases and
# the constants that the first gives a term such as poly(x, 2). Their frames are then stacked, so
# that all that follows gives each level, knot and prior one meaning in all of them.

# A list of the data sets in `data`, which has one unless they are imputed. A list of which the
# model `names` an element holds variables, even if those are data frames.
data_sets <- function(data, names) {
  if (inherits(data, "mids")) {
    need_package("mice", "A `data` of class mids")
    return(lapply(seq_len(data$m), function(k) mice::complete(data, k)))
  }
  if (inherits(data, "amelia")) data <- data$imputations
  is_list <- is.list(data) && !is.data.frame(data) && !any(names(data) %in% names)
  are_frames <- if (is_list) vapply(unclass(data), is.data.frame, NA)
  if (!any(are_frames) || !all(are_frames) && !is.null(names(data)) && !is.object(data)) {
    return(list(data))
  }
  if (!all(are_frames)) {
    odd <- which(!are_frames)[1]
    abort(
      "`data` is a list of data frames, but its element ", odd, " is ",
      describe_value(data[[odd]]), "."
    )
  }
  check_data_sets(unname(lapply(unclass(data), identity)), names)
}

check_data_sets <- function(sets, names) {
  first <- sets[[1]]
  used <- function(set) if ("." %in% names) names(set) else intersect(names(set), names)
  for (k in seq_along(sets)[-1]) {
    set <- sets[[k]]
    if (nrow(set) != nrow(first)) refuse_data_sets(k, "have ", nrow(first), " and ", nrow(set), " rows")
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

refuse_data_sets <- function(k, ..., advice = "Imputed data sets differ only in the values filled in.") {
  abort("Data sets 1 and ", k, " of `data` ", ..., ". ", advice)
}

# Such as the parts that split() gives. The numbers of imputed columns are mostly observed ones, but
# a column of plausible values has none, so only a list in which all columns differ is suspect.
warn_of_unrelated <- function(first, second) {
  shared <- Filter(function(name) is.atomic(first[[name]]), intersect(names(first), names(second)))
  agrees <- function(name) {
    values <- lapply(list(first, second), function(set) as.vector(set[[name]]))
    length(unique(values[[1]])) > 2 && mean(values[[1]] == values[[2]], na.rm = TRUE) >= 0.5 ||
      identical(values[[1]], values[[2]])
  }
  has_numbers <- any(vapply(first[shared], function(column) length(unique(column)) > 2, NA))
  if (has_numbers && !any(vapply(shared, function(name) isTRUE(agrees(name)), NA))) {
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

# For each of the `sets`, the `input` that `read(set)` gives, any `surv` of read_surv() and the
# `frame`.
read_frames <- function(sets, read, takes_censoring, na_action) {
  first <- NULL
  each_data_set(sets, function(set) {
    input <- read(set)
    surv <- if (takes_censoring) read_surv(input)
    frame <- without_surv_warnings(surv, if (is.null(first)) {
      read_frame(input, na_action, surv$code)
    } else {
      read_frame(with_bases_of(first, input), na_action)
    })
    if (length(sets) > 1) check_finite_columns(frame) else warn_of_long_form(input, frame)
    own <- list(input = input, surv = surv, frame = frame)
    first <<- first %||% own
    own
  })
}

# The code of the variables and of the `row_values` of a data set that was `read`, with what they
# take from whole columns written in.
fixed_codes <- function(read) {
  codes <- c(as.list(attr(attr(read$frame, "terms"), "predvars"))[-1], read$input$extras[row_values])
  calls <- vapply(codes, is.call, NA)
  codes[calls] <- lapply(codes[calls], fix_code, read$input$mask, attr(read$frame, "data_rows"))
  codes
}

with_bases_of <- function(first, input) {
  codes <- fixed_codes(first)
  terms <- attr(first$frame, "terms")
  attr(terms, "predvars") <- as.call(c(quote(list), unname(utils::head(codes, -length(row_values)))))
  input$formula <- `environment<-`(terms, environment(input$formula))
  input$extras[row_values] <- codes[row_values]
  input
}

# The frames of all data sets that were `read`, one below the other, with the attributes of the
# first. Its attribute "imputed" names the columns in which they differ.
stacked_frame <- function(read) {
  first <- read[[1]]$frame
  if (length(read) == 1) {
    return(first)
  }
  for (k in seq_along(read)[-1]) check_same_rows(read[[1]], read[[k]], k)
  codes <- fixed_codes(read[[1]])
  codes <- codes[!vapply(codes, is.null, NA)]
  imputed <- NULL
  columns <- lapply(seq_along(first), function(j) {
    parts <- lapply(read, function(own) own$frame[[j]])
    if (!all(vapply(parts[-1], same_values, NA, parts[[1]]))) {
      check_by_row(codes[[j]], column_label(names(first)[j]), read[[1]])
      imputed <<- c(imputed, column_label(names(first)[j]))
    }
    declared <- function(k) levels(quiet_value(codes[[j]], read[[k]]$input$mask))
    stacked_column(parts, column_label(names(first)[j]), declared)
  })
  kept <- attributes(first)
  kept$row.names <- rep(attr(first, "row.names"), length(read))
  levels <- lapply(read, function(own) attr(own$frame, "response_levels"))
  if (length(unique(levels)) > 1) kept$response_levels <- levels(columns[[1]])
  `attributes<-`(columns, c(kept, list(imputed = imputed, data_sets = length(read))))
}

check_same_rows <- function(first, other, k) {
  at <- lapply(list(first, other), function(own) attr(own$frame, "positions"))
  if (!identical(at[[1]], at[[2]])) {
    gaps <- lapply(list(first, other), function(own) attr(own$frame, "gaps"))
    if (is.null(first$input$extras$subset) || !identical(gaps[[1]], gaps[[2]])) {
      names <- column_label(unique(names(which(unlist(gaps) > 0))))
      refuse_data_sets(k, "have missing values of ", quote_names(names), " in different rows",
        advice = "Leave the original data out of the list, and impute the same values in each."
      )
    }
    refuse_data_sets(k, "differ in the rows that `subset` chooses", advice = paste(
      "To choose rows by an imputed variable, give the condition as `weights`, as in",
      "`weights = as.numeric(bmi > 25)`."
    ))
  }
  if (!identical(first$surv$code, other$surv$code)) {
    refuse_data_sets(k, "code the times or the status in Surv() differently")
  }
}

# No constant can give a term such as rank(x) or cut(x, 3) the same meaning in all data sets.
check_by_row <- function(code, label, first) {
  if (is_elementwise(code)) {
    return(invisible())
  }
  mask <- first$input$mask
  columns <- mget(unique(value_names(code)), mask, ifnotfound = list(NULL), inherits = TRUE)
  columns <- Filter(function(value) is_variable(value, attr(first$frame, "data_rows")), columns)
  evaluate <- function(columns) quiet_value(code, data_mask(columns, mask))
  problem <- row_problem(evaluate, columns, evaluate(columns))
  if (!is.null(problem)) {
    abort(
      "`", label, "` ", problem, ", so it may mean something else in each data set. Make it a ",
      "column of each, if that is what you want."
    )
  }
}

# `declared(k)` gives the levels of data set k, with those that it does not use.
stacked_column <- function(parts, name, declared) {
  form <- function(part) {
    list(stats::.MFclass(part), if (inherits(part, "difftime")) units(part), is.object(part))
  }
  forms <- lapply(parts, function(part) form(if (inherits(part, c("poly", "basis"))) unclass(part) else part))
  odd <- Position(function(own) !identical(own, forms[[1]]), forms)
  if (!is.na(odd)) refuse_data_sets(odd, "have different types or units of `", name, "`")
  model <- parts[[1]]
  if (is.factor(model) && length(unique(lapply(parts, levels))) > 1) {
    levels <- merged_levels(lapply(seq_along(parts), declared), name)
    labels <- unlist(lapply(parts, as.character))
    model <- parts[[which.max(vapply(parts, nlevels, 0))]]
    stacked <- factor(labels, intersect(levels, labels), ordered = is.ordered(model))
    if (nlevels(stacked) == nlevels(model)) attr(stacked, "contrasts") <- attr(model, "contrasts")
    return(stacked)
  }
  bare <- lapply(parts, unclass)
  stacked <- if (is.matrix(model)) do.call(rbind, bare) else unlist(bare, use.names = FALSE)
  kept <- attributes(model)
  attributes(stacked) <- c(attributes(stacked), kept[!names(kept) %in% c("dim", "dimnames", "names")])
  stacked
}

# factor(x) has only the levels that occur in a data set, and sorts them.
merged_levels <- function(each, name) {
  all <- unique(unlist(each))
  merged <- Find(function(own) length(own) == length(all), each) %||%
    all[order(utils::type.convert(all, as.is = TRUE))]
  odd <- Position(function(own) is.unsorted(match(own, merged)), each)
  if (!is.na(odd)) {
    refuse_data_sets(max(odd, 2), "order the levels of `", name, "` differently",
      advice = "Give it the same levels in all."
    )
  }
  merged
}
