# Runs the tests of the kernels on 64-bit ARM, with Debian's R for it under qemu. It needs Debian's
# packages qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross, and downloads the others to
# FOLDER without installing them. It takes about half an hour. From the project's root:
#   Rscript tools/platforms/arm.R FOLDER [PATTERN]

source("tools/shared/setup.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) == 0) {
  stop("Usage: Rscript tools/platforms/arm.R FOLDER [PATTERN]", call. = FALSE)
}
pattern <- c(arguments[-1], "base-source|base-linear|core-variates|core-batch|family-record")[1]
dir.create(arguments[1], showWarnings = FALSE, recursive = TRUE)
at <- function(...) file.path(normalizePath(arguments[1]), ...)

run <- function(command, ..., env = character()) {
  if (system2(command, c(...), env = env) != 0) stop(command, " failed.", call. = FALSE)
}

unpack_r <- function() {
  for (folder in c("lists", "archives")) dir.create(at(folder, "partial"), FALSE, TRUE)
  file.create(at("status"))
  settings <- paste0("-o", c(
    "APT::Architecture=arm64", "APT::Architectures=arm64", "Dir::Cache::pkgcache=",
    "Dir::Cache::srcpkgcache=", paste0("Dir::Cache::archives=", at("archives")),
    paste0("Dir::State::", c("lists=", "status="), at(c("lists", "status")))
  ))
  run("apt-get", settings, "-qq update")
  packages <- paste0("r-cran-", c("mass", "nlme", "posterior", "testthat", "withr", "loo"))
  run("apt-get", settings, "-qq install --download-only --no-install-recommends", packages)
  for (file in list.files(at("archives"), "deb$", full.names = TRUE)) {
    run("dpkg", "-x", file, at("root"))
  }
}

if (!dir.exists(at("root"))) unpack_r()

# R code is the same on every processor, so only the library of an ordinary installation changes.
dir.create(at("library"), showWarnings = FALSE)
install_pdmpsplit(at("library"), fresh = FALSE)
run(
  "aarch64-linux-gnu-gcc", "-O2 -Wall -Wextra -pedantic -Werror -pthread -fpic -shared -Isrc",
  "-isystem", at("root/usr/share/R/include"), list.files("src", "[.]c$", FALSE, TRUE, TRUE),
  "-o", at("library/pdmpsplit/libs/pdmpsplit.so")
)

home <- at("root/usr/lib/R")
system_libraries <- at("root/usr/lib/aarch64-linux-gnu", c("", "blas", "lapack"))
variables <- c(
  R_HOME = home, R_SHARE_DIR = at("root/usr/share/R/share"), R_ENABLE_JIT = 0, R_LIBS_USER = "none",
  R_LIBS = paste(at("library"), file.path(home, "site-library"), sep = ":"), R_LIBS_SITE = "none"
)
writeLines(con = at("run.R"), c(
  "source('tools/shared/tally.R')", "message(R.version$platform)",
  sprintf("quit(status = !tests_pass('%s'))", pattern)
))
loader_path <- paste(c(file.path(home, "lib"), system_libraries), collapse = ":")
run(
  "qemu-aarch64", "-L", at("root"), "-E", paste0("LD_LIBRARY_PATH=", loader_path),
  file.path(home, "bin/exec/R"), "--vanilla --no-echo -f", at("run.R"),
  env = paste0(names(variables), "=", variables)
)
