test_that("runs resume to the same draws from checkpoints in warm-up and in sampling", {
  cases <- run_cases()[c(
    "zigzag", "unadjusted", "tall_bps", "selection", "random_target", "random_keep", "large_image"
  )]
  runs <- lapply(cases, function(case) function(...) run_case(case, 60, ...))
  runs$colours <- function(...) deblur_colours(40, ...)
  runs$early_end <- function(...) {
    fit <- quietly(pdmp_glm(breaks ~ ., poisson(), warpbreaks, iter = 60, seed = 1, ...))
    expect_lt(fit$warmup, 1000)
    fit
  }
  runs$grey_as_colours <- function(...) {
    picture <- array(outer(1:8 > 4, rep(1, 8)) + sin(1:64) / 10, c(8, 8, 3))
    quietly(pdmp_deblur(picture, matrix(1 / 9, 3, 3), 0.1, 5, iter = 40, seed = 1, ...))
  }
  for (name in names(runs)) {
    file <- withr::local_tempfile()
    whole <- runs[[name]]()
    written <- written_checkpoints({
      expect_same_chains(runs[[name]](checkpoint = file, checkpoint_every = 0), whole, name)
    })
    expect_match(describe_progress(written[[2]]), "^in warm-up")
    last <- length(written)
    for (k in unique(c(round(seq(1, last - 2, length.out = 7)), last - 1, last))) {
      untouched <- deep_copy(written[[k]]$runs[[1]]$setup[c("start", "journal")])
      expect_same_chains(quietly(pdmp_continue(written[[k]])), whole, paste(name, k))
      expect_identical(written[[k]]$runs[[1]]$setup[c("start", "journal")], untouched)
    }
  }
})

test_that("a run that is killed again and again resumes to the same draws, and loses little", {
  skip_on_os("windows")
  file <- withr::local_tempfile()
  # The process hangs at a given call of the density, and is killed there.
  script <- function(file, hang_at) {
    library(pdmpsplit)
    assign("calls_left", hang_at, globalenv())
    density <- function(x) {
      assign("calls_left", get("calls_left") - 1, globalenv())
      if (get("calls_left") == 0) {
        cat("hanging\n")
        Sys.sleep(600)
      }
      -sum(x^4)
    }
    target <- target_function(density, function(x) -4 * x^3, dim = 2)
    fit <- if (file.exists(file)) {
      pdmp_continue(file)
    } else {
      pdmp_sample(target, iter = 3000, warmup = 2000, chains = 2, seed = 1,
        checkpoint = file, checkpoint_every = 0
      )
    }
    list(fit = fit, calls = hang_at - get("calls_left"))
  }
  kill_at <- function(calls) {
    process <- in_new_process(script, file, calls, run = callr::r_bg)
    on.exit(process$kill())
    process$poll_io(60000)
    expect_equal(process$read_output_lines(), "hanging")
    tools::pskill(process$get_pid(), tools::SIGKILL)
    process$wait(10000)
    expect_false(process$is_alive())
    describe_progress(readRDS(file))
  }
  expect_equal(kill_at(2000), "in warm-up")
  expect_refusal(pdmp_interrupted(file), "no draws to show yet")
  # The whole warm-up takes 4,000 calls, so this gets past it only if it goes on from the middle.
  expect_match(kill_at(3500), "at step [1-9][0-9]* of 3,000")
  saved <- as.array(pdmp_interrupted(file))
  resumed <- in_new_process(script, file, 1e6)

  target <- target_function(function(x) -sum(x^4), function(x) -4 * x^3, dim = 2)
  whole <- pdmp_sample(target, iter = 3000, warmup = 2000, chains = 2, seed = 1)
  expect_same_chains(resumed$fit, whole)
  expect_identical(saved, as.array(whole)[seq_len(nrow(saved)), , , drop = FALSE])
  expect_equal(resumed$calls, 2 * (3000 - nrow(saved)) + 1)
  expect_same_chains(pdmp_continue(file), whole)
})

test_that("checkpoints come at their interval", {
  slow <- function(x) {
    Sys.sleep(0.002)
    x
  }
  count <- function(every) {
    file <- withr::local_tempfile()
    length(written_checkpoints({
      short_run(target_quartic(),
        chains = 1, keep = slow, checkpoint = file, checkpoint_every = every
      )
    }))
  }
  expect_equal(count(3600), 2)
  expect_gt(count(0.1), 2)
})

test_that("an error saves the run, and says how to resume it", {
  file <- withr::local_tempfile()
  # An option is not saved with the function.
  withr::local_options(calls_left = Inf)
  target <- evalq(envir = baseenv(), pdmpsplit::target_function(function(x) {
    options(calls_left = getOption("calls_left") - 1)
    if (getOption("calls_left") == 0) stop("out of luck")
    -x^4
  }, function(x) -4 * x^3, dim = 1))
  run <- function(...) short_run(target, warmup = 500, iter = 500, ...)
  whole <- run()
  options(calls_left = 1500)
  expect_message(expect_error(run(checkpoint = file), "luck"), "in warm-up.*pdmp_continue")

  older <- readRDS(file)
  older$version <- "0.0.1"
  expect_message(again <- quietly(pdmp_continue(older)), "warm-up starts again")
  expect_same_chains(again, whole)

  options(calls_left = 1800)
  expect_message(expect_error(pdmp_continue(file), "luck"), "after [0-9]+ steps.*resumes it")
  expect_output(print(readRDS(file)), "A checkpoint at step [0-9]+ of 500")
  expect_same_chains(quietly(pdmp_continue(file)), whole)
})

test_that("regressions and continued runs save, and only a later stage replaces a file", {
  file <- withr::local_tempfile()
  run <- function(iter, seed = 1, ...) {
    quietly(pdmp_glm(mpg ~ wt, data = mtcars, iter = iter, seed = seed, ...))
  }
  first <- run(100, checkpoint = file)
  expect_refusal(run(100, checkpoint = file), "already holds a run, at step 100 of 100")
  expect_refusal(pdmp_continue(run(200, seed = 2), 1, checkpoint = file), "already holds")
  quietly(pdmp_continue(first, 50, checkpoint = file))
  expect_refusal(pdmp_continue(first, 10, checkpoint = file), "at step 150 of 150")
  expect_same_chains(quietly(pdmp_continue(file, 50)), run(200))
  expect_identical(predict(quietly(pdmp_continue(file))), predict(run(200)))
  expect_false(is.null(first$call))
  expect_identical(quietly(pdmp_continue(file))$call, first$call)
  expect_equal(list.files(dirname(file), basename(file)), basename(file))
})

test_that("an update leaves the checkpoint of its fit alone, and may have its own", {
  file <- withr::local_tempfile()
  other <- withr::local_tempfile()
  fit <- pdmp_glm(mpg ~ wt, data = mtcars, seed = 1, checkpoint = file, checkpoint_every = 5)
  wider <- pdmp_glm(mpg ~ wt + hp, data = mtcars, seed = 1)
  expect_same_chains(update(pdmp_continue(file), . ~ . + hp), wider)
  update(fit, . ~ . + hp, checkpoint = other)
  expect_same_chains(pdmp_continue(other), wider)
  expect_same_chains(pdmp_continue(file), fit)
})

test_that("a bad path is refused before any work, and other files are left alone", {
  folder <- withr::local_tempdir()
  file <- file.path(folder, "run.rds")
  untouched <- target_function(function(x) stop("was called"), dim = 1)
  run <- function(path, ...) pdmp_sample(untouched, checkpoint = path, ...)
  expect_refusal(run(file.path(folder, "none", "run.rds")), "cannot be written")
  expect_refusal(run(folder), "is a directory")
  for (path in list(NA_character_, "", 1, TRUE, c("a", "b"))) {
    expect_refusal(run(path), "`checkpoint`")
  }
  expect_refusal(run(file, checkpoint_every = -1), "`checkpoint_every`")
  expect_refusal(pdmp_continue(file), "no checkpoint file")

  fit <- short_run(target_quartic(), checkpoint = file)
  bytes <- readBin(file, "raw", file.size(file))
  for (content in list(raw(), charToRaw("a,b\n1,2\n"), bytes[1:5000], serialize(fit, NULL))) {
    writeBin(content, file)
    expect_refusal(run(file), "not a whole checkpoint")
    expect_refusal(pdmp_continue(file), "not a checkpoint")
    expect_identical(readBin(file, "raw", 1e6), content)
  }
  job <- unserialize(bytes)
  expect_refusal(pdmp_continue(replace(job, "format_version", 99)), "later version")
  job$runs[[1]]$last_step <- 5
  expect_refusal(pdmp_continue(job), "edited by hand")
})

test_that("a write that fails leaves the last checkpoint whole, and the run goes on", {
  file <- withr::local_tempfile()
  withr::defer(unlink(draft_path(file), recursive = TRUE))
  calls <- 0
  keep <- function(x) {
    calls <<- calls + 1
    if (calls == 100) dir.create(draft_path(file), showWarnings = FALSE)
    x
  }
  run <- function(...) pdmp_sample(target_quartic(), iter = 2000, keep = keep, seed = 1, ...)
  expect_caution(fit <- run(checkpoint = file, checkpoint_every = 0), "could not be written")
  expect_same_chains(fit, run())
  expect_lt(nrow(as.array(pdmp_interrupted(file))), 2000)
  expect_same_chains(pdmp_continue(file, checkpoint = NULL), fit)
})

test_that("a run resumes on the back end with which it began", {
  file <- withr::local_tempfile()
  written <- withr::with_options(list(pdmpsplit.backend = "portable"), {
    written_checkpoints(whole <- run_case(run_cases()$bps, 50, checkpoint = file))
  })
  expect_same_chains(quietly(pdmp_continue(written[[1]])), whole)
  expect_null(getOption("pdmpsplit.backend"))
  written[[1]]$backend <- "another"
  expect_match(capture_warnings(pdmp_continue(written[[1]])), "lacks .* back end", all = FALSE)
})

test_that("a request for too many draws leaves the checkpoint as it was", {
  file <- withr::local_tempfile()
  written <- written_checkpoints({
    short_run(target_quartic(), checkpoint = file, checkpoint_every = 0)
  })
  whole <- short_run(target_quartic())
  for (job in written[c(1, length(written))]) {
    saveRDS(job, file)
    before <- tools::md5sum(file)
    expect_refusal(pdmp_continue(file, 2e9), "pdmpsplit.max_bytes")
    expect_identical(tools::md5sum(file), before)
    expect_identical(as.array(quietly(pdmp_continue(file))), as.array(whole))
  }
})
