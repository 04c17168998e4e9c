read_bytes <- function(file) readBin(file, "raw", file.size(file))

# The bytes of a finished checkpoint, of which most are draws.
checkpoint_bytes <- function(iter) {
  file <- withr::local_tempfile()
  short_run(target_gaussian(1:2), iter = iter, chains = 2, checkpoint = file)
  read_bytes(file)
}

flip_bit <- function(bytes, at) replace(bytes, at, xor(bytes[at], as.raw(2^(at %% 8))))

test_that("a damaged file is refused by every reader, and left as it is", {
  bytes <- checkpoint_bytes(10000)
  size <- length(bytes)
  zeroed <- function(at) replace(bytes, at, as.raw(0))
  damaged <- list(
    head = zeroed(1:65536), middle = zeroed(size %/% 2 + 1:65536), tail = zeroed(size - 0:65535),
    trailer = zeroed(size - 0:31), digit = flip_bit(bytes, size), no_trailer = head(bytes, -32),
    short = head(bytes, -1), half = head(bytes, size %/% 2), long = c(bytes, as.raw(0)),
    middle_and_tail = zeroed(c(size %/% 2 + 1:65536, size - 0:31))
  )
  file <- withr::local_tempfile()
  fit <- short_run(target_quartic())
  for (content in damaged) {
    writeBin(content, file)
    expect_refusal(pdmp_continue(file, 10), "damaged")
    expect_refusal(pdmp_interrupted(file), "damaged")
    expect_refusal(pdmp_continue(fit, 10, checkpoint = file), "not a whole checkpoint")
    expect_identical(read_bytes(file), content)
  }
})

test_that("one wrong bit is found wherever it is", {
  bytes <- checkpoint_bytes(5)
  file <- withr::local_tempfile()
  opens <- function(content) {
    writeBin(content, file)
    !is.null(try_reading(file))
  }
  expect_true(opens(bytes))
  places <- unique(c(1:200, seq(1, length(bytes), by = 7), length(bytes) - 0:100))
  expect_identical(Filter(function(at) opens(flip_bit(bytes, at)), places), numeric())
})

test_that("a file ends with the XXH64 of its other bytes", {
  skip_if_not_installed("digest")
  file <- withr::local_tempfile()
  # Every length of the last stripe, and either side of the reader's block.
  for (size in c(0:70, 2^20 - 30:32, 3e6)) {
    object <- list(as.raw(seq_len(size) %% 251))
    write_atomically(object, file)
    bytes <- read_bytes(file)
    expected <- digest::digest(head(bytes, -32), algo = "xxhash64", serialize = FALSE)
    expect_identical(rawToChar(tail(bytes, 16)), chartr(" ", "0", sprintf("%16s", expected)))
    expect_identical(try_reading(file), object)
  }
})

test_that("what readRDS() read is continued if it is whole, and refused if not", {
  bytes <- checkpoint_bytes(10000)
  file <- withr::local_tempfile()
  writeBin(bytes, file)
  job <- readRDS(file)
  whole <- short_run(target_gaussian(1:2), iter = 10010, chains = 2)
  expect_same_chains(quietly(pdmp_continue(job, 10)), whole)
  for (compress in c(TRUE, FALSE)) {
    saveRDS(job, file, compress = compress)
    expect_same_chains(quietly(pdmp_continue(file, 10)), whole)
  }

  writeBin(replace(bytes, length(bytes) %/% 2 + 1:65536, as.raw(0)), file)
  damaged <- readRDS(file)
  expect_refusal(pdmp_continue(damaged, 10), "does not match its checksum")
  saveRDS(damaged, file)
  expect_refusal(pdmp_continue(file, 10), "does not match its checksum")
  job$runs[[1]]$fit$state$stream[1] <- !job$runs[[1]]$fit$state$stream[1]
  expect_refusal(pdmp_continue(job, 10), "does not match its checksum")
})

test_that("the checksum of data follows their values, and not how R holds them", {
  latin <- iconv("caf\u00e9", "UTF-8", "latin1")
  expect_identical(checksum(list(1:5000, latin)), checksum(list(1:5000 + 0L, enc2utf8(latin))))
  objects <- list(
    NULL, list(), 1, 1L, TRUE, NA, c(a = 1), c(b = 1), matrix(1), as.raw(1), as.raw(2), "1",
    c("a", "b"), c("ab", ""), factor("a"), factor("b"), list(1, list(2)), list(list(1), 2),
    1:5000, c(1:4999, 0L), as.double(1:5000), c(1:4999, 0)
  )
  expect_identical(anyDuplicated(vapply(objects, checksum, "")), 0L)
})

test_that("files of the first release open, resume and take later stages of their fit", {
  fixture <- function(name) test_path("fixtures", sprintf("checkpoint-1-%s.rds", name))
  copy_of <- function(name) {
    file <- withr::local_tempfile(.local_envir = parent.frame())
    file.copy(fixture(name), file, copy.mode = FALSE)
    file
  }
  skip_if(.Platform$endian != "little")
  whole <- readRDS(fixture("fit"))
  for (stage in c("warmup", "sampling")) {
    file <- copy_of(stage)
    expect_output(print(readRDS(file)), "A checkpoint (in warm-up|at step 16 of 40)")
    for (saved in list(readRDS(file), file)) {
      expect_message(fit <- quietly(pdmp_continue(saved)), if (stage == "warmup") "again" else NA)
      # Other processors round differently.
      expect_equal(as.array(fit), as.array(whole))
    }
    expect_match(checksum_in_header(file), "checksum")
    expect_equal(as.array(pdmp_interrupted(file)), as.array(whole))
  }

  file <- copy_of("sampling")
  expect_identical(as.array(pdmp_interrupted(file)), as.array(whole)[1:16, , , drop = FALSE])
  other <- whole
  other$draws <- other$draws + 1
  expect_refusal(pdmp_continue(other, 10, checkpoint = file), "already holds a run")
  longer <- quietly(pdmp_continue(whole, 10, checkpoint = file))
  longest <- quietly(pdmp_continue(longer, 10, checkpoint = file))
  expect_same_chains(pdmp_interrupted(file), longest)
})

test_that("an interrupt in a write keeps the draws, and the last checkpoint whole", {
  file <- withr::local_tempfile()
  writes <- 0
  interrupt_second <- function() {
    writes <<- writes + 1
    if (writes == 2) invokeRestart("interrupted")
  }
  home <- asNamespace("pdmpsplit")
  tracer <- as.call(list(interrupt_second))
  suppressMessages(trace("write_atomically", tracer, print = FALSE, where = home))
  withr::defer(suppressMessages(untrace("write_atomically", where = home)))
  run <- function(target, iter) {
    writes <<- 0
    unlink(file)
    withRestarts(
      short_run(target, iter = iter, chains = 1, checkpoint = file),
      interrupted = function() NULL
    )
  }
  expect_message(run(target_quartic(), 50), "stopped after 50 steps.*resumes it")
  expect_same_chains(pdmp_interrupted(), pdmp_interrupted(file))

  # A write that takes long is not begun again.
  expect_message(run(target_gaussian(numeric(1000)), 10001), "returns the draws so far.\n$")
  expect_identical(writes, 2)
  expect_output(print(readRDS(file)), "in warm-up")
  expect_identical(nrow(last_run$unchecked$fit$draws), 10001L)
})

test_that("the draws so far are copied as R would copy them", {
  for (names in list(character(), "a", c("a", "b", "c"))) {
    draws <- new_draws(4, 2, names)
    draws[] <- seq_along(draws)
    for (rows in c(0, 1, 4, 6)) {
      expect_identical(
        .Call(C_resize_draws, draws, rows, dimnames(draws)),
        draws[match(seq_len(rows), 1:4), , , drop = FALSE]
      )
    }
  }
  expect_refusal(.Call(C_resize_draws, matrix(1), 1, NULL), "must be an array")
})
