# Its spread is an option, which is not saved with it.
changing_target <- evalq(envir = baseenv(), pdmpsplit::target_function(
  function(x) -x^2 / 2 / getOption("spread", 1), function(x) -x / getOption("spread", 1),
  dim = 1
))

test_that("on a frozen clock, a run never replaces the file of another", {
  local_replacement("seconds_now", function() 0)
  sampler <- zigzag(0.5, metric = "unit")
  run <- function(...) short_run(target_quartic(), sampler, ...)
  file <- withr::local_tempfile()
  first <- run(checkpoint = file)
  before <- tools::md5sum(file)
  for (seed in 1:2) {
    expect_refusal(pdmp_continue(run(seed = seed), 10, checkpoint = file), "already holds a run")
  }
  expect_identical(tools::md5sum(file), before)
  expect_same_chains(quietly(pdmp_continue(first, 10, checkpoint = file)), run(iter = 210))
})

test_that("identifiers differ on a frozen clock, in forks too, and leave R's stream alone", {
  local_replacement("seconds_now", function() 0)
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(anyDuplicated(replicate(200, new_identifier())), 0L)
  expect_identical(.Random.seed, before)

  skip_on_os("windows")
  session <- this_session()
  expect_identical(this_session(), session)
  forks <- parallel::mclapply(1:2, mc.cores = 2, mc.set.seed = FALSE, function(k) {
    list(run = names(short_run(target_quartic())$lineage), session = this_session()[-1])
  })
  expect_false(forks[[1]]$run == forks[[2]]$run)
  expect_length(unique(list(session[-1], forks[[1]]$session, forks[[2]]$session)), 3)
})

test_that("identifiers differ on a system with no random bytes", {
  local_replacement("seconds_now", function() 0)
  local_replacement("system_random_bytes", function() NULL)
  expect_identical(anyDuplicated(replicate(200, new_identifier())), 0L)
})

test_that("of two continuations that diverge, neither replaces the other's file", {
  for (keep in list(NULL, FALSE)) {
    file <- withr::local_tempfile()
    fit <- short_run(changing_target, keep = keep)
    saved <- quietly(pdmp_continue(fit, 50, checkpoint = file))
    for (iter in c(50, 80)) {
      other <- withr::with_options(list(spread = 4), quietly(pdmp_continue(fit, iter)))
      expect_refusal(pdmp_continue(other, 10, checkpoint = file), "not an earlier stage")
    }
    expect_same_chains(pdmp_interrupted(file), saved)

    # One that took the same steps may, and so may one that descends from the file's.
    twin <- quietly(pdmp_continue(fit, if (is.null(keep)) 80 else 50))
    twin <- quietly(pdmp_continue(twin, 10, checkpoint = file))
    later <- quietly(pdmp_continue(quietly(pdmp_continue(twin, 10)), 10, checkpoint = file))
    expect_same_chains(pdmp_interrupted(file), later)
  }
})

test_that("a fit may replace the checkpoint of its own warm-up, and of no other", {
  file <- withr::local_tempfile()
  written <- written_checkpoints(fit <- short_run(target_quartic(), checkpoint = file))
  saveRDS(written[[1]], file)
  expect_refusal(pdmp_continue(short_run(target_quartic()), 10, checkpoint = file), "in warm-up")
  longer <- quietly(pdmp_continue(fit, 10, checkpoint = file))
  expect_same_chains(pdmp_interrupted(file), longer)
})

test_that("a run leaves alone a file that another run wrote after its own had begun", {
  file <- withr::local_tempfile()
  other <- NULL
  init <- function() {
    other <<- other %||% short_run(target_gaussian(1:2), checkpoint = file)
    0.5
  }
  expect_caution(
    fit <- pdmp_sample(target_quartic(), init = init, seed = 1, checkpoint = file),
    "something else has written to its file"
  )
  expect_identical(nrow(as.array(fit)), 5000L)
  expect_same_chains(pdmp_interrupted(file), other)
})
