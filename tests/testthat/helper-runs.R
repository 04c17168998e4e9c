# One case for each kind of sampler, scheme and target: the arguments of pdmp_sample(). They are
# made without the test's environment, so that a new process can read them.
run_cases <- function() eval(body(list_run_cases), new.env(parent = asNamespace("pdmpsplit")))

list_run_cases <- function() {
  cars <- datasets::mtcars
  gaussian <- target_gaussian(1:3, 0.5 + diag(3))
  logistic <- target_glm(am ~ wt + hp, stats::binomial(), cars)
  # Enough for chains to share their passes over the rows.
  many_rows <- data.frame(y = sin(1:20000) > 0, x = sin(outer(1:20000, sqrt(2:21))))
  quartic <- target_function(function(x) -sum(x^4), function(x) -4 * x^3, dim = 2)
  noisy <- target_function(function(x) stats::rnorm(1, -x^2 / 2, 0.1), function(x) -x, dim = 1)
  terms <- function(...) {
    target_sum(function(x, j) -tanh(x - j / 5), 5, 2, common_gradient = function(x) -x, ...)
  }
  image <- function(side, ...) {
    picture <- outer(1:side, 1:side, function(i, j) (i > side / 2) + sin(i * j) / 10)
    target_deblur(picture, matrix(1 / 9, 3, 3), 0.1, 5, ...)
  }
  scheme <- function(make, word, ...) {
    make(0.3, adjust = FALSE, scheme = word, refresh_rate = 1, ...)
  }
  list(
    zigzag = list(gaussian), bps = list(logistic, bps()),
    linear = list(target_glm(mpg ~ wt, data = cars), thin = 7),
    counts = list(target_glm(carb ~ wt, "neg_binomial_2", cars)),
    durations = list(target_glm(mpg ~ wt, stats::Gamma("log"), cars)),
    many_rows = list(target_glm(y ~ ., stats::binomial("cloglog"), many_rows)),
    smooth = list(gaussian, zigzag(rates = "smooth", excess_rate = 0.1, metric = "diagonal")),
    unadjusted = list(logistic, zigzag(adjust = FALSE)),
    unadjusted_bps = list(gaussian, bps(adjust = FALSE, velocity = "gaussian")),
    dbd = list(target_quartic(), scheme(zigzag, "DBD")), bdb = list(gaussian, scheme(bps, "BDB")),
    bdrdb = list(gaussian, scheme(zigzag, "BDRDB", jitter = 0.2)),
    dbrbd = list(target_cauchy(), scheme(bps, "DBRBD")),
    dr_b_dr = list(gaussian, scheme(bps, "DR_B_DR")),
    b_dr_b = list(gaussian, scheme(zigzag, "B_DR_B")),
    ula = list(gaussian, ula(0.1)), mala = list(logistic, mala(0.1)),
    ubu = list(gaussian, ubu(0.3)),
    thinning = list(gaussian, zigzag_thinning(2)),
    hmc = list(target_particles(5), hmc_laplace(0.05, 3, 2), keep = "spread"),
    particles = list(target_particles(5), zigzag(subsample = TRUE)),
    tall = list(logistic, zigzag(subsample = TRUE)),
    tall_bps = list(logistic, bps(subsample = TRUE)),
    bounded_sum = list(terms(bound = 1), bps(subsample = TRUE)),
    unbounded_sum = list(terms(), zigzag(0.1, subsample = TRUE)),
    box = list(target_bounded(gaussian, 0, 2.5)),
    slanted = list(target_bounded(gaussian, constraints = c(1, -1, 1)), bps()),
    sticky = list(target_sticky(gaussian, 1)),
    selection = list(
      target_glm(am ~ wt + qsec, stats::binomial(), cars, prior = prior_spike_slab())
    ),
    linear_selection = list(target_glm(mpg ~ wt + qsec, data = cars, prior = prior_spike_slab())),
    groups = list(target_glm(mpg ~ wt + (wt | gear), data = cars)),
    crossed = list(target_glm(carb ~ wt + (1 | gear) + (1 | am), "poisson", cars, lower = 0)),
    functions = list(quartic, keep = function(x) c(radius = sum(x^2)), thin = 3),
    differences = list(target_function(function(x) -sum(x^4), dim = 2), keep = "x[2]"),
    random_target = list(noisy, zigzag(1, metric = "diagonal")),
    random_keep = list(gaussian, keep = function(x) stats::rnorm(2, x[1])),
    image = list(image(8), zigzag(0.02, adjust = FALSE), keep = FALSE),
    smoothed_image = list(image(8, smoothing = 0.001, edges = "open"), mala(1e-4), keep = 1:2),
    large_image = list(image(64), zigzag(0.02, adjust = FALSE), keep = c(1, 4096))
  )
}

run_case <- function(case, iter, ...) {
  quietly(do.call(pdmp_sample, c(case, list(iter = iter, warmup = 120, chains = 3, seed = 1, ...))))
}

# All that a fit says of its chains, which leaves out the times.
chains_of <- function(fit) {
  if (!is.null(fit$channels)) {
    return(c(fit[c("mean", "sd", "tv_weight", "problems")], lapply(fit$channels, chains_of)))
  }
  c(list(class = class(fit)), fit[c("draws", "state", "tuning", "warmup_gradients", "problems")])
}

expect_same_chains <- function(fit, expected, label = NULL) {
  testthat::expect_identical(chains_of(fit), chains_of(expected), label = label)
}

deblur_colours <- function(iter, ...) {
  picture <- array(outer(1:8 > 4, rep(1, 24)) + sin(1:192) / 10, c(8, 8, 3))
  box <- matrix(1 / 9, 3, 3)
  quietly(pdmp_deblur(picture, box, 0.1, 5, iter = iter, warmup = 30, seed = 1, ...))
}

# Every checkpoint that `code` writes, as a new process would read it.
written_checkpoints <- function(code) {
  written <- list()
  home <- asNamespace("pdmpsplit")
  note <- function(job) written[[length(written) + 1]] <<- deep_copy(job)
  tracer <- as.call(list(note, quote(object)))
  suppressMessages(trace("write_atomically", tracer, print = FALSE, where = home))
  on.exit(suppressMessages(untrace("write_atomically", where = home)))
  force(code)
  written
}

# Replaces a function or constant of the package until the calling test ends.
local_replacement <- function(name, replacement, envir = parent.frame()) {
  original <- get(name, asNamespace("pdmpsplit"))
  utils::assignInNamespace(name, replacement, "pdmpsplit")
  withr::defer(utils::assignInNamespace(name, original, "pdmpsplit"), envir)
}
