# Checks the last commit as a user would get it, outside the checkout. From the project's root:
#   Rscript tools/checks/release.R [tarball] [git] [as-cran]
#
# tarball  Installs the built package with install.packages(), and fits a multilevel model.
# git      Does the same from the clone's URL, with remotes.
# as-cran  Runs R CMD check --as-cran, with the tests and the vignettes. It fails on a warning.
#
# The default is all three, which takes about half an hour. Run it under each R that matters.

source("tools/shared/setup.R")

known <- c("tarball", "git", "as-cran")
parts <- commandArgs(trailingOnly = TRUE)
if (!all(parts %in% known)) stop("The parts are ", toString(known), ".", call. = FALSE)
if (length(parts) == 0) parts <- known
install_missing(c(declared_packages("Imports"), "knitr", "markdown"))
if ("git" %in% parts) install_missing("remotes")

work <- tempfile("release")
dir.create(work)
clone <- file.path(work, "pdmpsplit")
stopifnot(system2("git", c("clone", "--quiet", ".", shQuote(clone))) == 0)
setwd(work)

# `installation` is code that installs into the library `own`.
install_and_fit <- function(installation) {
  script <- tempfile(fileext = ".R")
  writeLines(deparse(bquote({
    own <- .(tempfile("library"))
    dir.create(own)
    .(installation)
    library(pdmpsplit, lib.loc = own)
    options(warn = 2)
    fit <- pdmp_glm(height ~ age + (age | Subject), data = nlme::Oxboys, seed = 1)
    print(fit)
    theirs <- nlme::lme(height ~ age, nlme::Oxboys, ~ age | Subject)
    stopifnot(abs(fixef(fit) - fixef(theirs)) < 0.2 * sqrt(diag(vcov(theirs))))
  })), script)
  run_r(c("--no-echo", "--no-restore", "-f", shQuote(script)), "The installed package failed.")
}

if (any(parts != "git")) {
  run_r(c("CMD", "build", "pdmpsplit"), "The package could not be built.")
  tarball <- normalizePath(list.files(pattern = "[.]tar[.]gz$"))
}
if ("tarball" %in% parts) {
  install_and_fit(bquote(install.packages(.(tarball), own, repos = NULL, type = "source")))
}
if ("git" %in% parts) {
  url <- paste0("file://", clone)
  install_and_fit(bquote(remotes::install_git(.(url), lib = own, upgrade = "never")))
}
if ("as-cran" %in% parts) {
  # The checks that ask other servers say nothing of the package's code.
  Sys.setenv(`_R_CHECK_CRAN_INCOMING_REMOTE_` = "false", `_R_CHECK_SYSTEM_CLOCK_` = "false")
  manual <- if (!nzchar(Sys.which("pdflatex"))) "--no-manual"
  run_r(c("CMD", "check", "--as-cran", manual, shQuote(tarball)), "The check found an error.")
  log <- readLines("pdmpsplit.Rcheck/00check.log")
  writeLines(grep("[.]{3} .*OK$", log, value = TRUE, invert = TRUE))
  if (any(grepl("^Status:.*WARNING", log))) stop("The check gave a warning.", call. = FALSE)
}
message("Passed: ", toString(parts), ".")
