run_on_grid <- function(target, sampler, iter = 20000) {
  quietly(pdmp_sample(target, sampler, iter = iter, warmup = 200, init = 0, seed = 1))
}

expect_grid_law <- function(fit, law, label) {
  draws <- draws_of(fit)
  expect_true(all(round(draws, 9) %in% round(law$x, 9)), label = label)
  expect_mean(draws^2, sum(law$x^2 * law$prob), label = label)
  for (point in c(-1, 0, 0.5)) {
    expect_mean(abs(draws - point) < 1e-9, sum(law$prob[law$x == point]), label = label)
  }
}

test_that("the test's own grid law gives the reference second moments", {
  moment <- function(scheme, rate) {
    law <- grid_law(identity, scheme_words[[scheme]], 0.5, rate, reach = 16)
    sum(law$x^2 * law$prob)
  }
  found <- outer(c("RDBDR", "DBRBD", "DRBRD", "BDRDB"), c(0, 1, 3), Vectorize(moment))
  reference <- rbind(1, c(1, 1.047493, 1.115893), c(1, 1.151065, 1.810049), 1.0625)
  expect_equal(found, reference, tolerance = 1e-6)
})

for (scheme in names(scheme_words)) {
  test_that(paste(scheme, "follows its exact grid law"), {
    for (process in list(zigzag, bps)) {
      for (rate in c(0, 2)) {
        sampler <- process(0.5, adjust = FALSE, scheme = scheme, refresh_rate = rate)
        word <- scheme_words[[scheme]]
        label <- paste(class(sampler)[1], "at rate", rate)
        normal <- run_on_grid(target_gaussian(), sampler)
        expect_grid_law(normal, grid_law(identity, word, 0.5, rate), label)
        quartic <- run_on_grid(target_quartic(), sampler)
        expect_grid_law(quartic, grid_law(function(x) 4 * x^3, word, 0.5, rate), label)
      }
    }
  })
}

test_that("the comparison tells one scheme's law from another's", {
  fit <- run_on_grid(
    target_gaussian(), zigzag(0.5, adjust = FALSE, scheme = "DRBRD", refresh_rate = 2)
  )
  other <- grid_law(identity, scheme_words$DBRBD, 0.5, 2)
  expect_gt(error_in_mcse(draws_of(fit)^2, sum(other$x^2 * other$prob)), most_errors)
})

test_that("smooth and excess rates follow their grid laws", {
  slope <- function(x) 4 * x^3
  smooth <- function(s) log1p(exp(-abs(s)))
  fit <- run_on_grid(target_quartic(), zigzag(0.5, adjust = FALSE, rates = "smooth"))
  expect_grid_law(fit, grid_law(slope, scheme_words$RDBDR, 0.5, both_ways = smooth), "smooth")
  fit <- run_on_grid(target_quartic(), zigzag(0.5, adjust = FALSE, excess_rate = 1.5))
  expect_grid_law(fit, grid_law(slope, scheme_words$RDBDR, 0.5, both_ways = \(s) 1.5), "excess")
})

test_that("each coordinate of a product target follows the grid law, on every back end", {
  law <- grid_law(identity, scheme_words$BDB, 0.5)
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    fit <- pdmp_sample(target_gaussian(numeric(11)), zigzag(0.5, adjust = FALSE, scheme = "BDB"),
      init = numeric(11), iter = 20000, keep = c(1, 8, 11), seed = 1
    )
    for (k in 1:3) expect_mean(draws_of(fit, k)^2, sum(law$x^2 * law$prob), label = backend)
    expect_mean(draws_of(fit, 1)^2 * draws_of(fit, 2)^2, sum(law$x^2 * law$prob)^2)
  }
})

test_that("the joint schemes are DBD and BDB when nothing refreshes", {
  for (scheme in c("DR_B_DR", "B_DR_B")) {
    fit <- run_on_grid(
      target_gaussian(), bps(0.5, adjust = FALSE, scheme = scheme, refresh_rate = 0)
    )
    word <- scheme_words[[if (scheme == "B_DR_B") "BDB" else "DBD"]]
    expect_grid_law(fit, grid_law(identity, word, 0.5), scheme)
  }
})

# Refreshment inside the drift leaves the grid, so the truth is many short chains in plain R.
test_that("the joint schemes agree with a direct simulation when they refresh", {
  withr::local_seed(1)
  rate <- 2
  wander <- function(state, time) {
    left <- rep(time, length(state$x))
    while (any(left > 0)) {
      wait <- pmin(stats::rexp(length(left), rate), left)
      state$x <- state$x + wait * state$v
      left <- left - wait
      state$v[left > 0] <- sample(c(-1, 1), sum(left > 0), TRUE)
    }
    state
  }
  bounce <- function(state, time) {
    flips <- stats::rexp(length(state$x)) < time * state$v * state$x
    state$v[flips] <- -state$v[flips]
    state
  }
  steps <- list(
    DR_B_DR = function(state) wander(bounce(wander(state, 0.5), 1), 0.5),
    B_DR_B = function(state) bounce(wander(bounce(state, 0.5), 1), 0.5)
  )
  for (scheme in names(steps)) {
    state <- list(x = stats::rnorm(20000), v = sample(c(-1, 1), 20000, TRUE))
    for (step in 1:25) state <- steps[[scheme]](state)
    sampler <- bps(1, adjust = FALSE, scheme = scheme, refresh_rate = rate)
    squares <- draws_of(run_on_grid(target_gaussian(), sampler))^2
    expect_mean(squares, mean(state$x^2), stats::sd(state$x^2) / sqrt(20000), label = scheme)
  }
})

test_that("the named schemes cost one gradient a step", {
  for (scheme in c(names(scheme_words), "DR_B_DR", "B_DR_B")) {
    for (process in list(zigzag, bps)) {
      sampler <- process(0.3, adjust = FALSE, scheme = scheme, refresh_rate = 1)
      stats <- sampler_stats(short_run(target_gaussian(c(0, 0)), sampler, iter = 500))
      expect_equal(stats$n_gradient, rep(500, 4), label = scheme)
      expect_equal(stats$n_density, rep(0, 4))
    }
  }
  longer <- short_run(target_quartic(), zigzag(0.3, adjust = FALSE, scheme = "DBDBD"), iter = 500)
  expect_equal(sampler_stats(longer)$n_gradient, rep(1000, 4))
})
