# From the model arguments of target_glm() to a model frame, by the rules of glm().

# The `formula`, the code of the `row_arguments` (`extras`), the `data`, and the `mask`
# in which all that code finds plain numbers. The formula gains the variables of the `groups`. A
# list may also hold `objects` that are no variables, such as a tree, so it is kept as `given`.
read_input <- function(predictors, groups, data, arguments, objects = NULL) {
  formula <- with_variables(predictors, groups)
  extras <- sapply(row_arguments, given_expression, arguments = arguments, simplify = FALSE)
  if (is.matrix(data) || is.object(data) && !is.data.frame(data) && !is.environment(data)) {
    data <- with_context("`data` must be a data frame: ", as.data.frame(data))
  }
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    reject_argument("data", "a data frame", data)
  }
  used <- unique(c(all.vars(formula), unlist(lapply(Filter(is.language, extras), all.vars))))
  given <- if (!is.data.frame(data)) data
  if (is.list(given)) data[setdiff(objects, used)] <- NULL
  if ("." %in% used) used <- union(setdiff(used, "."), names(data))
  is_predictor <- function(name) {
    name %in% attr(on_error(stats::terms(predictors, data = data)), "term.labels")
  }
  exact <- exact_in(model_codes(formula, extras, data), groups, is_predictor, all.names(formula))
  if (is.environment(data)) {
    data <- plain_scope(data, used, exact)
  } else {
    warn_of_dropped_commas(data, used)
    data <- plain_columns(data, used, exact)
    scope <- environment(formula) %||% globalenv()
    environment(formula) <- plain_scope(scope, setdiff(used, names(data)), exact)
  }
  mask <- data_mask(data, environment(formula))
  # One known standard deviation may serve all rows.
  known_sd <- quiet_value(extras$known_sd, mask)
  if (!is.null(extras$known_sd) && length(known_sd) == 1) {
    if (!is.numeric(known_sd)) {
      reject_argument("known_sd", "numbers, or the name of a column without quotes", known_sd)
    }
    extras$known_sd <- rep(known_sd, NROW(quiet_value(formula[[2]], mask)))
  }
  list(formula = formula, extras = extras, data = data, mask = mask, given = given)
}

model_codes <- function(formula, extras, data) {
  terms <- on_error(stats::terms(formula, data = data))
  c(as.list(attr(terms, "variables"))[-1], Filter(is.language, extras))
}

# `scope`, behind plain numbers for those of its variables that need them.
plain_scope <- function(scope, names, exact) {
  front <- new.env(parent = scope)
  for (name in names) {
    value <- on_error(get0(name, scope))
    plain <- plain_column(value, name, exact)
    if (!identical(plain, value)) front[[name]] <- plain
  }
  if (length(front) > 0) front else scope
}

plain_frame <- function(frame) {
  map_columns(frame, which(vapply(frame, is.object, NA)), function(column, name) {
    plain_numbers(column)
  })
}

# `response` is any code to evaluate in place of the formula's.
read_frame <- function(input, treat_missing, response = NULL) {
  input$formula <- with_response_code(input, response)
  # This sees the frame before unused levels go. It also spares complete data a copy.
  seen <- NULL
  all_rows <- if (!is.null(input$extras$subset)) quiet_value(input$formula[[2]], input$mask)
  look_then_treat <- function(given) {
    frame <- plain_frame(given)
    converted <- which(vapply(given, is.object, NA) & !vapply(frame, is.object, NA))
    seen <<- list(response_levels = levels(frame[[1]]), rows = nrow(frame), converted = converted)
    if (!anyNA(frame)) {
      return(frame)
    }
    columns <- frame[names(frame) != "(position)"]
    seen$gaps <<- vapply(columns, function(column) sum(!stats::complete.cases(column)), 0)
    treat_missing(frame)
  }
  frame <- on_error(
    eval(as.call(c(
      quote(stats::model.frame), quote(input$formula), data = quote(input$data), input$extras,
      if (!is.null(all_rows)) list(position = seq_len(NROW(all_rows))),
      na.action = look_then_treat, drop.unused.levels = TRUE
    ))),
    function(error) refuse_variables(error, input, seen)
  )
  if (!is.null(response)) frame <- with_fitted_bases(frame, input$mask)
  # model.frame() has given the converted columns their classes back.
  frame <- map_columns(frame, seen$converted, function(column, name) with_shape_of(column, column))
  for (k in seen$converted) {
    attr(attr(frame, "terms"), "dataClasses")[[k]] <- stats::.MFclass(frame[[k]]) # nolint
  }
  attr(frame, "response_levels") <- seen$response_levels
  attr(frame, "gaps") <- seen$gaps
  attr(frame, "chosen_rows") <- seen$rows
  # `subset` has already taken its rows from what the handler of missing values sees.
  attr(frame, "data_rows") <- if (is.null(all_rows)) seen$rows else NROW(all_rows)
  with_positions(frame)
}

with_response_code <- function(input, code) {
  terms <- if (!is.null(code)) on_error(stats::terms(input$formula, data = input$data))
  if (is.null(terms)) {
    return(input$formula)
  }
  structure(terms, predvars = `[[<-`(attr(terms, "variables"), 2, code))
}

# model.frame() writes the parameters of a basis into its code only if it was given no `predvars`.
with_fitted_bases <- function(frame, mask) {
  codes <- attr(attr(frame, "terms"), "predvars")
  for (k in setdiff(inner_calls(codes), 2)) {
    codes[[k]] <- stats::makepredictcall(quiet_value(codes[[k]], mask), codes[[k]])
  }
  attr(attr(frame, "terms"), "predvars") <- codes # nolint
  frame
}

# The places of a frame's rows in the data become an attribute, unless it has all rows.
with_positions <- function(frame) {
  dropped <- attr(frame, "na.action")
  attr(frame, "positions") <- frame[["(position)"]] %||%
    if (length(dropped) > 0) seq_len(attr(frame, "data_rows"))[-dropped]
  frame[["(position)"]] <- NULL
  classes <- attr(attr(frame, "terms"), "dataClasses")
  attr(attr(frame, "terms"), "dataClasses") <- classes[names(classes) != "(position)"] # nolint
  frame
}

# R's error seldom says which column is at fault.
refuse_variables <- function(error, input, seen) {
  codes <- model_codes(input$formula, input$extras, input$data)
  failing <- Filter(function(code) is.null(quiet_value(code, input$mask)), Filter(is.call, codes))
  is_absent <- function(name) {
    value <- quiet_value(as.name(name), input$mask)
    is.null(value) || is.function(value)
  }
  absent <- Filter(is_absent, unique(value_names(c(Filter(is.name, codes), failing))))
  cause <- if (!is.null(seen$gaps)) {
    paste0("Values are missing in ", quote_names(column_label(names(which(seen$gaps > 0)))), ".")
  } else if (length(absent) > 0 && is.list(input$data)) {
    paste0(
      "`data` has no column ", quote_names(absent), ". Its columns are ",
      quote_names(names(input$data)), "."
    )
  } else if (length(failing) > 0) {
    runs <- Filter(function(code) is.function(called_function(code, input$mask)), failing)
    blame_text(runs, input$mask) %||% paste0("The term is `", code_label(failing[[1]]), "`.")
  }
  abort(
    "Cannot read the model's variables: ", conditionMessage(error),
    if (!is.null(cause)) paste0("\n", cause)
  )
}

refuse_empty_frame <- function(frame) {
  gaps <- sort(attr(frame, "gaps"), decreasing = TRUE)
  rows <- attr(frame, "chosen_rows")
  if (rows == 0) {
    cause <- if (attr(frame, "data_rows") == 0) "the data have none" else "`subset` chooses none"
    abort("No rows are left to fit: ", cause, ".")
  }
  names <- column_label(names(gaps))
  if (any(gaps == rows)) {
    abort(
      "No rows are left to fit: ", quote_names(names[gaps == rows]), " is empty, with a missing ",
      "value in every row. Drop that column."
    )
  }
  abort(
    "No rows are left to fit: each has a missing value. The most are in ",
    list_some(paste0("`", names, "` (", format_count(gaps), ")")[gaps > 0]), "."
  )
}

read_na_action <- function(arguments, caller) {
  action <- if (is_given(arguments, "na.action")) arguments$na.action
  action <- action %||% getOption("na.action", "na.omit")
  found <- if (is.character(action) && length(action) == 1 && nzchar(action)) {
    get0(action, asNamespace("stats"), "function") %||% get0(action, caller, "function")
  } else {
    action
  }
  if (!is.function(found)) reject_argument("na.action", "a function such as na.omit", action)
  found
}

column_label <- function(name) sub("^\\((weights|offset|known_sd)\\)$", "\\1", name)

check_finite_columns <- function(frame) {
  columns <- unclass(frame)
  for (k in seq_along(columns)) {
    column <- unclass(columns[[k]])
    # A sum is finite only if every value is, and needs no vector as long as the column.
    if (!anyNA(column) && (!is.double(column) || is.finite(sum(column)))) next
    bad <- which(is.na(column) | is.infinite(column))[1]
    if (is.na(bad)) next
    abort(
      "`", column_label(names(frame)[k]), "` is ", format(column[bad]), " in row ",
      row.names(frame)[(bad - 1) %% nrow(frame) + 1], ". Correct or drop that row."
    )
  }
}

# Weights, offsets and known standard deviations.
check_numeric_columns <- function(frame, input) {
  terms <- attr(frame, "terms")
  offsets <- attr(terms, "offset")
  codes <- c(as.list(attr(terms, "variables"))[offsets + 1], input$extras[row_values])
  names <- c(names(frame)[offsets], paste0("(", row_values, ")"))
  for (k in seq_along(names)) {
    if (is_text(frame[[names[k]]])) {
      abort(
        "`", column_label(names[k]), "` must be numeric. ",
        blame_text(codes[k], input$mask) %||% paste0("`", code_label(codes[[k]]), "` is text.")
      )
    }
  }
}

# The part of a model frame that has the response of the `input`, the variables of the right-hand
# `side` of a formula, and the `extras`, such as "(weights)".
part_of_frame <- function(frame, input, side, extras = NULL) {
  whole <- attr(frame, "terms")
  terms <- stats::terms(with_right_side(input$formula, side), data = input$data)
  at <- match(variable_labels(terms), variable_labels(whole))
  columns <- c(at, which(names(frame) %in% extras))
  terms <- structure(
    terms,
    predvars = attr(whole, "predvars")[c(1, at + 1)],
    dataClasses = attr(whole, "dataClasses")[columns]
  )
  kept <- attributes(frame)
  kept[c("names", "terms", "row.names")] <-
    list(names(frame)[columns], terms, .row_names_info(frame, 0L))
  `attributes<-`(unclass(frame)[columns], kept)
}

most_kept_values <- 1e6

# A copy of the variables that a model uses, for its fit to keep, or NULL if there is too much.
kept_data <- function(input, frame, extracted) {
  codes <- c(term_variables(attr(frame, "terms")), input$extras[row_values])
  names <- unique(value_names(codes))
  if (as.double(nrow(frame)) * length(names) > most_kept_values) {
    return(NULL)
  }
  columns <- mget(names, input$mask, ifnotfound = list(NULL), inherits = TRUE)
  columns[names(extracted)] <- lapply(extracted, eval, input$mask)
  rows <- attr(frame, "data_rows")
  columns <- Filter(function(column) is.atomic(column) && NROW(column) == rows, columns)
  if (sum(lengths(columns)) / rows * nrow(frame) > most_kept_values) {
    return(NULL)
  }
  at <- attr(frame, "positions")
  as_data(lapply(columns, if (is.null(at)) identity else \(column) take_rows(column, at)), frame)
}

# With the row names of a frame, and with no unused levels.
as_data <- function(columns, frame) {
  columns <- lapply(columns, function(column) if (is.factor(column)) droplevels(column) else column)
  structure(columns, row.names = .row_names_info(frame, 0L), class = "data.frame")
}
