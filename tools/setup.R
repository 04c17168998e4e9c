# What the other scripts share: installing missing packages and this one, and running its tests.

use_writable_library <- function() {
  if (file.access(.libPaths()[1], 2) == 0) {
    return(invisible())
  }
  own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep, fixed = TRUE)[[1]][1]
  dir.create(own, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(own, .libPaths()))
}

# R's own list of mirrors starts with the one that redirects to the nearest.
repositories <- function() {
  chosen <- getOption("repos")
  chosen <- chosen[chosen != "@CRAN@"]
  if (length(chosen) > 0) chosen else utils::getCRANmirrors(local.only = TRUE)$URL[1]
}

install_missing <- function(packages) {
  absent <- function() Filter(function(name) !nzchar(system.file(package = name)), packages)
  if (length(absent()) == 0) {
    return(invisible())
  }
  use_writable_library()
  cores <- max(1, parallel::detectCores(), na.rm = TRUE)
  utils::install.packages(absent(), repos = repositories(), Ncpus = cores)
  if (length(absent()) > 0) stop("Could not install ", toString(absent()), ".", call. = FALSE)
}

declared_packages <- function(field) {
  trimws(sub("[(].*", "", strsplit(read.dcf("DESCRIPTION", field), ",")[[1]]))
}

# Objects that are left in src may be from a debugging build, so users get fresh ones.
install_pdmpsplit <- function(library = NULL, fresh = TRUE) {
  install_missing(declared_packages("Imports"))
  if (is.null(library)) use_writable_library() else .libPaths(c(library, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  log <- tempfile()
  message("Installing pdmpsplit into ", .libPaths()[1])
  arguments <- c("CMD", "INSTALL", if (fresh) "--preclean", "-l", shQuote(.libPaths()[1]), ".")
  if (system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log) != 0) {
    stop("The installation failed:\n", paste(utils::tail(readLines(log), 30), collapse = "\n"))
  }
}

# Leaves the user's own copy of the package as it is.
install_for_this_run <- function() {
  library <- tempfile("library")
  dir.create(library)
  install_pdmpsplit(library, fresh = FALSE)
}

install_test_packages <- function() {
  install_missing(c("callr", "coda", "future", "MASS", "testthat", "tibble", "withr"))
  install_missing(c("bayesplot", "digest", "generics", "loo", "rstantools"))
}

# Runs the test files that match on the installed package. A test that warns has failed.
tests_pass <- function(pattern = NULL) {
  results <- as.data.frame(testthat::test_dir(
    "tests/testthat",
    filter = pattern, reporter = "check",
    package = "pdmpsplit", load_package = "installed", stop_on_failure = FALSE
  ))
  failed <- results$failed > 0 | results$error | results$warning > 0
  skipped <- results$skipped & !failed
  if (any(failed)) writeLines(paste0("Failed or warned: ", results$test[failed]))
  cat(sum(!failed & !skipped), " passed, ", sum(failed), " failed",
    if (any(skipped)) paste0(", ", sum(skipped), " skipped"), "\n",
    sep = ""
  )
  !any(failed)
}
