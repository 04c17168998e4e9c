# The times and the status of new rows, read as R/formula-status.R read those of the data.

# The response of new rows, in a family that takes censoring. `read(code)` gives the values of some
# code in them, and `form` is the model's response_form().
new_times <- function(reader, form, read) {
  written <- attr(reader$terms, "predvars")[[2]]
  code <- surv_call(written, environment(reader$terms))
  if (is.null(code)) {
    return(check_made_times(read(written), written, reader, form, read))
  }
  status <- form[["status"]]
  if (!is.null(status)) code$event <- code$event[[2]]
  parts <- as.list(code)[-1]
  by_row <- setdiff(names(Filter(function(part) length(all.vars(part)) > 0, parts)), "type")
  parts[by_row] <- lapply(parts[by_row], read)
  if (has_status(code)) {
    parts$event <- is_event(parts$event, status %||% guess_status(code$event, parts$event))
  }
  for (name in intersect(c("time", "time2"), by_row)) {
    check_no_new_unit(parts[[name]], code[[name]], reader, form)
    if (is_gap(parts[[name]])) parts[[name]] <- as.double(parts[[name]])
  }
  with_context("Cannot read the response from `newdata`: ", do.call(survival::Surv, parts))
}

# `y` comes from a column, or from a function of the user's, which may call Surv() out of sight.
check_made_times <- function(y, code, reader, form, read) {
  check_no_new_unit(y, code, reader, form)
  levels <- factor_status(y)
  if (!is.null(levels) && !identical(levels, form[["status"]]$values)) {
    refuse_newdata("the status of `", code_label(code), "` has other levels than in the data.")
  }
  if (inherits(y, "Surv") && is.call(code)) {
    is_all_ones <- function(name) {
      column <- on_error(read(as.name(name)))
      is.numeric(column) && 1 %in% column && all(column %in% c(1, NA))
    }
    for (name in Filter(is_all_ones, value_names(code))) {
      warn(
        "`", name, "` is 1 in all rows of `newdata`. If it is a status of 1 and 2, `",
        code_label(code), "` may take that for an event. Write Surv() itself in the formula."
      )
    }
  }
  y
}

check_no_new_unit <- function(times, code, reader, form) {
  had_units <- any(vapply(reader$columns[value_names(code)], has_units, NA))
  if (inherits(times, "difftime") && !had_units && is.null(form[["unit"]])) {
    warn(
      "`", code_label(code), "` is in ", units(times), " in `newdata`, but had no unit in the ",
      "data. Check that it was in ", units(times), " there too."
    )
  }
}

# Where the model does not know its status.
guess_status <- function(code, column) {
  name <- code_label(code)
  if (is.numeric(column) && all(column %in% c(1, NA))) {
    warn(
      "This fit did not record which value of `", name, "` is an event, so 1 was taken as one. ",
      "If the data had 1 and 2, give it as TRUE and FALSE."
    )
  }
  read_status(column, name)
}

# TRUE always means an event.
is_event <- function(column, status) {
  if (is.logical(column)) {
    return(column)
  }
  values <- if (is.logical(status$values) && !is_text(column)) 0:1 else status$values
  known <- c(as.character(values), status$labels)
  text <- as.character(if (is.factor(column)) column else as.vector(column))
  # A value label says more than its code, which another file may have chosen otherwise.
  at <- match(value_labels(column, as.vector(column)) %||% NA, known, incomparables = NA)
  at <- ifelse(rep_len(is.na(at), length(text)), match(text, known, incomparables = NA), at)
  unseen <- which(is.na(at) & !is.na(text))
  if (length(unseen) > 0) {
    shown <- show_values(status$values, status$labels)
    refuse_newdata(
      "the status `", status$name, "` is ", show_values(as.vector(column)[unseen[1]]), " in row ",
      unseen[1], ", but the fit read ", shown[1], " as censored and ", shown[2], " as an event."
    )
  }
  at %% 2 == 0
}
