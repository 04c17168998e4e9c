source_file <- test_path("fixtures", "models.c")
shape <- c(1, 3, 10)
from_file <- function(model = "log_gamma", data = list(shape = shape), ...) {
  target_compiled(source_file, data, model = model, ...)
}
target <- from_file()
points <- matrix(seq(-1, 2, length.out = 12), 4)

expect_log_gamma <- function(fit) {
  for (k in seq_along(shape)) {
    expect_law(draws_of(fit, k), list(
      mean = digamma(shape[k]), variance = trigamma(shape[k]),
      quantile = function(p) log(qgamma(p, shape[k]))
    ))
  }
}

continue_elsewhere <- function(fit, libraries = character()) {
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  in_new_process(function(file, libraries) {
    .libPaths(c(libraries, .libPaths()))
    fit <- readRDS(file)
    library(pdmpsplit)
    capture.output(print(fit))
    tryCatch(
      as.array(suppressWarnings(pdmp_continue(fit, 200))),
      pdmpsplit_error = conditionMessage
    )
  }, file, libraries)
}

test_that("a model from a file has its density, gradient and law", {
  expect_equal(log_density(target, points), drop(points %*% shape) - rowSums(exp(points)))
  expect_equal(grad_log_density(target, points), t(shape - t(exp(points))), ignore_attr = TRUE)
  expect_log_gamma(expect_no_warning(pdmp_sample(target, seed = 1)))
  expect_log_gamma(pdmp_sample(from_file("no_gradient"), seed = 1))
  expect_output(print(from_file(names = c("a", "b", "c"))), "log_gamma\n3 variables: a, b, c")
})

test_that("a compiled model may declare that its density is normalised", {
  fit <- pdmp_sample(from_file(normalised = TRUE), seed = 1)
  found <- marginal_likelihood(fit, seed = 1)
  expect_lt(abs(found$estimate - sum(lgamma(shape))), most_errors * found$se)
})

test_that("a compiled model takes walls", {
  fit <- pdmp_sample(target_bounded(target, lower = c(0, -Inf, -Inf)), seed = 1)
  expect_mean(exp(draws_of(fit, 1)), 2)
})

test_that("data keep their shape, and arrive as doubles", {
  expect_identical(from_file("matrix_shape", list(shape = matrix(1:6, 2)))$dim, 23L)
  expect_identical(from_file("matrix_shape", list(shape = c(TRUE, TRUE)))$dim, 21L)
  expect_equal(log_density(from_file(data = list(shape = factor(c("b", "a")))), 1:0), 1 - exp(1))
})

test_that("draws do not depend on threads, which only a model declared safe gets", {
  expect_identical(
    as.array(short_run(target, iter = 20000, cores = 2)), as.array(short_run(target, iter = 20000))
  )
  calls_off_main_thread <- function(safe) {
    model <- from_file("main_thread_only", list(shape = shape, safe = safe))
    sum(sampler_stats(short_run(model, iter = 50000, cores = 2))$n_nonfinite)
  }
  expect_identical(calls_off_main_thread(FALSE), 0)
  withr::with_envvar(c(OMP_THREAD_LIMIT = "1"), expect_identical(calls_off_main_thread(TRUE), 0))
  skip_if(parallel::detectCores() < 2 || Sys.getenv("OMP_THREAD_LIMIT") == "1")
  expect_gt(calls_off_main_thread(TRUE), 0)
})

test_that("a saved fit holds no address, and continues in a new process without its file", {
  copy <- withr::local_tempfile(fileext = " (old).c")
  file.copy(source_file, copy)
  fit <- short_run(target_compiled(copy, list(shape = shape), model = "log_gamma"))
  unlink(copy)
  # The hook is called for every external pointer and environment.
  references <- 0
  serialize(fit$target, NULL, refhook = function(reference) {
    references <<- references + 1
    NULL
  })
  expect_identical(references, 0)
  expect_identical(continue_elsewhere(fit), as.array(short_run(target, iter = 400)))
})

test_that("C++ compiles, once, and again after its library is unloaded", {
  file <- withr::local_tempfile(fileext = ".cpp", lines = c(
    "#include <pdmpsplit.h>",
    "PDMP_MODEL(bowl) {",
    "  model->dim = 1;",
    "  model->log_density = [](const double *x, const void *, double *) { return -x[0] * x[0]; };",
    "}"
  ))
  before <- names(getLoadedDLLs())
  bowl <- target_compiled(file)
  expect_identical(log_density(target_compiled(file), 3), -9)
  added <- expect_length(setdiff(names(getLoadedDLLs()), before), 1)
  dyn.unload(getLoadedDLLs()[[added]][["path"]])
  expect_identical(log_density(bowl, 3), -9)
})

install_model_package <- function(name, library, init = NULL) {
  folder <- file.path(withr::local_tempdir(), name)
  dir.create(file.path(folder, "src"), recursive = TRUE)
  write.dcf(file = file.path(folder, "DESCRIPTION"), list(
    Package = name, Version = "1.0", Title = "Models", Description = "Models.", License = "MIT",
    Author = "None", Maintainer = "None <none@example.org>", LinkingTo = "pdmpsplit"
  ))
  writeLines(paste0("useDynLib(", name, ")"), file.path(folder, "NAMESPACE"))
  writeLines(c(readLines(source_file), init), file.path(folder, "src", "models.c"))
  libraries <- c(dirname(find.package("pdmpsplit")), .libPaths())
  arguments <- c("--no-test-load", "-l", library, folder)
  callr::rcmd("INSTALL", arguments, libraries, fail_on_status = TRUE)
}

test_that("a model from a package is found by its symbol or registration, in any process", {
  skip_if_not_installed("callr")
  library <- withr::local_tempdir()
  install_model_package("openmodels", library)
  install_model_package("closedmodels", library, c(
    "#include <R_ext/Rdynload.h>",
    "void R_init_closedmodels(DllInfo *info) {",
    "  R_registerRoutines(info, NULL, NULL, NULL, NULL);",
    "  R_useDynamicSymbols(info, FALSE);",
    "  R_RegisterCCallable(\"closedmodels\", \"pdmp_model_log_gamma\",",
    "                      (DL_FUNC)pdmp_model_log_gamma);",
    "}"
  ))
  withr::local_libpaths(library, "prefix")
  whole <- as.array(short_run(target, iter = 400))
  for (package in c("openmodels", "closedmodels")) {
    in_package <- function(model) {
      target_compiled(package = package, model = model, data = list(shape = shape))
    }
    fit <- short_run(in_package("log_gamma"))
    expect_identical(continue_elsewhere(fit), whole)
    expect_refusal(in_package("absent"), "no symbol `pdmp_model_absent`")
    unloadNamespace(package)
  }
  unlink(file.path(library, "closedmodels"), recursive = TRUE)
  expect_match(continue_elsewhere(fit), "package closedmodels, which cannot be loaded")
})

test_that("a faulty model is refused with its cause", {
  expect_refusal(from_file("other_version"), "version 99 of pdmpsplit.h.*has version 1")
  expect_refusal(from_file("no_density"), "must set `log_density`")
  expect_refusal(from_file("absent"), "no symbol `pdmp_model_absent`")
  expect_refusal(from_file(NULL), "Give `model`: the source has `log_gamma`")
  expect_caution(check_gradient(from_file("wrong_gradient"), c(1, 2, 3)), "disagrees")
  warnings <- capture_warnings(pdmp_sample(from_file("wrong_gradient"), iter = 200, seed = 1))
  expect_match(warnings[1], "disagrees with finite differences")
  expect_refusal(target_compiled(code = "int x;"), "no PDMP_MODEL")
  home <- getwd()
  expect_refusal(
    target_compiled(code = "#include <pdmpsplit.h>\nPDMP_MODEL(a) { model->dim = misspelt(); }"),
    "could not be compiled.*misspelt"
  )
  expect_identical(getwd(), home)
  target$data$shape <- c(1, 2)
  expect_refusal(log_density(target, points), "has changed since the target was made")
})

test_that("bad arguments and data are refused", {
  expect_refusal(target_compiled(), "exactly one")
  expect_refusal(target_compiled(source_file, code = ""), "exactly one")
  expect_refusal(target_compiled("absent.c"), "does not exist")
  expect_refusal(target_compiled("PDMP_MODEL(a) {}"), "as `code`")
  expect_refusal(target_compiled(test_path("helper-expect.R")), "must end in")
  expect_refusal(target_compiled(code = 1), "`code`")
  expect_refusal(target_compiled(package = "stats"), "`model` is missing")
  expect_refusal(from_file(names = "a"), "length 3")
  expect_refusal(from_file(data = 1), "`data`")
  expect_refusal(from_file(data = list(1)), "names\\(data\\)")
  expect_refusal(from_file(data = list(shape = "a")), "data\\$shape")
  expect_refusal(from_file(data = list(shape = NA)), "missing values")
  expect_refusal(from_file(data = list(shapes = 1)), "numbers called `shape`")
  expect_refusal(from_file(data = list(shape = -1)), "the shape must be positive")
  expect_refusal(from_file(data = list(shape = numeric())), "must set `dim`")
  expect_refusal(from_file("main_thread_only", list(shape = 1, safe = 1:2)), "length 1, not 2")
})

test_that("a missing `return` is refused, in C and in C++", {
  for (ending in c(".c", ".cpp", ".cc")) {
    file <- withr::local_tempfile(fileext = ending, lines = c(
      "#include <pdmpsplit.h>",
      "static double bowl(const double *x, const void *data, double *work) {",
      "  if (x[0] > 0) return -x[0];",
      "}",
      "PDMP_MODEL(bowl) { model->dim = 1; model->log_density = bowl; }"
    ))
    expect_refusal(target_compiled(file), "could not be compiled.*return-type")
  }
})

test_that("the compiler's errors are shown, however many warnings come first", {
  withr::local_envvar(LANGUAGE = "de")
  for (ending in c(".c", ".cpp")) {
    file <- withr::local_tempfile(fileext = ending, lines = c(
      "#include <pdmpsplit.h>", rep("#warning mind the error: gap", 30),
      "PDMP_MODEL(a) { model->dim = first_slip; }", rep("#warning mind the gap", 30),
      "int b(void) { return second_slip; }"
    ))
    error <- expect_refusal(target_compiled(file), "dim = first_slip.*return second_slip")
    expect_false(grepl("mind the", conditionMessage(error)))
  }
  expect_identical(Sys.getenv("LANGUAGE"), "de")
})

test_that("a failure that is not the compiler's is shown by the end of the log", {
  warnings <- rep("model.c:1:2: warning: mind the gap", 30)
  linker <- c("ld: cannot find -llapack", "collect2: error: ld returned 1 exit status")
  expect_identical(tail(compiler_errors(c(warnings, linker)), 2), linker)
  expect_identical(compiler_errors("sh: gcc: not found"), "sh: gcc: not found")
})

test_that("a model in C compiles after rstan has left its flags behind", {
  flags <- "-include /absent/StanHeaders/Eigen.hpp"
  withr::local_envvar(PKG_CPPFLAGS = flags)
  file <- withr::local_tempfile(fileext = ".c", lines = "int after_stan(void) { return 1; }")
  expect_true(file.exists(compile_source(read_source(file))))
  expect_identical(Sys.getenv("PKG_CPPFLAGS"), flags)
})
