# Tests the package under memory checkers and in other builds, on Linux. From the project's root:
#   Rscript tools/modes/run.R [MODE ...] [--quick | --tests=PATTERN] [--builds=DIRECTORY]
#
# MODE       sanitizers, valgrind, gctorture, clang or c23. The default is all.
# --quick    Only the workload, which reaches every entry point and kind of target. Otherwise all
#            test files follow it, except in the slow modes, valgrind and gctorture.
# --tests    Only the test files that match, in any mode.
# --builds   Keeps builds and logs there, so that the next run compiles only what has changed.

source("tools/shared/setup.R")
source("tools/modes/builds.R")

# R itself is not instrumented, so the sanitizer's library has to be loaded before it. R pools
# vectors of up to 16 doubles, so a read past the end of one of those is seen only by chance.
sanitizer_variables <- function() {
  c(
    LD_PRELOAD = system2("gcc", "-print-file-name=libasan.so", stdout = TRUE),
    ASAN_OPTIONS = "detect_leaks=0:allocator_may_return_null=1",
    UBSAN_OPTIONS = "print_stacktrace=1"
  )
}

# Torture runs on the sanitized build, which sees at once that a collected vector is in use.
modes <- list(
  sanitizers = list(build = "sanitized", variables = sanitizer_variables),
  valgrind = list(
    build = "plain", slow = TRUE,
    r_options = c("-d", "valgrind", paste0(
      "--debugger-args='--quiet --error-exitcode=1 --suppressions=",
      normalizePath("tools/modes/valgrind.supp"), "'"
    ))
  ),
  gctorture = list(
    build = "sanitized", variables = sanitizer_variables, slow = TRUE, torture = TRUE
  ),
  clang = list(build = "clang"),
  c23 = list(build = "c23")
)

read_options <- function(arguments) {
  value <- function(name) {
    given <- grep(paste0("^--", name, "="), arguments, value = TRUE)
    if (length(given) > 0) sub("^[^=]*=", "", given[1])
  }
  chosen <- grep("^--(quick$|tests=|builds=)", arguments, value = TRUE, invert = TRUE)
  unknown <- setdiff(chosen, names(modes))
  if (length(unknown) > 0) {
    stop("Unknown: ", toString(unknown), ". The modes are ", toString(names(modes)), call. = FALSE)
  }
  list(
    modes = if (length(chosen) > 0) chosen else names(modes), quick = "--quick" %in% arguments,
    tests = value("tests"), builds = c(value("builds"), tempfile("builds"))[1]
  )
}

# Each part gets a process of its own, so that a crash names its test file and stops no other.
parts_to_run <- function(mode, options) {
  files <- sub("^test-(.*)[.]R$", "\\1", list.files("tests/testthat", "^test-.*[.]R$"))
  if (is.null(options$tests)) {
    return(c("workload", if (!options$quick && !isTRUE(mode$slow)) files))
  }
  files <- grep(options$tests, files, value = TRUE)
  if (length(files) == 0) stop("No test file matches ", options$tests, ".", call. = FALSE)
  files
}

part_passes <- function(part, mode, library, log) {
  variables <- c(
    R_LIBS = paste(c(library, .libPaths()), collapse = .Platform$path.sep),
    if (!is.null(mode$variables)) mode$variables()
  )
  arguments <- c(
    mode$r_options, "--no-echo", "--no-restore", "--file=tools/modes/run-part.R", "--args", part,
    isTRUE(mode$torture)
  )
  r_succeeds(arguments, variables, log)
}

# The names of what failed.
run_mode <- function(name, options) {
  mode <- modes[[name]]
  parts <- parts_to_run(mode, options)
  folder <- file.path(options$builds, mode$build)
  if (!report_step(name, "build", build_succeeds(mode$build, folder, options$quick))) {
    return("build")
  }
  Filter(function(part) {
    log <- file.path(folder, paste0(name, "-", part, ".log"))
    !report_step(name, part, part_passes(part, mode, file.path(folder, "library"), log))
  }, parts)
}

report_step <- function(mode, step, passes) {
  seconds <- system.time(force(passes), gcFirst = FALSE)[["elapsed"]]
  cat(sprintf("%-10s  %-20s  %-6s  %4.0f s\n", mode, step, if (passes) "ok" else "FAILED", seconds))
  passes
}

options <- read_options(commandArgs(trailingOnly = TRUE))
install_missing(declared_packages("Imports"))
if (!options$quick) install_test_packages(all = TRUE)
failures <- sapply(options$modes, run_mode, options, simplify = FALSE)
verdict <- function(failed) if (length(failed) > 0) paste("FAIL:", toString(failed)) else "PASS"
writeLines(c("", paste(format(options$modes), vapply(failures, verdict, ""))))
quit(status = any(lengths(failures) > 0))
