skip_if_not_installed("future")

# Two new processes, which find this package where the test did.
local_workers <- function(frame = parent.frame()) {
  future::plan("sequential")
  withr::with_libpaths(dirname(find.package("pdmpsplit")), action = "prefix", {
    future::plan("multisession", workers = 2)
  })
  withr::defer(future::plan("sequential"), frame)
}

# A target that, off this process, calls `act()` at the given call of its log density.
acting_target <- function(act, at = 50) {
  make <- function(act, left, session) {
    force(c(act, left, session))
    pdmpsplit::target_function(function(x) {
      if (Sys.getpid() != session && (left <<- left - 1) == 0) act()
      -x^4
    }, function(x) -4 * x^3, dim = 1)
  }
  environment(make) <- baseenv()
  make(act, at, Sys.getpid())
}

# Kills the first `count` workers that call it.
killer <- function(count, frame = parent.frame()) {
  tokens <- file.path(withr::local_tempdir(.local_envir = frame), seq_len(count))
  evalq(envir = list2env(list(tokens = tokens), parent = baseenv()), function() {
    for (token in tokens) {
      if (dir.create(token, showWarnings = FALSE)) tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
  })
}

local({
  local_workers()

  test_that("workers give the draws of a local run, for every sampler", {
    cases <- run_cases()
    for (name in names(cases)) {
      there <- run_case(cases[[name]], 50, future = TRUE)
      expect_same_chains(there, run_case(cases[[name]], 50), name)
    }
    expect_same_chains(deblur_colours(30, future = TRUE), deblur_colours(30))
    longer <- quietly(pdmp_continue(run_case(cases$linear, 50), 50, future = TRUE))
    expect_same_chains(longer, run_case(cases$linear, 100))
  })

  test_that("a regression that ran on workers can be updated", {
    fit <- pdmp_glm(mpg ~ wt, data = mtcars, seed = 1, future = TRUE)
    expect_true(update(fit, . ~ hp, evaluate = FALSE)$future)
    expect_same_chains(update(fit, . ~ hp), pdmp_glm(mpg ~ hp, data = mtcars, seed = 1))
  })

  test_that("the steps are taken on the workers, whose warnings come back", {
    fit <- short_run(target_quartic(), keep = function(x) Sys.getpid(), future = TRUE)
    expect_length(setdiff(as.array(fit), Sys.getpid()), 2)
    target <- acting_target(function() warning("from afar"))
    expect_warning(short_run(target, chains = 1, future = TRUE), "from afar")
  })

  test_that("global variables and attached packages reach the workers", {
    withr::local_package("splines")
    defined <- c("pdmp_y", "pdmp_helpers", "pdmp_scale", "pdmp_make")
    withr::defer(rm(list = defined, envir = globalenv()))
    arguments <- evalq(envir = globalenv(), {
      pdmp_y <- c(1, 2, 4)
      pdmp_scale <- 2
      pdmp_helpers <- list(fit = function(x) -sum((pdmp_y - x)^2) / 2)
      # This local variable must not stand in for the global one of its name.
      pdmp_make <- function(pdmp_y, unused) function(x) pdmp_helpers$fit(x) - x^2 / pdmp_y
      list(
        pdmpsplit::target_function(pdmp_make(10), dim = 1),
        keep = function(x) pdmp_scale * bs(tanh(x), Boundary.knots = c(-1, 1))[1]
      )
    })
    expect_same_chains(run_case(arguments, 30, future = TRUE), run_case(arguments, 30))
    needs <- outside_needs(arguments)
    expect_setequal(names(needs$globals), c("pdmp_y", "pdmp_helpers", "pdmp_scale"))
    expect_equal(needs$packages, "splines")
  })

  test_that("workers follow the session's generator and back end, and leave its stream alone", {
    withr::local_options(pdmpsplit.backend = "portable")
    run <- function(...) {
      withr::local_seed(3, .rng_kind = "Wichmann-Hill")
      case <- c(run_cases()$bps, keep = function(x) stats::rnorm(1, x[1]), iter = 30)
      list(as.array(quietly(do.call(pdmp_sample, c(case, list(...))))), stats::runif(1))
    }
    expect_identical(run(future = TRUE), run())
  })

  test_that("checkpoints hold chains at different steps, which resume anywhere", {
    file <- withr::local_tempfile()
    case <- run_cases()$functions
    whole <- run_case(case, 40)
    written <- written_checkpoints({
      there <- run_case(case, 40, future = TRUE, checkpoint = file, checkpoint_every = 0)
    })
    expect_same_chains(there, whole)
    halfway <- Filter(function(job) run_steps(job$runs[[1]]) %in% 1:39, written)
    expect_gt(length(halfway), 5)
    for (job in halfway[c(1, 4)]) {
      expect_same_chains(quietly(pdmp_continue(job)), whole)
      expect_same_chains(quietly(pdmp_continue(job, future = TRUE)), whole)
    }
  })

  test_that("an error on a worker reaches the user unchanged, and the draws so far are kept", {
    target <- acting_target(function() stop(errorCondition("mine", class = "my_error")), at = 300)
    expect_message(
      expect_error(short_run(target, iter = 500, future = TRUE), "^mine$", class = "my_error"),
      "pdmp_interrupted"
    )
    kept <- pdmp_interrupted()
    longer <- quietly(pdmp_continue(kept, 500 - nrow(kept$draws)))
    expect_same_chains(longer, short_run(target, iter = 500))
  })

  test_that("Ctrl-C stops the workers, and keeps their draws", {
    skip_on_os("windows")
    session <- Sys.getpid()
    token <- withr::local_tempfile()
    # The second worker to get here presses it, so that both futures have been launched.
    press <- function() if (!dir.create(token, FALSE)) tools::pskill(session, tools::SIGINT)
    environment(press) <- list2env(list(session = session, token = token), parent = baseenv())
    target <- acting_target(press, at = 500)
    run <- function(iter, ...) short_run(target, iter = iter, keep = FALSE, ...)
    expect_message(tryCatch(run(1e7, future = TRUE), interrupt = identity), "pdmp_interrupted")
    steps <- steps_taken(pdmp_interrupted()$state)
    expect_gt(steps, 0)
    expect_same_chains(quietly(pdmp_continue(pdmp_interrupted(), 1)), run(steps + 1))
    expect_equal(future::value(lapply(1:2, function(k) future::future(k))), list(1, 2))
  })

  test_that("a dead worker is reported, the finished chains are kept, and the rest can follow", {
    skip_on_os("windows")
    target <- acting_target(killer(1))
    file <- withr::local_tempfile()
    run <- function(...) pdmp_sample(target, iter = 2000, seed = 1, ...)
    whole <- run()
    # The other worker has many more futures to take after the death.
    expect_caution(
      fit <- run(future = TRUE, checkpoint = file, checkpoint_every = 0.002),
      "lacks chains (1, 2|3, 4)"
    )
    expect_same_chains(pdmp_continue(file), whole)
    kept <- sampler_stats(fit)$chain
    expect_length(kept, 2)
    expect_identical(as.array(fit), as.array(whole)[, kept, , drop = FALSE])
    expect_output(print(fit), "2 chains of 2,000.*Left out as unfinished")
    expect_same_chains(pdmp_continue(fit), whole)
    local_workers()
    expect_same_chains(pdmp_continue(fit, 10, future = TRUE), pdmp_continue(whole, 10))
  })
})

test_that("if every worker dies, the warm-up is kept", {
  skip_on_os("windows")
  local_workers()
  target <- acting_target(killer(2))
  expect_message(
    expect_refusal(short_run(target, future = TRUE), "No chain finished"), "no new warm-up"
  )
  expect_same_chains(quietly(pdmp_continue(pdmp_interrupted())), short_run(target))
})

test_that("a worker with another version is refused, and one without the back end warns", {
  fit <- short_run(target_quartic())
  order <- c(new_pool(fit, 300, new_control(1))$order, list(shard = fit_shards(fit)[[1]]))
  work <- function(...) {
    eval(task_expression, list(.pdmpsplit_order = utils::modifyList(order, list(...))), baseenv())
  }
  expect_match(work(version = "0.0.1")$loss, "another pdmpsplit.*version 0.0.1")
  expect_caution(outcome <- work(backend = "another"), "worker lacks .* back end")
  expect_identical(outcome$shard$draws, as.array(quietly(pdmp_continue(fit, 100))))
})

test_that("a worker sees that the session on its machine was killed", {
  skip_on_os("windows")
  session <- in_new_process(function() Sys.sleep(60), run = callr::r_bg)
  withr::defer(session$kill())
  is_recalled <- watch_session(list(
    session = session$get_pid(), machine = Sys.info()[["nodename"]], stop_file = tempfile()
  ))
  expect_false(is_recalled())
  session$kill()
  expect_true(is_recalled())
})

test_that("the sequential plan gives the same draws", {
  before <- future::plan("sequential")
  withr::defer(future::plan(before))
  case <- run_cases()$random_target
  expect_same_chains(run_case(case, 50, future = TRUE), run_case(case, 50))
})
