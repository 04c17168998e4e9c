# A prediction is right only if each term gives a row a value that follows from that row alone. No
# list of functions could tell, so terms are tried on a few rows among others.

# `codes` are named as messages should name them.
check_terms_by_row <- function(codes, newdata, scope) {
  codes <- Filter(Negate(is_elementwise), codes)
  if (length(codes) == 0) {
    return(invisible())
  }
  columns <- unclass(newdata)[intersect(names(newdata), value_names(codes))]
  rows <- if (is.data.frame(newdata)) nrow(newdata) else max(0, vapply(columns, NROW, 0))
  # A list may hold its rows deeper down, as in list(d = data).
  if (rows == 0 || !all(vapply(columns, is.atomic, NA))) {
    return(invisible())
  }
  for (label in names(codes)) {
    code <- codes[[label]]
    own <- columns[intersect(names(columns), value_names(code))]
    evaluate <- function(columns) quiet_value(code, data_mask(columns, scope))
    values <- evaluate(own)
    if (is.null(values)) next
    if (NROW(values) != rows) {
      refuse_newdata("`", label, "` takes its rows from elsewhere. Name only columns in it.")
    }
    problem <- row_problem(evaluate, own, values)
    if (!is.null(problem)) {
      warn(
        "`", label, "` ", problem, ", so its values for `newdata` may not mean what they did in ",
        "the fit. Make it a column of the data and of `newdata`."
      )
    }
  }
}

is_elementwise <- function(code) {
  if (!is.call(code)) {
    return(is.name(code) || length(code) == 1)
  }
  operators <- c(
    "(", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "!", "&", "|", "I", "offset",
    "abs", "sqrt", "exp", "log", "log2", "log10", "log1p", "cbind"
  )
  function_name(code) %in% operators && all(vapply(call_arguments(code), is_elementwise, NA))
}

# Puts the first rows once behind lower values, and once ahead of higher ones.
row_problem <- function(evaluate, columns, values) {
  shown <- seq_len(min(NROW(values), 5))
  expected <- take_rows(values, shown)
  for (side in c(-1, 1)) {
    added <- if (side < 0) 1:3 else length(shown) + 1:6
    at <- replace(rep(1, length(shown) + length(added)), -added, shown)
    stacked <- lapply(columns, take_rows, at)
    repeated <- evaluate(stacked)
    if (!is.null(repeated) && NROW(repeated) != length(at)) {
      return(if (length(unique(c(values, repeated))) > 1) "takes its rows from elsewhere")
    }
    # One column at a time, so that the added rows stay in the groups that the others define.
    for (k in seq_along(stacked)) {
      others <- evaluate(replace(stacked, k, list(shift_rows(stacked[[k]], added, side))))
      if (NROW(others) == length(at) && !same_values(take_rows(others, -added), expected)) {
        return("depends on the other rows of its column")
      }
    }
  }
}

# Moves the rows `at` to one `side` of their values, each by another amount.
shift_rows <- function(column, at, side) {
  values <- unclass(column)
  at <- which(rep_len(seq_len(NROW(column)) %in% at, length(values)))
  values[at] <- if (is.factor(column)) {
    if (side < 0) 1L else nlevels(column)
  } else if (is.character(values)) {
    paste0(if (side < 0) "0" else "z", values[at])
  } else if (is.logical(values)) {
    side > 0
  } else if (is.numeric(values)) {
    values[at] + side * (1 + abs(values[at])) * seq_along(at)
  } else {
    values[at]
  }
  `oldClass<-`(values, oldClass(column))
}

same_values <- function(a, b) {
  bare <- function(x) as.vector(if (is.factor(x)) as.character(x) else unclass(x))
  isTRUE(all.equal(bare(a), bare(b)))
}
