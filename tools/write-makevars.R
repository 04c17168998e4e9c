# Writes src/Makevars, which must list objects and headers by name to be portable.
# Run it from the project's root after adding or removing a C file.

wrap <- function(variable, files) {
  lines <- strwrap(paste(variable, "=", paste(files, collapse = " ")), width = 96, exdent = 2)
  paste(lines, collapse = " \\\n")
}

sources <- function(pattern) sort(list.files("src", pattern, recursive = TRUE), method = "radix")

writeLines(c(
  "# Written by tools/write-makevars.R.",
  "PKG_CPPFLAGS = -I. -pthread",
  "PKG_CFLAGS = $(C_VISIBILITY)",
  "PKG_LIBS = -pthread",
  "",
  wrap("OBJECTS", sub("c$", "o", sources("[.]c$"))),
  "",
  wrap("HEADERS", sources("[.]h$")),
  "",
  "all: $(SHLIB)",
  "",
  "$(OBJECTS): $(HEADERS)"
), "src/Makevars")
