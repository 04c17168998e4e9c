# The order of an ordinal response's categories: how it is shown, and when it is probably not what
# was meant.

describe_categories <- function(model) {
  categories <- model[["categories"]]
  if (!is.null(categories)) {
    is_ordered <- family_record(model)$has_cutpoints
    between <- if (is_ordered) " < " else ", "
    order <- show_order(categories, model$response_form[["labels"]], between)
    if (!is_ordered) order <- paste0(order, ". Each is compared with the first.")
    strwrap(paste("Categories:", order), max(getOption("width"), 40), exdent = 2)
  }
}

show_order <- function(categories, labels = NULL, between = " < ") {
  if (!is.null(labels)) {
    categories <- ifelse(is.na(labels), categories, paste0(categories, " (", labels, ")"))
  }
  paste(categories, collapse = between)
}

# `code` is the response's, and `labels` are the value labels of the `categories`.
warn_of_odd_order <- function(categories, labels, code, is_factor) {
  subject <- function() {
    paste0("The response `", code_label(code), "` has the order ", show_order(categories, labels))
  }
  was_chosen <- is.call(code) && "levels" %in% names(code)
  if (is_factor && !was_chosen && is_alphabetical(categories) && looks_misordered(categories)) {
    warn(
      subject(), ", which is only alphabetical. Give the order in the formula, lowest first, as ",
      "in ordered(y, levels = c(...))."
    )
  }
  odd <- if (!was_chosen) non_answers(categories, labels)
  if (length(odd) > 0) {
    warn(
      subject(), ", but ", quote_text(odd[1]), " looks like a missing answer. If it has no place ",
      "in that order, make it NA, or leave its rows out with `subset` and droplevels()."
    )
  }
}

# The factor may have been made in another locale.
is_alphabetical <- function(text) {
  isFALSE(on_error(is.unsorted(text))) || identical(text, sort_text(text)) ||
    identical(text, on_error(sort(text, method = "radix")))
}

looks_misordered <- function(categories) {
  numbers <- first_numbers(categories)
  if (sum(!is.na(numbers)) >= 2) {
    return(is.unsorted(numbers, na.rm = TRUE))
  }
  # Without the words that all share, as in "low risk" and "high risk".
  lower <- gsub("([A-Z])", "\\L\\1", categories, perl = TRUE, useBytes = TRUE)
  words <- strsplit(lower, "[^a-z0-9\\x80-\\xff]+", perl = TRUE, useBytes = TRUE)
  words <- lapply(words, function(own) own[nzchar(own)])
  shared <- Reduce(intersect, words)
  spellings <- list(words, lapply(words, setdiff, shared))
  spellings <- lapply(spellings, vapply, paste, "", collapse = " ")
  ranks <- do.call(c, lapply(spellings, function(text) lapply(common_scales, match, x = text)))
  known <- vapply(ranks, function(rank) sum(!is.na(rank)), 0)
  if (is.unsorted(ranks[[which.max(known)]], na.rm = TRUE)) {
    return(TRUE)
  }
  # Four words that are in a true order are also in the alphabet's only once in 24 times.
  are_lettered <- all(matches("^([a-z]{0,3}|[ivx]+[a-c]?|[a-z] .*)$", spellings[[2]]))
  length(categories) >= 4 && !are_lettered && max(known) < length(categories)
}

# As in "10-19", "under 5" and "$1,000". NA where there is none.
first_numbers <- function(text) {
  text <- gsub("(?<=\\d),(?=\\d{3}\\b)", "", text, perl = TRUE, useBytes = TRUE)
  text[matches("^(?i)(none|never|no|zero)$", text)] <- "0"
  pattern <- "^.*?((?:(?<![\\w.])-)?\\d+(?:[.]\\d+)?(?:e[-+]\\d+)?).*$"
  numbers <- read_numbers(sub(pattern, "\\1", text, perl = TRUE, useBytes = TRUE))
  # "under 5" comes before "5 to 9", and "over 9" after.
  side <- matches("(?i)>|over|more|above", text) - matches("(?i)<|under|less|below", text)
  numbers + 1e-6 * side
}

# Each from low to high.
common_scales <- strsplit(split = ", ", c(
  paste(
    "strongly disagree, disagree, somewhat disagree, slightly disagree, neutral, undecided,",
    "neither agree nor disagree, neither, slightly agree, somewhat agree, agree, strongly agree"
  ),
  paste(
    "very dissatisfied, dissatisfied, unsatisfied, somewhat dissatisfied, neutral,",
    "somewhat satisfied, satisfied, very satisfied"
  ),
  paste(
    "none, very low, lowest, low, lower, lo, medium, med, mid, middle, moderate, intermediate,",
    "average, normal, high, higher, hi, upper, very high, highest"
  ),
  "absent, none, no, minimal, slight, mild, some, moderate, marked, severe, very severe, critical",
  "never, rarely, seldom, occasionally, sometimes, often, frequently, usually, very often, always",
  "never, yearly, monthly, weekly, daily",
  "terrible, very poor, very bad, bad, poor, fair, ok, average, good, very good, great, excellent",
  "very unlikely, unlikely, somewhat likely, likely, very likely",
  "much worse, worse, same, unchanged, no change, better, improved, much better",
  "very easy, easy, medium, moderate, hard, difficult, very hard, very difficult",
  "tiny, small, medium, large, huge", "xs, s, m, l, xl, xxl", "no, maybe, yes",
  "negative, neutral, positive", "none, light, moderate, heavy", "bronze, silver, gold, platinum",
  "primary, secondary, tertiary", "underweight, normal, overweight, obese",
  "i, ii, iii, iv, v, vi, vii, viii, ix, x", "one, two, three, four, five",
  "first, second, third, fourth, fifth"
))

# Within the scale, "Don't know" may be meant as its middle. So only its ends are looked at.
non_answers <- function(categories, labels) {
  words <- if (is.null(labels)) categories else ifelse(is.na(labels), categories, labels)
  said <- is_missing_mark(words) | matches(paste0(
    "(?i)^[\\W\\d]*(do.{1,4}t know|dk\\b|unknown|not known|refus|declined to|missing|inapplicable|",
    "no (answer|opinion)|not (applicable|answered|asked|stated)|prefer not|",
    "can.{1,4}t (say|choose))"
  ), words)
  # The codes that surveys use for these, where they are far from all others.
  numbers <- read_numbers(categories)
  coded <- numbers %in% c(-999, -99, -98, -9:-7, 77, 88, 97:99, 888, 997:999, 9998:9999)
  if (!anyNA(numbers) && any(coded) && sum(!coded) >= 2) {
    ends <- range(numbers[!coded])
    said <- said | coded & pmax.int(ends[1] - numbers, numbers - ends[2]) > diff(ends)
  }
  words[said & seq_along(words) %in% c(1, length(words))]
}
