# Text as files bring it. Everything here works on bytes or code points, so that it is the same in
# every locale and survives a wrong encoding.

matches <- function(pattern, text) grepl(pattern, text, perl = TRUE, useBytes = TRUE)

quote_text <- function(text) encodeString(text, quote = "\"")

is_text <- function(column) is.character(column) || is.factor(column)

# What people and spreadsheets write for a missing value. Some of it is also a fair label, such as
# "-" beside "+", and counts only `among_numbers`.
is_missing_mark <- function(text, among_numbers = FALSE) {
  marks <- c("", "[.?]", "(?i:n/a|n[.]a[.]?)", "#[A-Z/0]+[!?]", "#N/A", "#NV", "NULL", "\\\\N")
  if (among_numbers) {
    marks <- c(marks, "[.?*-]+", "(?i:na|nan|null|missing|<na>)", "\\xe2\\x80[\\x93\\x94]")
  }
  matches(paste0("^\\s*(", paste(marks, collapse = "|"), ")\\s*$"), text)
}

# Numbers with any decimal mark and thousands separator, and with a sign, limit or currency.
number_pattern <- local({
  space <- "(?: |\\xc2?\\xa0|\\xe2\\x80[\\x89\\xaf])"
  symbol <- paste0(
    "(?:[-+<>=~$%*()]|\\xc2?[\\xa3\\xa5]|\\xe2(?:\\x82\\xac|\\x88\\x92|\\x89[\\xa4\\xa5])|",
    space, ")"
  )
  grouped <- paste0("\\d{1,3}(?:,\\d\\d)*(?:(?:[,.']|\\xe2\\x80\\x99|", space, ")\\d{3})+")
  paste0(
    "^'?", symbol, "*(?:(?:", grouped, "|\\d+)(?:[.,]\\d*)?|[.,]\\d+)(?:[eE][-+]?\\d+)?",
    symbol, "*\\s*$"
  )
})

has_digits <- function(text) any(matches("\\d", text))

# Letters after a number are a unit if they are always the same, and otherwise part of a code.
looks_like_number <- function(text) {
  unit_pattern <- "^(.*\\d) ?([A-Za-z/]{1,6})\\s*$"
  part <- function(which, text) sub(unit_pattern, which, text, perl = TRUE, useBytes = TRUE)
  measured <- matches(unit_pattern, text)
  if (length(unique(part("\\2", text[measured]))) == 1) text <- part("\\1", text)
  matches(number_pattern, text)
}

# NA where R's readers would not take the text for a number.
read_numbers <- function(text) {
  suppressWarnings(as.double(replace(text, matches("[^\\x01-\\x7f]", text), NA)))
}

# As in `"n/a" in row 7`, or NULL if every value is a number. A blank alone does not make R's
# readers give text, so any other value is the likelier cause.
first_odd_value <- function(column) {
  text <- as.character(column)
  odd <- !is.na(text) & is.na(read_numbers(text))
  at <- c(which(odd & nzchar(text)), which(odd))[1]
  if (!is.na(at)) paste(quote_text(text[at]), "in row", (at - 1) %% NROW(column) + 1)
}

# How to make numbers of a column that holds them as text.
number_advice <- function(column) {
  values <- as.character(unique(column))
  values <- values[!is.na(values) & is.na(read_numbers(values))]
  marks <- values[is_missing_mark(values, among_numbers = TRUE)]
  if (any(matches("\\d,\\d", values))) {
    "Read the file with `dec = \",\"` if its commas are decimal, and otherwise remove them."
  } else if (length(marks) > 0) {
    paste0("Read the file with `na.strings = c(", toString(quote_text(union("NA", marks))), ")`.")
  } else {
    "Make numbers of it, as with as.numeric(as.character())."
  }
}

code_points <- function(text) {
  if (Encoding(text) == "latin1") text <- enc2utf8(text)
  if (validUTF8(text)) utf8ToInt(text) else as.integer(charToRaw(text))
}

# In lower case and without spaces, for the Latin, Greek and Cyrillic alphabets.
folded_points <- function(text) {
  points <- code_points(text)
  capital <- points %in% c(0x41:0x5a, 0xc0:0xd6, 0xd8:0xde, 0x391:0x3a9, 0x410:0x42f)
  (points + 32L * capital)[!points %in% c(9:13, 32, 0xa0)]
}

# Letters with the accents of Latin-1 become plain, and accents written apart from them go.
without_accents <- function(points) {
  at <- match(points, 0xe0:0xff)
  points[!is.na(at)] <- utf8ToInt("aaaaaaaceeeeiiiidnooooo/ouuuuyty")[at[!is.na(at)]]
  points[!is_separate_accent(points)]
}

is_separate_accent <- function(points) points >= 0x300 & points < 0x370

# Equal for text that differs only by case or spaces. Where some accents are written apart from
# their letters, as macOS may do, accents are ignored too.
fold_case <- function(text) {
  if (!any(matches("[^!-~]", text))) {
    return(chartr("A-Z", "a-z", text))
  }
  points <- lapply(text, folded_points)
  if (any(is_separate_accent(unlist(points)))) points <- lapply(points, without_accents)
  vapply(points, intToUtf8, "")
}

# As a dictionary would: accented letters go with their plain ones, and "-" comes before "+".
sort_text <- function(text) {
  key <- function(one) {
    points <- without_accents(folded_points(one))
    points[points == 0x2d] <- 1L
    paste(sprintf("%06x", c(points, 0L, code_points(one))), collapse = "")
  }
  text[order(vapply(text, key, ""), method = "radix")]
}

# The labels that SPSS and Stata give the `codes` of a column, as haven and foreign keep them. NA
# for a code with none, and NULL if none has one.
value_labels <- function(column, codes) {
  known <- attr(column, "labels", exact = TRUE) %||% attr(column, "value.labels", exact = TRUE)
  labels <- if (is.atomic(known) && !is.factor(column)) {
    names(known)[match(codes, known, incomparables = NA)]
  }
  if (!all(is.na(labels))) labels
}

# As in `"dead"`, or `2 ("Dead")` with value `labels`.
show_values <- function(values, labels = NULL) {
  shown <- if (is.character(values)) quote_text(values) else as.character(values)
  if (is.null(labels)) {
    return(shown)
  }
  ifelse(is.na(labels), shown, paste0(shown, " (", quote_text(labels), ")"))
}
