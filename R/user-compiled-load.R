# Finds the code of a compiled target in this process, and compiles it first if need be.

# The `lines` of a source, and the `file` name under which to compile them.
read_source <- function(file, code) {
  if (is.null(file)) {
    if (!is.character(code) || anyNA(code)) reject_argument("code", "text", code)
    return(list(file = "model.c", lines = as.vector(code)))
  }
  if (!utils::file_test("-f", check_string(file, "file"))) {
    if (grepl("PDMP_MODEL", file, fixed = TRUE)) abort("Give the text of a source as `code`.")
    abort("`file` does not exist: ", file)
  }
  if (!grepl("[.](c|cc|cpp)$", file)) abort("`file` must end in .c, .cpp or .cc: ", file)
  list(file = name_for_make(file), lines = readLines(file, warn = FALSE))
}

name_for_make <- function(file) gsub("^\\W|[^A-Za-z0-9_.]", "_", basename(file))

# What read_entry() in src/models/user/compiled.c takes.
find_entry <- function(origin) {
  symbol <- check_string(origin$symbol, "symbol")
  if (!is.null(origin$package)) {
    return(package_entry(origin$package, symbol))
  }
  library <- library_of(origin$source)
  address_in(library, symbol) %||% abort(
    "The source has no symbol `", symbol, "`. Is `model` the name in its PDMP_MODEL(name)?"
  )
}

address_in <- function(library, symbol) {
  on_error(getNativeSymbolInfo(symbol, library)$address)
}

package_entry <- function(package, symbol) {
  context <- paste0("The model is in the package ", package, ", which cannot be loaded: ")
  namespace <- with_context(context, loadNamespace(package))
  libraries <- if (!isBaseNamespace(namespace)) namespace[[".__NAMESPACE__."]]$DLLs
  for (library in libraries) {
    address <- address_in(library, symbol)
    if (!is.null(address)) {
      return(address)
    }
  }
  if (is.null(on_error(.Call(C_is_registered, package, symbol)))) {
    abort(
      "The package ", package, " has no symbol `", symbol, "`. Check `model`, and see ",
      "\"In a package\" in ?target_compiled."
    )
  }
  package
}

# The sources that this process has compiled, each with the `name` of its library.
compiled <- new.env(parent = emptyenv())

library_of <- function(source) {
  loaded <- getLoadedDLLs()
  for (known in compiled$sources) {
    if (identical(known$source, source) && known$name %in% names(loaded)) {
      return(loaded[[known$name]])
    }
  }
  path <- compile_source(source)
  library <- with_context("The model was compiled, but cannot be loaded: ", dyn.load(path))
  compiled$sources <- c(list(list(source = source, name = library[["name"]])), compiled$sources)
  library
}

# Returns the path of the library, whose name no other has.
compile_source <- function(source) {
  folder <- tempfile("pdmp_model_", tempdir(check = TRUE))
  dir.create(folder)
  home <- setwd(folder)
  on.exit(if (!is.null(home)) setwd(home))
  file <- name_for_make(source$file)
  writeLines(source$lines, file, useBytes = TRUE)
  file.copy(system.file("include", "pdmpsplit.h", package = "pdmpsplit"), ".")
  uses_algebra <- any(grepl("R_ext/(BLAS|Lapack)[.]h", source$lines, useBytes = TRUE))
  writeLines(c(
    "PKG_CPPFLAGS += -I.",
    # Older compilers only warn of these, and the model would then return nonsense.
    paste(
      "PKG_CFLAGS += -Werror=implicit-function-declaration -Werror=incompatible-pointer-types",
      "-Werror=return-type"
    ),
    # C++ only warns of a missing `return`, and the function then runs on into other code.
    "PKG_CXXFLAGS += -Werror=return-type",
    if (uses_algebra) "PKG_LIBS += $(LAPACK_LIBS) $(BLAS_LIBS) $(FLIBS)"
  ), "Makevars")
  library <- paste0(basename(folder), .Platform$dynlib.ext)
  # compiler_errors() looks for English words.
  restore_variables <- set_variables(c(LANGUAGE = "en", without_stan_flags()))
  on.exit(restore_variables(), add = TRUE)
  status <- system2(
    file.path(R.home("bin"), "R"), c("CMD", "SHLIB", "-o", library, file),
    stdout = "commands.log", stderr = "errors.log"
  )
  if (status != 0 || !file.exists(library)) {
    messages <- compiler_errors(readLines("errors.log", warn = FALSE))
    abort("The model could not be compiled.\n", paste(messages, collapse = "\n"))
  }
  file.path(folder, library)
}

# rstan leaves its flags behind when it compiles a model, and they bring C++ headers into C.
without_stan_flags <- function() {
  if (grepl("StanHeaders", Sys.getenv("PKG_CPPFLAGS"))) c(PKG_CPPFLAGS = NA, PKG_LIBS = NA)
}

# Of the environment, where NA unsets one. Returns a function that undoes the change.
set_variables <- function(values) {
  before <- Sys.getenv(names(values), NA, names = TRUE)
  Sys.unsetenv(names(values))
  if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
  function() set_variables(before)
}

# R prints only the first 1,000 bytes of an error, so warnings and notes must make way. A diagnostic
# is a line that gives a place, and the lines after it that quote the source.
compiler_errors <- function(log, most = 20) {
  has <- function(pattern) grepl(pattern, log, useBytes = TRUE)
  diagnostic <- cumsum(has("^\\S+: |^\\S.*:[0-9]+: |^In file included|generated[.]$"))
  is_error <- has("^\\S.*: (fatal )?error: ") & !has(": (warning|note): ")
  # The linker gives its reasons before its error, and does not mark them.
  if (!any(is_error) || any(has("ld returned|linker command failed"))) {
    return(utils::tail(log, most / 2))
  }
  errors <- log[diagnostic %in% diagnostic[is_error]]
  c(utils::head(errors, most), if (length(errors) > most) "...")
}
