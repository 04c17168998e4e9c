# The stationary law of one-dimensional DBD on the grid step * Z, given `stay(x, v)`, the chance
# that B at x leaves the velocity v as it is. The flows across each midpoint must balance.
balance_law <- function(stay, step, reach = 12) {
  x <- step * seq(-ceiling(reach / step), ceiling(reach / step))
  ratios <- vapply(x[-1] - step / 2, function(middle) stay(middle, 1) / stay(middle, -1), 0)
  weight <- exp(cumsum(c(0, log(ratios))))
  data.frame(x = x, prob = weight / sum(weight))
}

# A potential in one dimension whose slope is x / 2 plus three bounded terms that often disagree.
three_terms <- list(
  common = function(x) x / 2,
  term = function(x, j) tanh(x - c(-2, 0, 3)[j]) * c(1, 0.5, 0.8)[j]
)

three_term_target <- function(bound, dim = 1) {
  term <- three_terms$term
  target_sum(function(x, j) -term(x, j), 3, dim, bound, function(x) -x / 2)
}

three_term_rates <- function(x, v) {
  max(v * three_terms$common(x), 0) + pmax(v * 3 * three_terms$term(x, 1:3), 0)
}

# With thinning, the velocity is a two-state Markov chain with the mean rates.
stay_thinned <- function(step, rates = three_term_rates) {
  function(x, v) {
    away <- mean(rates(x, v))
    back <- mean(rates(x, -v))
    (back + away * exp(-(away + back) * step)) / (away + back)
  }
}

# Without, it is a chain on pairs of a velocity and a term, which is drawn anew at each flip.
stay_unthinned <- function(step) {
  function(x, v) {
    rates <- c(three_term_rates(x, v), three_term_rates(x, -v))
    generator <- rates * kronecker(1 - diag(2), matrix(1 / 3, 3, 3)) - diag(rates)
    kernel <- diag(6) + generator * step / 2^24
    for (doubling in 1:24) kernel <- kernel %*% kernel
    sum(kernel[1:3, 1:3]) / 3
  }
}

law_moments <- function(law) c(sum(law$prob * law$x), sum(law$prob * law$x^2))

moment_errors <- function(draws, moments) {
  c(error_in_mcse(draws, moments[1]), error_in_mcse(draws^2, moments[2]))
}

expect_moments <- function(draws, moments) {
  testthat::expect_lt(max(abs(moment_errors(draws, moments))), most_errors)
}

# The paper's potential, from its definition.
particle_potential <- function(x) {
  sum(diff(x)^4) - sum(sqrt(1 + outer(x, x, "-")^2)) / (2 * length(x))
}

# The mean and mean square of the spread of three particles, by quadrature over the two gaps.
three_particle_moments <- function() {
  gaps <- expand.grid(a = seq(-3, 3, 0.1), b = seq(-3, 3, 0.1))
  points <- cbind(-gaps$a, 0, gaps$b)
  weight <- exp(-apply(points, 1, particle_potential))
  spread <- rowMeans((points - rowMeans(points))^2)
  c(stats::weighted.mean(spread, weight), stats::weighted.mean(spread^2, weight))
}

# The draws must not depend on threads, on how the steps are cut, or on a trip through a file.
expect_reproducible <- function(target, sampler, ...) {
  run <- function(iter, cores) short_run(target, sampler, iter = iter, cores = cores, ...)
  whole <- run(90, cores = 1)
  testthat::expect_identical(as.array(run(90, cores = 2)), as.array(whole))
  file <- withr::local_tempfile()
  saveRDS(whole, file)
  pieces <- quietly(pdmp_continue(pdmp_continue(readRDS(file), 7), 53))
  at_once <- quietly(pdmp_continue(whole, 60))
  testthat::expect_identical(as.array(pieces), as.array(at_once))
  testthat::expect_identical(pieces$state$counts, at_once$state$counts)
}

# The velocities that one B of length `time` makes of `velocity` at `x`, with a column a try.
bounce_once <- function(target, sampler, x, velocity, time, tries) {
  fit <- short_run(target, sampler, iter = 1, warmup = 0, chains = 1)
  engine <- open_engine(target, fit$tuning$split)
  dynamics <- sampler_dynamics(sampler, fit$tuning)
  dynamics[c("moves", "shares", "step_size")] <- list("B", 1, time)
  state <- new_state(matrix(x, length(x), tries), withr::with_seed(1, new_streams(tries)))
  state$velocity[] <- velocity
  state$refresh_clock[] <- 1
  advance(new_runner(engine, 1, 1, FALSE), dynamics, state, 1)$velocity
}

# Independent tries, as rows of TRUE and FALSE, against their chances.
expect_chances <- function(events, chances) {
  errors <- (rowMeans(events) - chances) / sqrt(pmax(chances * (1 - chances), 1e-9) / ncol(events))
  testthat::expect_lt(max(abs(errors)), most_errors)
}

tall_rows <- function(rows, family, coefficients, seed = 1) {
  withr::with_seed(seed, {
    x <- matrix(stats::rnorm(rows * (length(coefficients) - 1)), rows)
    data.frame(y = simulate_response(family, drop(cbind(1, x) %*% coefficients)), x = x)
  })
}
