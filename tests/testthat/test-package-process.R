test_that("a saved regression prints, predicts and continues in a new process", {
  make_fit <- function() {
    ballast <- stats::runif(1e6)
    power <- 2
    curve <- function(x) x^power
    list(quietly(pdmp_glm(mpg ~ curve(wt) + log(hp + power), data = mtcars, iter = 100)), ballast)
  }
  fit <- make_fit()[[1]]
  file <- withr::local_tempfile()
  saveRDS(fit, file, compress = FALSE)
  expect_lt(file.size(file), 1e5)
  there <- in_new_process(function(file) {
    library(pdmpsplit)
    fit <- readRDS(file)
    list(
      printed = utils::capture.output(fit), predicted = predict(fit, mtcars[1:3, ]),
      continued = as.array(suppressWarnings(pdmp_continue(fit, 50)))
    )
  }, file)
  expect_identical(there$printed, utils::capture.output(fit))
  expect_identical(there$predicted, predict(fit, mtcars[1:3, ]))
  expect_identical(there$continued, as.array(quietly(pdmp_continue(fit, 50))))
})

test_that("a forked child runs after its parent used threads", {
  skip_on_os("windows")
  same <- in_new_process(function() {
    library(pdmpsplit)
    run <- function(...) as.array(pdmp_sample(target_quartic(), cores = 2, seed = 1))
    parent <- run()
    vapply(parallel::mclapply(1:2, run, mc.cores = 2), identical, NA, parent)
  }, run = function(...) callr::r(..., timeout = 120))
  expect_equal(same, c(TRUE, TRUE))
})

test_that("a time limit stops a run that would take hours", {
  local_no_compiler()
  run <- function() {
    setTimeLimit(elapsed = 0.3)
    on.exit(setTimeLimit())
    pdmp_sample(target_gaussian(numeric(500)), zigzag(1), iter = 2e9, warmup = 0, keep = FALSE)
  }
  expect_error(suppressMessages(run()), "time limit")
})

test_that("a time limit stops a run wherever it strikes, also where errors are forgiven", {
  local_no_compiler()
  for (strike_at in 1:20) {
    calls <- 0
    density <- function(x) {
      calls <<- calls + 1
      if (calls == strike_at) {
        setTimeLimit(elapsed = 0.001)
        for (turn in 1:1e8) NULL
      }
      -sum(x^4)
    }
    run <- function() short_run(target_function(density, function(x) -4 * x^3, dim = 2))
    expect_error(suppressMessages(run()), "time limit", label = paste("Call", strike_at))
    setTimeLimit()
  }
})

test_that("Ctrl-C keeps the draws so far, and says where", {
  skip_on_os("windows")
  # A shell tells its background jobs to ignore the signal, and later versions of R obey.
  ignored <- in_new_process(function() {
    tryCatch(interrupt = function(condition) FALSE, {
      tools::pskill(Sys.getpid(), tools::SIGINT)
      for (turn in 1:1e6) NULL
      TRUE
    })
  })
  skip_if(ignored, "This process ignores Ctrl-C")
  found <- in_new_process(function() {
    library(pdmpsplit)
    calls <- 0
    keep <- function(x) {
      calls <<- calls + 1
      if (calls == 2000) tools::pskill(Sys.getpid(), tools::SIGINT)
      x
    }
    said <- utils::capture.output(type = "message", tryCatch(
      pdmp_sample(target_quartic(), iter = 1e6, keep = keep, seed = 1),
      interrupt = function(condition) NULL
    ))
    whole <- pdmp_sample(target_quartic(), iter = 1e5, seed = 1)
    list(said = said, kept = as.array(pdmp_interrupted()), whole = as.array(whole))
  })
  expect_match(found$said, "pdmp_interrupted\\(\\) returns the draws", all = FALSE)
  expect_gt(nrow(found$kept), 0)
  expect_equal(as.vector(found$kept), as.vector(found$whole[seq_len(nrow(found$kept)), , ]))
})

test_that("a forked child that loads the package itself keeps to one thread", {
  skip_on_os("windows")
  cores <- in_new_process(function() {
    in_child <- function(job) asNamespace("pdmpsplit")$new_runner(NULL, 2, 1, FALSE)$cores
    unlist(parallel::mclapply(1:2, in_child, mc.cores = 2))
  })
  expect_equal(cores, c(1, 1))
})
