# Every part of a list, as a path of positions.
part_paths <- function(object, path = integer()) {
  if (!is.list(object) || length(object) == 0) {
    return(list(path))
  }
  inner <- lapply(seq_along(object), function(k) part_paths(object[[k]], c(path, k)))
  c(if (length(path) > 0) list(path), unlist(inner, recursive = FALSE))
}

damages <- list(
  function(part) NULL, function(part) "text", function(part) numeric(),
  function(part) if (is.atomic(part)) c(part, part) else 1,
  function(part) if (is.numeric(part)) part * NA else NA
)

# The classes of the errors that `use` raises, over all damaged copies of `object`.
errors_after_damage <- function(object, use, paths = part_paths(object)) {
  outcomes <- character()
  for (path in paths) {
    for (k in seq_along(damages)) {
      damaged <- object
      damaged[[path]] <- damages[[k]](object[[path]])
      error <- tryCatch(suppressMessages(suppressWarnings(use(damaged))), error = identity)
      if (inherits(error, "error")) outcomes[paste(toString(path), k)] <- class(error)[1]
    }
  }
  outcomes
}

edited_targets <- list(
  target_gaussian(1:2, ar_matrix(2, 0.5)), target_cauchy(), normal_function(),
  target_glm(am ~ wt, binomial(), mtcars, weights = gear, offset = vs),
  target_glm(mpg ~ wt, data = mtcars)
)

test_that("C checks whatever it reads of a target", {
  for (target in edited_targets) {
    errors <- errors_after_damage(target, function(damaged) {
      engine <- open_engine(check_target(damaged))
      potential_at(engine, rep(0.5, damaged$dim))
      constrain_at(engine, rep(0.5, damaged$dim))
    })
    expect_setequal(errors, "pdmpsplit_error")
  }
})

test_that("and of a multilevel target's map", {
  data <- withr::with_seed(1, group_data(binomial(), rows = 600, levels = 400, sd = 3))
  targets <- list(
    target_glm(y ~ x + (1 | g), binomial(), data), target_glm(mpg ~ wt + (wt | am), data = mtcars)
  )
  for (target in targets) {
    paths <- part_paths(target)
    paths <- Filter(function(path) names(target)[path[1]] == "plan", paths)
    errors <- errors_after_damage(target, paths = paths, function(damaged) {
      gradient_at(open_engine(check_target(damaged)), rep(0.5, damaged$dim), NULL)
    })
    expect_gt(length(errors), 100)
    expect_setequal(errors, "pdmpsplit_error")
  }
})

test_that("a fit edited by hand gives a clear error, and no crash", {
  fit <- short_run(edited_targets[[1]], bps(), iter = 30)
  errors <- errors_after_damage(fit, function(damaged) pdmp_continue(damaged, 5))
  expect_gt(length(errors), 100)
  expect_equal(errors[errors != "pdmpsplit_error"], errors[0])
})

test_that("an object from a later version asks for an update", {
  fit <- short_run(target_quartic())
  fit$format_version <- fit$format_version + 1L
  expect_refusal(summary(fit), "later version")
})
