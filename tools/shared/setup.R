# What the other scripts share: installing missing packages and this one.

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

absent_packages <- function(packages) {
  Filter(function(name) !nzchar(system.file(package = name)), packages)
}

# Returns whether all the packages are there. It is an error if `required` ones are not.
install_missing <- function(packages, required = TRUE) {
  absent <- absent_packages(packages)
  if (length(absent) == 0) {
    return(invisible(TRUE))
  }
  message("Installing ", toString(absent), " from CRAN, with dependencies.")
  use_writable_library()
  cores <- max(1, parallel::detectCores(), na.rm = TRUE)
  try(utils::install.packages(absent, repos = repositories(), Ncpus = cores))
  absent <- absent_packages(packages)
  if (length(absent) > 0) {
    problem <- paste0("Could not install ", toString(absent), ".")
    if (required) stop(problem, call. = FALSE) else message(problem)
  }
  invisible(length(absent) == 0)
}

declared_packages <- function(field) {
  trimws(sub("[(].*", "", strsplit(read.dcf("DESCRIPTION", field), ",")[[1]]))
}

# Runs R with this session's libraries. Its output is shown only if it fails.
run_r <- function(arguments, failure) {
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  log <- tempfile()
  if (system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log) != 0) {
    message(paste(utils::tail(readLines(log, warn = FALSE), 30), collapse = "\n"))
    stop(failure, call. = FALSE)
  }
}

# For two architectures, R 4.1 on Windows would compile everything again at each installation.
install_folder <- function(folder, flags = NULL) {
  arguments <- c("CMD", "INSTALL", "--no-multiarch", flags, "-l", shQuote(.libPaths()[1]))
  run_r(c(arguments, shQuote(folder)), "The installation of pdmpsplit failed.")
}

# Objects that are left in src may be from a debugging build, so users get fresh ones.
install_pdmpsplit <- function(library = NULL, fresh = TRUE) {
  install_missing(declared_packages("Imports"))
  if (is.null(library)) use_writable_library() else .libPaths(c(library, .libPaths()))
  message("Installing pdmpsplit into ", .libPaths()[1], ", which takes about a minute.")
  install_folder(".", if (fresh) "--preclean")
}

# Leaves the user's own copy of the package as it is.
install_for_this_run <- function() {
  library <- tempfile("library")
  dir.create(library)
  install_pdmpsplit(library, fresh = FALSE)
}

# A test that uses any other package starts with skip_if_not_installed().
install_test_packages <- function(all = FALSE) {
  install_missing(c("callr", "MASS", "testthat", "withr"))
  if (all) install_missing(declared_packages("Suggests"), required = FALSE)
}
