# Imputed data sets, as one model frame. Each is read by the rules of glm(), but with the bases and
# the constants that the first gives a term such as poly(x, 2). Their frames are then stacked, so
# that all that follows gives each level, knot and prior one meaning in all of them.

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
  variables <- as.list(attr(attr(read$frame, "terms"), "predvars"))[-1]
  codes <- c(variables, read$input$extras[row_values])
  calls <- vapply(codes, is.call, NA)
  codes[calls] <- lapply(codes[calls], fix_code, read$input$mask, attr(read$frame, "data_rows"))
  codes
}

with_bases_of <- function(first, input) {
  codes <- fixed_codes(first)
  terms <- attr(first$frame, "terms")
  variables <- unname(utils::head(codes, -length(row_values)))
  attr(terms, "predvars") <- as.call(c(quote(list), variables))
  input$formula <- `environment<-`(terms, environment(input$formula))
  input$extras[row_values] <- codes[row_values]
  input
}

# The frames of all data sets that were `read`, one below the other, with the attributes of the
# first. Two more count the "data_sets", and name the columns that were "imputed".
stacked_frame <- function(read) {
  first <- read[[1]]$frame
  if (length(read) == 1) {
    return(first)
  }
  for (k in seq_along(read)[-1]) check_same_rows(read[[1]], read[[k]], k)
  codes <- Filter(Negate(is.null), fixed_codes(read[[1]]))
  labels <- column_label(names(first))
  parts <- lapply(seq_along(first), function(j) lapply(read, function(own) own$frame[[j]]))
  differs <- vapply(parts, function(own) !is.null(Find(\(part) !is_same(part, own[[1]]), own)), NA)
  for (j in which(differs)) check_by_row(codes[[j]], labels[j], read[[1]])
  columns <- Map(function(parts, code, label) {
    stacked_column(parts, label, function(k) levels(quiet_value(code, read[[k]]$input$mask)))
  }, parts, codes, labels)
  kept <- attributes(first)
  kept$row.names <- rep(attr(first, "row.names"), length(read))
  levels <- lapply(read, function(own) attr(own$frame, "response_levels"))
  if (length(unique(levels)) > 1) kept$response_levels <- levels(columns[[1]])
  `attributes<-`(columns, c(kept, list(imputed = labels[differs], data_sets = length(read))))
}

# A basis that is made from its parameters differs by rounding.
is_same <- function(a, b) identical(a, b, num.eq = FALSE, single.NA = FALSE) || same_values(a, b)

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
  forms <- lapply(parts, function(part) {
    list(stats::.MFclass(part), inherits(part, c("Date", "POSIXct"), TRUE), attr(part, "units"))
  })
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
  kept <- setdiff(names(attributes(model)), c("dim", "dimnames", "names"))
  `attributes<-`(stacked, c(attributes(stacked), attributes(model)[kept]))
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
