# Breaks copies of the sources, one way at a time, and checks that each mistake is noticed: a family
# that lacks a part, and code that leaves its layer. Run it from the project's root.

library(testthat)
source("tools/layers/graph.R")
source("tools/layers/r-calls.R")
source("tools/layers/c-includes.R")

# A copy of `folder`, in which each file that `changes` names has passed through its function.
changed_copy <- function(folder, changes) {
  copy <- tempfile()
  for (file in union(list.files(folder, "[.][Rch]$", recursive = TRUE), names(changes))) {
    dir.create(dirname(file.path(copy, file)), showWarnings = FALSE, recursive = TRUE)
    before <- if (file.exists(file.path(folder, file))) readLines(file.path(folder, file))
    after <- if (file %in% names(changes)) changes[[file]](before) else before
    stopifnot(identical(before, after) != file %in% names(changes))
    writeLines(after, file.path(copy, file))
  }
  copy
}

adding <- function(...) lapply(list(...), function(line) function(lines) c(lines, line))

# Layers -------------------------------------------------------------------------------------------

# The call graph of the whole package takes seconds, so made-up files stand for it.
r_problems <- function(changes) {
  r_layer_problems(changed_copy(tempfile(), c(changes, adding("base-a.R" = "one <- 1"))))
}

c_problems <- function(changes) c_layer_problems(changed_copy("src", changes))

# Each of the files calls the next, and in a `ring` the last calls the first.
calling <- function(..., ring = FALSE) {
  files <- c(...)
  callee <- c(seq_along(files)[-1], if (ring) 1 else 0)
  calls <- sprintf("f%d <- function() f%d()", seq_along(files), callee)
  do.call(adding, as.list(stats::setNames(calls, paste0(files, ".R"))))
}

expect_match(r_problems(calling("run-a", "run-b", ring = TRUE)), "A circle of 2 files")
expect_match(r_problems(calling("pdmp-glm", "pdmp-sample", ring = TRUE)), "A circle of 2 files")
expect_match(r_problems(calling(paste0("plan-", 1:6), ring = TRUE)), "A circle of 6 files")
stack <- c(
  "with-a", "pdmp-a", "migrate", "bias-a", "predict-a", "plan-a", "regression-a", "term-a",
  "formula-a", "prior-a", "family-a", "fit-a", "run-a", "adapt-a", "sampler-a", "api-a", "base-b"
)
expect_length(r_problems(calling(stack)), 0)
expect_length(grep("a higher layer", r_problems(calling(rev(stack)))), length(stack) - 1)
models <- c("user-a", "foreign-a", "image-a", "particles", "standard", "family-a")
for (model in models) {
  expect_length(r_problems(calling("bias-a", model, "fit-a")), 0)
  expect_match(r_problems(calling("fit-a", model)), "a higher layer")
  for (other in setdiff(models, model)) {
    expect_match(r_problems(calling(model, other)), "another model")
  }
}
expect_length(r_problems(calling("with-a", "predict-a", "plan-a")), 0)
expect_match(r_problems(calling("with-a", "plan-a")), "closed to with")
tests <- c(
  family = "x$family == 'beta'", family = "switch(x$link, log = 1)",
  family = "family_key(x)[1] %in% keys", term = "identical(x[['type']], 'smooth')",
  plan = "x$kind != 'glm'", plan = "x$plan$map", plan = "inherits(x, 'pdmp_target_linear')"
)
for (k in seq_along(tests)) {
  asking <- function(layer) {
    line <- paste("f <- function(x)", tests[k])
    r_problems(do.call(adding, stats::setNames(list(line), paste0(layer, "-a.R"))))
  }
  expect_length(asking(names(tests)[k]), 0)
  for (layer in c("regression", "predict", "with")) {
    expect_match(asking(layer), paste("tests which", names(tests)[k]), all = FALSE)
  }
}
expect_match(r_problems(adding("run-new.R" = "one <- 2")), "one is defined twice")
expect_match(r_problems(adding("stray.R" = "f <- 1")), "no layer")
for (test in c("x$kind == 'glm'", "x[['kind']]", "inherits(x, 'pdmp_target_glm')")) {
  expect_match(r_problems(adding("fit-new.R" = paste("f <- function(x)", test))), "kind")
}

include <- function(file) sprintf("#include \"%s\"", file)

expect_match(c_problems(adding("core/moves/new.c" = include("core/chain/chain.h"))), "higher")
expect_match(c_problems(adding("core/moves/new.c" = include("../chain/chain.h"))), "higher")
rows <- include("models/regression/rows.h")
expect_match(c_problems(adding("glue/new.c" = rows)), "only that model")
expect_match(c_problems(adding("models/image/new.c" = rows)), "that model")
expect_match(c_problems(adding("core/chain/new.c" = "#include <Rinternals.h>")), "not call R")
expect_match(c_problems(adding("r/a.h" = include("b.h"), "r/b.h" = include("r/a.h"))), "circle")
expect_match(c_problems(adding("glue/new.c" = "if (strcmp(kind, \"glm\") == 0) {}")), "kind")
expect_match(c_problems(adding("stray/new.c" = "int x;")), "no layer")

# The header of a family ---------------------------------------------------------------------------

# What the compiler says, with no warning turned on or made an error, or "" if the header compiles.
compiler_errors <- function(header, pattern, replacement) {
  copy <- changed_copy("src", stats::setNames(list(\(x) gsub(pattern, replacement, x)), header))
  compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CC"), stdout = TRUE)
  source <- file.path(copy, "models/regression/kernels/portable.c")
  command <- paste(compiler, "-fsyntax-only -w -I", shQuote(copy), shQuote(source), "2>&1")
  output <- suppressWarnings(system(command, intern = TRUE))
  if (is.null(attr(output, "status"))) "" else paste(output, collapse = "\n")
}

poisson <- "distributions/poisson.h"
expect_equal(compiler_errors(poisson, "^// The Poisson", "// A Poisson"), "")
parts <- list(
  "distributions/beta.h" = c("beta_density", "beta_mean", "beta_random"),
  "distributions/weibull.h" = "weibull_normaliser", "distributions/normal.h" = "normal_constant",
  "models/regression/families/binomial.h" = c("cauchit_density", "cauchit_mean"),
  "models/regression/families/binomial.h" = "logit_add_binary_loss",
  "models/regression/families/poisson.h" = c("poisson_envelope", "poisson_remainder"),
  "models/regression/families/gamma.h" = "gamma_prepare"
)
for (k in seq_along(parts)) {
  for (part in parts[[k]]) {
    # The macros at the end of a header keep the name, which ends their lines.
    errors <- compiler_errors(names(parts)[k], paste0("\\b", part, "\\b(.)"), "other\\1")
    expect_match(errors, sub("^[a-z]+_", "", part), label = paste("Without", part))
  }
}
unnamed <- compiler_errors(poisson, "#define DISTRIBUTION poisson", "")
expect_match(unnamed, "must define DISTRIBUTION")

cat("Every mistake was noticed.\n")
