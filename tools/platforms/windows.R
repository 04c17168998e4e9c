# Shows that the AVX2 kernels and the threads are safe on Windows. It needs Debian's packages
# gcc-mingw-w64-x86-64-posix, wine and wine64, and a processor with AVX2. From the project's root:
#   Rscript tools/platforms/windows.R
#
# 1. Every C file compiles for Windows with no warning.
# 2. No instruction in the AVX2 kernels faults on a vector that is aligned to only 16 bytes.
# 3. tools/platforms/kernels.c runs under wine, and agrees with the portable kernels.
# 4. The remedy in src/simd/avx2.h is enough for the second. Debian patches its compiler for Windows
#    to the same end, so this is shown with the one for Linux, which uses aligned moves freely.

library(testthat)

tool <- function(name, ...) {
  output <- suppressWarnings(system2(name, c(...), stdout = TRUE, stderr = TRUE))
  if (!is.null(attr(output, "status"))) stop(paste(c(name, output), collapse = "\n"), call. = FALSE)
  output
}

compiler <- function(name) {
  strict <- "-Wall -Wextra -pedantic -Werror -pthread -Isrc -Iinst/include -isystem"
  function(...) tool(name, strict, shQuote(R.home("include")), ...)
}
mingw <- compiler("x86_64-w64-mingw32-gcc-posix")

compile <- function(sources, flags, build = mingw) {
  vapply(sources, function(source) {
    object <- tempfile(fileext = ".o")
    build(flags, "-c", source, "-o", object)
    object
  }, "")
}

# These are all the instructions of AVX2 that need an aligned address.
aligned_moves <- function(objects) {
  code <- tool("objdump", "-d", objects)
  grep("\\bvmov(aps|apd|dqa|nt[a-z]+) .*(ymm.*[(]|[)].*ymm)", code, value = TRUE)
}

sources <- list.files("src", "[.]c$", recursive = TRUE, full.names = TRUE)
kernels <- grep("avx2", sources, value = TRUE)
objects <- compile(sources, "-O2")
expect_length(aligned_moves(objects), 0)
unpatched <- function(...) aligned_moves(compile(kernels, c("-O2", ...), compiler("gcc")))
count <- length(unpatched())
expect_gt(count, 0)
expect_length(unpatched("-DPDMP_UNALIGNED_MOVES"), 0)
cat("The remedy replaces all", count, "aligned moves.\n")

expanded <- mingw("-E src/models/regression/kernels/portable_single.c")
matches <- gregexpr('(?<=family.name = ")\\w+', expanded, perl = TRUE)
families <- unlist(regmatches(expanded, matches))
expect_gte(length(families), 20)
# Without optimisation, every vector passes through the stack.
for (level in c("-O2", "-O0")) {
  if (level == "-O0") objects[kernels] <- compile(kernels, level)
  archive <- tempfile(fileext = ".a")
  program <- tempfile(fileext = ".exe")
  tool("x86_64-w64-mingw32-ar", "rcs", archive, objects)
  mingw("-O2 -static tools/platforms/kernels.c", archive, "-o", program)
  output <- tool("env", "WINEDEBUG=-all", "wine", program, families)
  expect_match(output, "^avx2: .* 2 threads", all = FALSE)
  writeLines(paste(level, grep("results", output, value = TRUE)))
}
