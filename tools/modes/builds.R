# The builds that tools/modes/run.R tests. Each is made from a copy of the sources.

# Shows the end of the output if R fails. The time limit turns a hang into a failure.
r_succeeds <- function(arguments, variables, log) {
  status <- system2(file.path(R.home("bin"), "R"), arguments,
    env = paste0(names(variables), "=", shQuote(variables)), stdout = log, stderr = log,
    timeout = 3600
  )
  if (status != 0) writeLines(utils::tail(readLines(log, warn = FALSE), 100))
  status == 0
}

compiles <- function(compiler, flags) {
  source <- tempfile(fileext = ".c")
  writeLines("int main(void) { return 0; }", source)
  arguments <- c(flags, shQuote(source), "-o", shQuote(tempfile()))
  suppressWarnings(system2(compiler, arguments, stdout = FALSE, stderr = FALSE)) == 0
}

# What overrides R's own settings for make. Optimising instrumented code takes longer than a `quick`
# run gains from it.
build_settings <- function(build, quick) {
  strict <- "-O2 -Wall -Wextra -pedantic -Wstrict-prototypes -Wold-style-definition -Werror"
  switch(build,
    plain = c(CFLAGS = "-O2 -g"),
    sanitized = c(
      CC = "gcc -fsanitize=address,undefined,bounds-strict,float-cast-overflow",
      CFLAGS = paste(
        if (quick) "-O0" else "-O1", "-g1 -fno-omit-frame-pointer -fno-sanitize-recover=all"
      )
    ),
    clang = c(CC = "clang", CFLAGS = strict),
    c23 = c(
      CC = if (compiles("gcc", "-std=c23")) "gcc -std=c23" else "gcc -std=c2x", CFLAGS = strict
    )
  )
}

package_files <- function(root) {
  files <- list.files(file.path(root, c("R", "inst", "src")), recursive = TRUE, full.names = TRUE)
  files <- substring(grep("[.]s?o$", files, value = TRUE, invert = TRUE), nchar(root) + 2)
  c("DESCRIPTION", "NAMESPACE", files)
}

# Touches only the files that differ, so that make compiles no others. Returns whether any did.
update_copy <- function(copy) {
  files <- package_files(".")
  removed <- setdiff(package_files(copy), files)
  unlink(file.path(copy, removed))
  same <- tools::md5sum(files) == tools::md5sum(file.path(copy, files))
  changed <- files[!same %in% TRUE]
  for (folder in unique(dirname(file.path(copy, changed)))) dir.create(folder, FALSE, TRUE)
  stopifnot(file.copy(changed, file.path(copy, changed), overwrite = TRUE))
  length(c(removed, changed)) > 0
}

# Leaves the package in the `library` of the folder.
build_succeeds <- function(build, folder, quick) {
  dir.create(file.path(folder, "library"), showWarnings = FALSE, recursive = TRUE)
  at <- function(name) file.path(normalizePath(folder), name)
  settings <- build_settings(build, quick)
  settings <- paste(names(settings), "=", settings)
  if (!file.exists(at("Makevars")) || !identical(readLines(at("Makevars")), settings)) {
    unlink(at("source"), recursive = TRUE)
    writeLines(settings, at("Makevars"))
  }
  if (update_copy(at("source"))) unlink(at("installed"))
  arguments <- c(
    "CMD", "INSTALL", "--no-docs", "--no-test-load", "--no-byte-compile", "--no-lock",
    "-l", shQuote(at(c("library", "source")))
  )
  file.exists(at("installed")) ||
    r_succeeds(arguments, c(R_MAKEVARS_USER = at("Makevars")), at("build.log")) &&
      file.create(at("installed"))
}
