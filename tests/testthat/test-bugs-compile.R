# The compiler against a naive evaluation in R (helper-bugs-naive.R).

expect_naive <- function(program, label) {
  errors <- program_errors(program)
  expect_lt(max(errors[c("values", "density")]), 1e-9, label = paste("the error of", label))
  expect_lt(errors[["gradient"]], 1e-5, label = paste("the gradient's error of", label))
}

test_that("random programs have the naive density, values and gradient on every back end", {
  for (seed in 1:80) {
    withr::with_seed(seed, expect_naive(random_program(), paste("program", seed)))
  }
})

test_that("so do programs that fill several blocks of the tape", {
  withr::local_seed(1)
  for (kinds in list(c("walk", "linked", "response"), c("groups", "chain", "missing", "vectors"))) {
    expect_naive(random_program(400, kinds), toString(kinds))
  }
})

test_that("sums of squares keep their value when they are reduced", {
  withr::local_seed(1)
  for (k in 1:8) {
    expect_naive(random_program(150, c("scalar", "groups", "regression", "regression")), k)
  }
  # Calendar years and a repeated column, which normal equations would not survive.
  x <- 2000 + runif(3000)
  y <- rnorm(3000, 1e4)
  target <- u_target("for (i in 1:3000) { y[i] ~ dnorm(u[1] + (u[2] + u[3]) * x[i], 4) }", list(
    x = x, y = y
  ))
  expect_lt(length(target$tape$gradient$places), 200)
  u <- c(1e4 - 2000, 0.5, 0.5, 0)
  truth <- sum(dnorm(y, u[1] + x, 0.5, log = TRUE))
  expect_equal(log_density(target, u) - 2 * sum(dnorm(u, log = TRUE)), truth, tolerance = 1e-9)
})

test_that("a branch that is not taken may be undefined", {
  means <- list(
    "ifelse(u[2] > 0, log(u[2]), u[1])" = function(u) u[1],
    "sqrt(max(u[2], 0)) + u[1]" = function(u) u[1],
    "u[1] + step(u[2]) * log(0)" = function(u) u[1],
    "pow(u[2], 2 + step(u[1]))" = function(u) u[2]^3,
    "pow(u[2], round(u[3] + 1))" = function(u) u[2]^2
  )
  for (text in names(means)) {
    density <- function(u) dnorm(1, means[[text]](u), log = TRUE)
    expect_adds(sprintf("y ~ dnorm(%s, 1)", text), list(y = 1), density)
  }
})

test_that("only nodes with no observed descendant leave the density", {
  target <- target_model(data = list(y = 1, w = c(0, NA)), as_model(c(
    "a ~ dnorm(0, 1)", "limit ~ dexp(1)", "m <- 2 * a", "y ~ dnorm(m, 1) T(-limit, )",
    "b ~ dnorm(0, 1)", "w[1:2] ~ dmnorm(c(b, b), inverse(S))", "S[1, 1:2] <- c(1, 0)",
    "S[2, 1:2] <- c(0, 1)", "leaf ~ dnorm(a, 1)", "further ~ dpois(exp(leaf))"
  )))
  expect_setequal(target$unconstrained, paste("unconstrained", c("a", "limit", "b", "w[2]")))
})

test_that("a censored value is integrated out, unless other data depend on it", {
  cuts <- list(y = 0:2, cut = c(-0.5, 1))
  censored <- "for (i in 1:3) { t[i] ~ dnorm(u[2], 1)\n y[i] ~ dinterval(t[i], cut + u[1]) }"
  expect_adds(censored, cuts, function(u) {
    sum(log(diff(pnorm(c(-Inf, cuts$cut + u[1], Inf), u[2]))))
  })
  counts <- "for (i in 1:3) { t[i] ~ dpois(exp(u[1]))\n y[i] ~ dinterval(t[i], c(1, 3.5)) }"
  expect_adds(counts, cuts, function(u) sum(log(diff(c(0, ppois(c(1, 3), exp(u[1])), 1)))))
  twice <- "t ~ dexp(exp(u[1])) T(, 4)\n a ~ dinterval(t, 1)\n b ~ dinterval(t, c(0.5, 2))"
  expect_adds(twice, list(a = 1, b = 1), function(u) {
    log(diff(pexp(1:2, exp(u[1]))) / pexp(4, exp(u[1])))
  })
  parent <- target_model(
    "model { t ~ dnorm(0, 1)\n y ~ dinterval(t, 1)\n w ~ dnorm(t, 1) }", list(y = 1, w = 3)
  )
  expect_equal(log_density(parent, log(0.5)), sum(dnorm(1.5, c(0, 3), log = TRUE)) + log(0.5))
})

test_that("all cuts of an interval must be in order, as in JAGS", {
  target <- u_target("t ~ dnorm(0, 1)\n y ~ dinterval(t, u[1:3])", list(y = 0))
  expect_true(is.finite(log_density(target, c(1, 2, 3, 0))))
  expect_false(is.finite(log_density(target, c(1, 3, 2, 0))))
  expect_refusal(u_target("t ~ dexp(1)\n y ~ dinterval(t, c(1, 3, 2))", list(y = 0)), "not valid")
})

test_that("a dose of 0 may enter by its logarithm", {
  data <- list(dose = c(0, 1, 4), r = c(0, 2, 4), y = c(1, 0.6, 0.1))
  rows <- c(
    "r[i] ~ dbin(ilogit(u[2] + u[1] * log(dose[i])), 5)",
    "y[i] ~ dnorm(1 / (1 + exp(u[3] * (log(dose[i]) - u[4]))), 1)"
  )
  expect_adds(sprintf("for (i in 1:3) { %s }", rows), data, function(u) {
    sum(dbinom(data$r, 5, plogis(u[2] + u[1] * log(data$dose)), log = TRUE)) +
      sum(dnorm(data$y, plogis(-u[3] * (log(data$dose) - u[4])), log = TRUE))
  })
})

test_that("a call that a loop does not change is read once, and others each time", {
  withr::local_seed(1)
  x <- matrix(rnorm(2e5), ncol = 4)
  centred <- "for (i in 1:5e4) { for (j in 1:4) { m[i, j] <- x[i, j] - mean(x[, j]) } }"
  rows <- "for (i in 1:5e4) { r[i] <- sum(m[i, ]^2) / sd(x[, ]) }\n y ~ dnorm(u[1] * mean(r), 1)"
  seconds <- system.time(target <- u_target(c(centred, rows), list(x = x, y = 1)))
  expect_lt(seconds[["user.self"]], 20)
  slope <- mean(rowSums(scale(x, scale = FALSE)^2)) / sd(x)
  truth <- 2 * sum(dnorm(some_u, log = TRUE)) + dnorm(1, some_u[1] * slope, log = TRUE)
  expect_equal(log_density(target, some_u), truth)
})

test_that("mutated programs and data give a target or a classed error", {
  withr::local_seed(1)
  outcomes <- replicate(300, fuzzed_outcome())
  expect_gt(mean(outcomes), 0.1)
  expect_lt(mean(outcomes), 0.9)
})

test_that("a tape or map that was edited by hand gives a classed error or numbers", {
  withr::local_seed(1)
  target <- short_run(target_model(varied_unknowns, varied_data), iter = 5, warmup = 5)$target
  paths <- function(part, path) {
    if (!is.list(part)) {
      return(list(path))
    }
    do.call(c, lapply(names(part), function(name) paths(part[[name]], c(path, name))))
  }
  parts <- c("tape", "map_tape", "moves", "graph_map", "hyperparameters", "discrete")
  edits <- list(
    function(x) NULL, function(x) x[-1], function(x) "a", function(x) replace(x, 1, NA),
    function(x) replace(x, length(x), -1L), function(x) replace(x, length(x), 100000L), rev
  )
  is_refused <- function(path, edit) {
    target[[path]] <- edit(target[[path]])
    tryCatch(pdmpsplit_error = function(error) TRUE, {
      engine <- open_engine(target)
      point <- numeric(target$dim)
      c(potential_at(engine, point), gradient_at(engine, point, NULL), constrain_at(engine, point))
      .Call(C_move_discrete, engine$handle, point, 2, new_streams(1))
      FALSE
    })
  }
  fields <- paths(unclass(target)[parts], NULL)
  refused <- sapply(fields, function(path) sapply(edits, is_refused, path = path))
  expect_gt(mean(refused), 0.5)
  target$tape$gradient$places[1] <- target$tape$slots
  expect_refusal(open_engine(target), "places")
})
