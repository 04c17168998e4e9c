printed_text <- function(x, ...) paste(utils::capture.output(print(x, ...)), collapse = " ")

test_that("a target shows how its statements were read", {
  text <- printed_text(target_model(quote({
    y ~ dnorm(mu, sd = 2)
    mu ~ dexp(1)
  }), list(y = 1)))
  expect_match(text, "y ~ dnorm(mean = mu, precision = pow(2, -2))", fixed = TRUE)
  expect_match(text, "with 1 observed value Unknowns: 1 continuous ", fixed = TRUE)
})

test_that("unknowns are counted by how they are drawn", {
  counts <- function(case, ...) describe_target(target_model(case$code, case$data, ...))[2]
  expect_equal(counts(two_responses), "Unknowns: 3 continuous, 1 simulated")
  expect_equal(counts(occupancy), "Unknowns: 2 continuous, 6 discrete and summed out")
  expect_equal(counts(n_mixture), "Unknowns: 2 continuous, 4 discrete and moved")
  expect_equal(counts(censored_times), "Unknowns: 1 continuous, 2 censored or simulated")
  expect_equal(counts(occupancy, prior_only = TRUE), "Unknowns: 8 simulated")
})

test_that("a fit prints its top-level variables, and names the others", {
  text <- printed_text(fit_case(occupancy))
  expect_match(text, " psi .* p .*Not shown: `z` \\(6\\)")
  expect_no_match(text, "z[1]", fixed = TRUE)
  expect_match(printed_text(fit_case(occupancy, monitor = "z")), "z[6]", fixed = TRUE)
})

test_that("derived variables that were too large to store are named", {
  code <- "model { m ~ dnorm(0, 1); y ~ dnorm(m, 1); for (i in 1:3000) { big[i] <- m * i } }"
  fit <- short_model_fit(code, list(y = 1))
  expect_match(printed_text(fit), "Not stored: `big` \\(3,000\\).*`monitor`")
  withr::local_pdf(NULL)
  expect_message(plot(fit), "Not stored: `big`")
  expect_silent(plot(fit, "trace", "m"))
  expect_no_match(printed_text(target_model(code, list(y = 1), c("m", "big"))), "Not stored")
})

test_that("the plot of a target knows what kind each variable is", {
  target <- target_model(sub("a ~", "s <- 1 / tau; a ~", two_responses$code), two_responses$data)
  expect_mapequal(variable_kinds(target$variables), c(
    y = "partly observed", k = "observed", x = "constant", s = "deterministic", a = "unknown",
    b = "unknown", tau = "unknown"
  ))
  withr::local_pdf(NULL)
  expect_identical(expect_silent(plot(target, constants = TRUE, main = "A line")), target)
})

test_that("constants, and draws from vague priors that overflow, print and plot quietly", {
  code <- "model {
    y ~ dnorm(b[2], tau); tau ~ dgamma(0.001, 0.001); s <- 1 / sqrt(tau)
    b[1] <- 0; b[2] ~ dnorm(0, 1.0E-6)
  }"
  fit <- expect_silent(pdmp_model(code, list(y = 1), prior_only = TRUE, seed = 1))
  expect_match(printed_text(fit), "Prior of a model.* s +Inf")
  withr::local_pdf(NULL)
  expect_message(plot(fit), "Showing 3 of 4")
  expect_refusal(plot(fit, variables = "s"), "not finite")
})
