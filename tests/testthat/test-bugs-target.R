# `monitor` and `init`.

small_model <- "model {
  for (i in 1:3) { y[i] ~ dnorm(m[i], tau)
    m[i] <- b[1, 1] + b[2, 1] * i }
  for (k in 1:2) { b[k, 1] ~ dnorm(0, 1) }
  tau ~ dgamma(2, 2)
  s <- 1 / sqrt(tau)
  fixed <- 2
}"
small_data <- list(y = c(1, NA, 2))

stored_names <- function(...) target_model(small_model, small_data, ...)$names

test_that("unknowns and what follows from them are stored, under JAGS's names", {
  expected <- c("y[2]", "m[1]", "m[2]", "m[3]", "b[1,1]", "b[2,1]", "tau", "s")
  expect_setequal(stored_names(), expected)
  large <- "model { a ~ dnorm(0, 1)\n for (i in 1:3000) { m[i] <- a * i }\n s <- 2 * a }"
  expect_setequal(target_model(large)$names, c("a", "s"))
})

test_that("`monitor` chooses variables and elements, data and constants too, in its order", {
  expect_equal(
    stored_names(c("s", "b[2,1]", "y", "fixed", "s")),
    c("s", "b[2,1]", "y[1]", "y[2]", "y[3]", "fixed")
  )
  parts <- c("b[2, 1]", "m[2:3]", "b[, 1]")
  expect_equal(stored_names(parts), c("b[2,1]", "m[2]", "m[3]", "b[1,1]"))
  fit <- short_run(target_model(small_model, small_data, c("deviance", "s", "m", "y[1]")), iter = 9)
  draws <- as.matrix(fit)
  row <- function(y, mean) dnorm(y, draws[, mean], draws[, "s"], log = TRUE)
  expect_equal(draws[, "deviance"], -2 * (row(1, "m[1]") + row(2, "m[3]")))
  expect_true(all(draws[, "y[1]"] == 1))
  expect_refusal(stored_names("sigma"), "`monitor`.*`sigma`")
  expect_equal(stored_names(c("tau[1]", "m[]")), c("tau", "m[1]", "m[2]", "m[3]"))
  for (part in c("m[4]", "m[2:4]", "m[3:2]", "m[1,1]", "b[1]", "tau[2]", "m[i]", "m[")) {
    expect_error(stored_names(part), part, fixed = TRUE, class = "pdmpsplit_error")
  }
  for (odd in list(1, NA_character_, character())) expect_refusal(stored_names(odd), "`monitor`")
})

# One tiny step from each chain's start.
starts_from <- function(init, chains = 2, code = small_model, data = small_data) {
  fit <- pdmp_model(code, data, zigzag(1e-9),
    iter = 1, warmup = 0, chains = chains, init = init, seed = 1
  )
  as.matrix(fit)
}

test_that("`init` is a list, a list for each chain or a function, on the variables' scales", {
  expect_taus <- function(init, taus) {
    expect_equal(unname(quietly(starts_from(init))[, "tau"]), taus, tolerance = 1e-6)
  }
  expect_taus(list(tau = 3), c(3, 3))
  expect_taus(c(tau = 3), c(3, 3))
  expect_taus(list(list(tau = 3), list(tau = 0.2, .RNG.seed = 1)), c(3, 0.2))
  expect_taus(function() list(tau = 3), c(3, 3))
  expect_taus(function(chain) list(tau = chain), 1:2)
  partial <- quietly(starts_from(list(b = matrix(c(NA, -2)), y = c(NA, 1, NA))))
  expect_equal(unname(partial[, "b[2,1]"]), c(-2, -2), tolerance = 1e-6)
  for (open in list(list(), list(list(), list()), function() list())) {
    expect_true(all(is.finite(quietly(starts_from(open)))))
  }
})

test_that("`init` reaches unknowns with limits, simplexes and matrices", {
  code <- "model { a ~ dunif(0, 5)\n b ~ dnorm(0, 1) T(a, )\n p[1:3] ~ ddirch(c(1, 1, 1))
    W[1:2, 1:2] ~ dwish(R, 3)\n y ~ dnorm(b + p[1] + W[1, 2], 1) }"
  init <- list(W = matrix(c(2, -1, -1, 3), 2), a = 1, b = 1.5, p = c(0.2, 0.3, 0.5))
  found <- quietly(starts_from(init, 1, code, list(R = diag(2), y = 1)))
  expect_equal(as_variables(found[1, ])[names(init)], init, tolerance = 1e-6)
})

test_that("`init` that does not fit is named", {
  expect_refusal(starts_from(list(sigma = 1)), "`init`.*`sigma`")
  expect_refusal(starts_from(list(s = 1)), "`init`.*`s`")
  expect_refusal(starts_from(list(b = 1:3)), "`init\\$b` must be 2 numbers")
  expect_refusal(starts_from(list(tau = "1")), "`init\\$tau`")
  expect_refusal(starts_from(list(list(tau = 1)), 3), "1 list, but there are 3 chains")
  expect_refusal(starts_from(c(1, 2)), "`init` must be a named list")
  quietly(expect_caution(starts_from(list(tau = -1)), "`tau` that are not inside their support"))
})
