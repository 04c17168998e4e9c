# Adds the vignettes to the installed package. R CMD build would do so only by compiling the C code
# a second time, and would leave no package if one vignette failed.

# The copy keeps the compiled objects and their dates, so installing it compiles nothing.
copy_package <- function() {
  copy <- file.path(tempfile("copy"), "pdmpsplit")
  dir.create(copy, recursive = TRUE)
  parts <- c("DESCRIPTION", "LICENSE", "NAMESPACE", "R", "inst", "man", "src", "vignettes")
  stopifnot(file.copy(parts, copy, recursive = TRUE, copy.date = TRUE))
  copy
}

# Only the page is installed, so a figure that it links to and does not hold would be lost.
check_figures <- function(page, figures) {
  text <- readLines(page, warn = FALSE)
  held <- sum(unlist(gregexpr("src=\"data:image/", text, fixed = TRUE, useBytes = TRUE)) > 0)
  if (held < length(figures)) {
    stop("The page holds ", held, " of its ", length(figures), " figures.", call. = FALSE)
  }
}

# Each vignette gets a process of its own, so that none inherits another's options.
build_vignette <- function(name, copy) {
  previous <- setwd(file.path(copy, "vignettes"))
  on.exit(setwd(previous))
  unlink("figure", recursive = TRUE)
  files <- paste0(name, c(".Rmd", ".html", ".R"))
  script <- tempfile(fileext = ".R")
  writeLines(sprintf('tools::buildVignette("%s", clean = FALSE)', files[1]), script)
  run_r(c("--no-echo", "--no-restore", "-f", shQuote(script)), "Its code, a check or knitr failed.")
  check_figures(files[2], list.files("figure"))
  doc <- file.path(copy, "inst", "doc")
  dir.create(doc, showWarnings = FALSE)
  stopifnot(file.copy(files, doc, overwrite = TRUE))
}

report_error <- function(code) {
  tryCatch(code, error = function(error) message(conditionMessage(error)))
}

vignette_names <- function() {
  sub("[.]Rmd$", "", list.files("vignettes", "[.]Rmd$"))
}

# A vignette that fails is left out, and the others are installed.
install_vignettes <- function() {
  install_missing(c("knitr", "markdown"))
  copy <- copy_package()
  names <- vignette_names()
  message("Building ", length(names), " vignettes, which takes about two minutes.")
  for (name in names) {
    message("  ", name)
    report_error(build_vignette(name, copy))
  }
  failed <- names[!file.exists(file.path(copy, "inst", "doc", paste0(names, ".html")))]
  unlink(file.path(copy, "vignettes", sprintf("%s.Rmd", failed)))
  if (length(failed) < length(names)) {
    message("Adding the vignettes to the installed package.")
    install_folder(copy)
  }
}

# Those that vignette() does not list.
absent_vignettes <- function() {
  listed <- utils::vignette(package = "pdmpsplit", lib.loc = .libPaths()[1])$results[, "Item"]
  setdiff(vignette_names(), listed)
}
