# The text on the page, from an uncompressed PDF file: its `words`, and its place in inches.
printed_text <- function(code, width, height) {
  file <- withr::local_tempfile()
  withr::with_pdf(file, code, width = width, height = height, compress = FALSE, useKerning = FALSE)
  lines <- grep("Tm \\(.*\\) Tj", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  place <- function(k) as.double(sub(".* (\\S+) (\\S+) Tm .*", paste0("\\", k), lines)) / 72
  data.frame(words = sub(".*Tm \\((.*)\\) Tj", "\\1", lines), x = place(1), y = place(2))
}

labelled_fit <- function(count) {
  levels <- paste("Treatment arm", seq_len(count))
  data <- data.frame(arm = gl(count, 6, labels = levels), x = cos(seq_len(6 * count)))
  data$y <- as.integer(data$arm) * (1 - data$x^2) + sin(seq_len(6 * count))
  quietly(pdmp_glm(y ~ arm + poly(x, 2), data = data, iter = 100, seed = 1))
}

test_that("every level of a factor is labelled, on the page", {
  for (count in c(2, 7, 30)) {
    fit <- labelled_fit(count)
    for (size in list(c(7, 7), c(5, 3))) {
      text <- printed_text(plot(fit, "conditional"), size[1], size[2])
      labels <- text[startsWith(text$words, "Treatment"), ]
      expect_equal(labels$words, levels(fit$variables$arm))
      expect_gt(min(labels$y), text$y[text$words == "arm"])
    }
  }
  text <- printed_text(plot(fit, "intervals", variables = 1:30), 5, 3)
  expect_equal(sum(startsWith(text$words, "armTreatment")), 29)
})

test_that("a legend names every curve, in a colour of its own, above the plot and on the page", {
  for (count in c(2, 7, 30)) {
    fit <- labelled_fit(count)
    top <- NULL
    note_top <- function() top <<- graphics::grconvertY(1, "npc", "inches")
    setHook("plot.new", note_top)
    text <- printed_text(plot(fit, "conditional", variables = "x", by = "arm"), 6, 4)
    setHook("plot.new", Filter(\(hook) !identical(hook, note_top), getHook("plot.new")), "replace")
    legend <- text[grepl("arm", text$words), ]
    expect_setequal(legend$words, c("arm", levels(fit$variables$arm)))
    expect_true(all(legend$y > top & legend$y < 3.9 & legend$x > 0 & legend$x < 5.5))
    bands <- calls_of("polygon", plot(fit, "conditional", variables = "x", by = "arm"))
    expect_length(unique(lapply(bands, `[[`, 4)), count)
  }
})
