test_that("numbers that arrive as text are named, with the first odd value", {
  for (as_column in list(identity, factor)) {
    for (odd in c("n/a", ".", "<5", "2,5", "1,234.5", "12 kg", "unknown", "#DIV/0!")) {
      expected <- paste0("`x` looks like numbers.*", encodeString(odd, quote = "\""), " in row 7")
      expect_match(with_column(as_column(replace(mtcars$wt, 7, odd))), expected)
      expect_match(with_column(as_column(replace(rep(18:80, 10), 7, odd))), expected)
    }
    forms <- list(
      chartr(".", ",", mtcars$wt), chartr(".", ",", ToothGrowth$dose), paste0("$", mtcars$hp),
      format(mtcars$hp * 100, big.mark = ","), format(mtcars$hp * 100, big.mark = " "),
      paste0(mtcars$hp, "kg"), paste(mtcars$hp, "mmHg"),
      paste0(mtcars$wt, "%"), as.character(mtcars$wt), replace(mtcars$cyl, 2, "n/a")
    )
    for (form in forms) expect_match(with_column(as_column(form)), "`x` looks like numbers")
  }
})

test_that("so they are within a term that would misread them", {
  text <- replace(mtcars$wt, 7, "n/a")
  expect_match(with_column(text, y ~ I(x > 3)), "`x` looks like numbers")
  expect_match(with_column(factor(text), y ~ as.numeric(x)), "`x` looks like numbers")
  expect_refusal(with_column(text, y ~ log(x)), "`x` looks like numbers.*\"n/a\" in row 7")
  data <- transform(mtcars, size = text)
  expect_caution(target_glm(mpg ~ data$size, data = data), "`data\\$size` looks like numbers")
  expect_caution(target_glm(mpg ~ hp, data = data, subset = size > 3), "`size` looks like numbers")
  expect_refusal(target_glm(mpg ~ hp, data = data, weights = size), "`size`.*\"n/a\" in row 7")
  expect_refusal(target_glm(mpg ~ hp, data = data, offset = size), "`size`.*\"n/a\" in row 7")
  expect_refusal(target_glm(mpg ~ offset(size), data = data), "`size`.*\"n/a\" in row 7")
  expect_length(with_column(chartr(".", ",", mtcars$wt), y ~ as.numeric(chartr(",", ".", x))), 0)
})

test_that("ordinary factors raise no alarm", {
  postcodes <- 10000 + 1237 * 1:60
  ordinary <- list(
    as.character(mtcars$cyl), rep(postcodes, 8), rep(c(postcodes, "unknown"), 8),
    rep(sprintf("%05d", 37 * 1:60), 3), rep(1980:2020, 5), rep(c(0:9, "10+"), 9),
    rep(c("K", 1:12), 9), rep(c(0.1, 0.5, 1, 5, 10, "control"), 6), rep(1:10, 2),
    rep(c("<5", "5-10", ">10"), 4), rep(c("+", "-"), 5), rep(c("Na", "K", "Ca"), 3),
    rep(paste0(1:5 * 10, "%"), 6), rep(paste(1000 + 1:30, c("AB", "CD")), 4),
    rep(c("<25,000", "25,000+"), 16), rep(c(1:25, "7a", "7b"), 30), rep(c("AA", "Aa", "aa"), 5),
    rep(c(postcodes - 5000, "unknown"), 20), rep(c(250 + 1:10 / 10, "V45.1"), 50)
  )
  for (x in ordinary) {
    expect_length(with_column(as.character(x)), 0)
    expect_length(with_column(factor(x)), 0)
  }
  expect_length(with_column(chartr(".", ",", ToothGrowth$dose), y ~ factor(x)), 0)
})

test_that("many bad columns give few warnings, which name them all", {
  seen <- warnings_of(target_glm(mpg ~ ., data = data.frame(
    mtcars[1], lapply(mtcars[c("disp", "drat", "wt", "qsec")], chartr, old = ".", new = ",")
  )))
  expect_length(seen, 3)
  expect_match(seen[3], "`wt` looks.*See also `qsec`")
})

test_that("a file in any form gives the clean result or names the column, by every reader", {
  skip_if_not_installed("readr")
  skip_if_not_installed("data.table")
  clean <- data.frame(y = mtcars$mpg, x = mtcars$wt, big = mtcars$hp * 1e8)[1:16, ]
  comma <- function(values) chartr(".", ",", values)
  forms <- list(
    plain = as.character, decimal = comma, marked = function(values) replace(values, 3, "n/a"),
    dotted = function(values) replace(values, 3, "."),
    thousands = function(values) prettyNum(values, big.mark = ",", scientific = FALSE),
    spaced = function(values) prettyNum(values, big.mark = " ", scientific = FALSE)
  )
  readers <- list(
    function(file, sep) utils::read.csv(file, sep = sep),
    function(file, sep) utils::read.csv(file, sep = sep, stringsAsFactors = TRUE),
    function(file, sep) readr::read_delim(file, sep, show_col_types = FALSE, progress = FALSE),
    function(file, sep) suppressWarnings(data.table::fread(file, sep = sep))
  )
  file <- withr::local_tempfile(fileext = ".csv")
  expected <- target_glm(y ~ ., data = clean)[c("design", "response")]
  cases <- expand.grid(form = names(forms), column = names(clean), sep = c(",", ";"))
  cases[] <- lapply(cases, as.character)
  for (k in seq_len(nrow(cases))) {
    saved <- transform(clean, big = format(big, scientific = FALSE, trim = TRUE))
    saved[[cases$column[k]]] <- forms[[cases$form[k]]](saved[[cases$column[k]]])
    quoted <- which(vapply(saved, function(values) any(grepl(cases$sep[k], values)), NA))
    utils::write.table(saved, file, sep = cases$sep[k], quote = quoted, row.names = FALSE)
    for (read in readers) {
      data <- read(file, cases$sep[k])
      result <- tryCatch(target_glm(y ~ ., data = data), condition = identity)
      if (inherits(result, "condition")) {
        # A reader that guesses a decimal comma from one column leaves the others as text.
        damaged <- c(cases$column[k], names(Filter(is.character, data)))
        expect_match(conditionMessage(result), paste0("`", damaged, "`", collapse = "|"))
      } else {
        expect_equal(result[names(expected)], expected, label = toString(cases[k, ]))
      }
    }
  }
})
