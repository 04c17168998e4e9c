withr::local_seed(1)

# One or more for each way of computing a blur.
kernels <- list(
  point = matrix(2), row = matrix(1:4, 1), general = random_matrix(4, 3) - 0.2, streak = diag(13),
  box = matrix(0.1, 3, 4), long_box = matrix(0.01, 14, 9), separable = outer(1:5, c(3, 1, -1, 2)),
  fourier = random_matrix(15, 18)
)

test_that("blur_image() spreads a point into the kernel, and wraps or crops", {
  point <- replace(matrix(0, 7, 8), cbind(4, 5), 1)
  expect_equal(blur_image(point, kernels$general)[2:5, 4:6], kernels$general)
  corner <- replace(matrix(0, 7, 8), 1, 1)
  expect_equal(blur_image(corner, kernels$general)[c(6, 7, 1, 2), c(8, 1, 2)], kernels$general)
  x <- random_matrix(7, 8)
  cropped <- blur_image(x, kernels$general, "open")
  expect_equal(dim(cropped), c(4, 6))
  expect_equal(cropped[1, 1], sum(x[4:1, 3:1] * kernels$general))
})

test_that("the blur agrees with R's fft and with its adjoint, on every path and back end", {
  cases <- expand.grid(
    kernel = names(kernels), edges = c("periodic", "open"), rows = c(15, 45, 2060),
    stringsAsFactors = FALSE
  )
  for (k in seq_len(nrow(cases))) {
    kernel <- kernels[[cases$kernel[k]]]
    edges <- cases$edges[k]
    y <- random_matrix(cases$rows[k], if (cases$rows[k] == 45) 140 else 18)
    shape <- dim(y) + (edges == "open") * (dim(kernel) - 1)
    x <- random_matrix(shape[1], shape[2])
    other <- random_matrix(shape[1], shape[2]) - 0.5
    residual <- blur_image(x, kernel, edges) - y
    moved <- sum(blur_image(other, kernel, edges) * residual)
    target <- target_deblur(y, kernel, 0.5, 0, ridge = 3, edges = edges)
    found <- vapply(pdmp_backends(), function(backend) {
      withr::local_options(pdmpsplit.backend = backend)
      c(log_density(target, c(x)), sum(grad_log_density(target, c(x)) * other))
    }, numeric(2))
    truth <- -c(2 * sum(residual^2) + 1.5 * sum(x^2), 4 * moved + 3 * sum(x * other))
    expect_lt(max(abs(found / truth - 1)), 1e-9, label = toString(cases[k, ]))
  }
})

# The prior term and its gradient, as what is left when the data equal x.
prior_at <- function(x, ...) {
  target <- target_deblur(x, matrix(1), 1, ...)
  list(value = -log_density(target, c(x)), gradient = -grad_log_density(target, c(x)))
}

test_that("total variation and its subgradient follow their definition", {
  for (backend in pdmp_backends()) {
    withr::local_options(pdmpsplit.backend = backend)
    for (tv in c("isotropic", "anisotropic")) {
      for (shape in list(c(1, 1), c(1, 5), c(6, 1), c(8, 3), c(17, 4))) {
        x <- random_matrix(shape[1], shape[2])
        slopes <- vapply(seq_along(x), function(i) {
          shift <- replace(0 * x, i, 1e-7)
          (total_variation(x + shift, tv) - total_variation(x - shift, tv)) / 2e-7
        }, 0)
        truth <- list(value = 3 * total_variation(x, tv), gradient = 3 * slopes)
        expect_equal(prior_at(x, 3, tv), truth, tolerance = 1e-6)
      }
      expect_equal(prior_at(matrix(1, 9, 9), 3, tv), list(value = 0, gradient = numeric(81)))
    }
  }
})

test_that("the proximal point closes the duality gap", {
  x <- noisy(shapes_image(21, 30), 0.05)
  for (tv in c("isotropic", "anisotropic")) {
    for (smoothing in c(1e-4, 1e-2)) {
      gaps <- vapply(c(1, 5, 40, 3000), function(count) {
        prior <- prior_at(x, 10, tv, smoothing, prox_iter = count)
        point <- x - smoothing * prior$gradient
        primal <- 10 * total_variation(point, tv) + sum((point - x)^2) / (2 * smoothing)
        1 - prior$value / primal
      }, 0)
      # A negative gap would mean that the dual point is not feasible.
      expect_gt(min(gaps), -1e-12)
      expect_gt(gaps[1], gaps[3])
      expect_lt(gaps[4], 1e-6)
    }
  }
})

test_that("the envelope of two pixels is Huber's function", {
  for (gap in c(0.1, 3)) {
    slope <- min(gap / (2 * 0.2), 2)
    for (shape in list(1:2, 2:1)) {
      found <- prior_at(array(c(0, gap), shape), 2, smoothing = 0.2, prox_iter = 300)
      expect_equal(found, list(value = slope * gap - 0.2 * slope^2, gradient = c(-slope, slope)))
    }
  }
})

test_that("the solver takes more steps under more smoothing, and too few are reported", {
  y <- noisy(shapes_image(20, 20), 0.02)
  smoothed <- function(...) target_deblur(y, matrix(1), 0.02, 10, ...)
  expect_gt(smoothed(smoothing = 0.01)$prox_iter, 4 * smoothed(smoothing = 1e-5)$prox_iter)
  expect_equal(smoothed(smoothing = 0.01)$lipschitz, 2600)
  problems <- function(...) toString(unadjusted_run(smoothed(...), keep = FALSE)$problems)
  expect_match(problems(smoothing = 0.01, prox_iter = 2), "Raise `prox_iter`")
  expect_false(grepl("prox_iter", problems(smoothing = 0.01)))
})

test_that("without total variation, draws have the Gaussian law of the linear model", {
  kernel <- kernels$general[1:2, ]
  y <- random_matrix(3, 4)
  blur <- apply(diag(24), 2, function(x) blur_image(matrix(x, 4), kernel, "open"))
  covariance <- solve(crossprod(blur) / 0.09 + 4 * diag(24))
  mean <- covariance %*% crossprod(blur, c(y)) / 0.09
  fit <- pdmp_sample(target_deblur(y, kernel, 0.3, 0, ridge = 4, edges = "open"), seed = 1)
  for (i in c(1, 10, 24)) expect_law(draws_of(fit, i), normal_law(mean[i], sqrt(covariance[i, i])))
})

test_that("on a tiny image, short unadjusted steps agree with an adjusted run on a target in R", {
  kernel <- matrix(c(0.4, 0.3, 0.2, 0.1), 2)
  y <- noisy(matrix(c(0, 0, 1, 0, 1, 1), 3), 0.1)
  blur <- apply(diag(6), 2, function(x) blur_image(matrix(x, 3), kernel))
  down <- apply(diag(6), 2, function(x) differences_of(matrix(x, 3))$down)
  across <- apply(diag(6), 2, function(x) differences_of(matrix(x, 3))$across)
  plain <- target_function(
    function(x) {
      -sum((blur %*% x - c(y))^2) / 0.02 - 3 * sum(sqrt((down %*% x)^2 + (across %*% x)^2))
    },
    function(x) -crossprod(blur, blur %*% x - c(y)) / 0.01, 6
  )
  # The filter is exact even with the gradient of the likelihood alone.
  exact <- short_run(plain, zigzag(0.06), iter = 1e4, init = c(y))
  target <- target_deblur(y, kernel, 0.1, 3)
  fit <- unadjusted_run(target, iter = 1e5, thin = 20, warmup = 1000, step_size = 0.02)
  for (i in 1:6) {
    for (power in 1:2) {
      truth <- (draws_of(exact, i) - mean(draws_of(exact, i)))^power
      found <- (draws_of(fit, i) - mean(draws_of(exact, i)))^power
      expect_mean(found, mean(truth), posterior::mcse_mean(truth))
    }
  }
})

test_that("threads within a chain change nothing", {
  y <- noisy(shapes_image(131, 150), 0.02)
  samplers <- list(zigzag(1e-3, adjust = FALSE), zigzag(1e-4), mala(1e-7), ubu(1e-3))
  for (k in 1:4) {
    kernel <- kernels[[c("long_box", "fourier", "general", "separable")[k]]]
    target <- target_deblur(y, kernel / sum(kernel), 0.02, 10,
      smoothing = c(0, 1e-3)[k %% 2 + 1], edges = c("periodic", "open")[k %/% 3 + 1], prox_iter = 6
    )
    run <- function(cores) {
      short_run(target, samplers[[k]], iter = 9, warmup = 2, chains = 1, keep = 1, cores = cores)
    }
    expect_identical(run(2)$state, run(1)$state)
  }
})

test_that("one thread's strips give the gradient that two find in one piece", {
  y <- noisy(shapes_image(700, 1100), 0.02)
  for (edges in c("periodic", "open")) {
    target <- target_deblur(y, kernels$general, 0.02, 10,
      smoothing = if (edges == "open") 1e-3 else 0, edges = edges, prox_iter = 3
    )
    gradient <- function(cores) {
      engine <- open_engine(target)
      tuning <- list(step_size = 1e-6, refresh_rate = 0, rough_gradient = FALSE)
      dynamics <- sampler_dynamics(ula(1e-6), tuning)
      state <- new_state(own_starts(target, engine, 1), matrix(as.raw(1:32)))
      advance(new_runner(engine, cores, 1, FALSE), dynamics, state, 1)$gradient
    }
    expect_true(identical(gradient(1), gradient(2)))
  }
})

test_that("walls keep the pixels positive", {
  y <- noisy(shapes_image(8, 9) - 0.2, 0.05)
  target <- target_bounded(target_deblur(y, matrix(0.25, 2, 2), 0.05, 5), lower = 0)
  expect_gte(min(as.array(unadjusted_run(target))), 0)
  expect_gte(min(as.array(short_run(target))), 0)
})

test_that("a large image between walls starts at the data, with no false alarm", {
  y <- noisy(shapes_image(256, 256) - 0.2, 0.02)
  target <- target_bounded(target_deblur(y, matrix(1 / 9, 3, 3), 0.02, 10), 0, 0.6)
  starts <- choose_starts(open_engine(target), NULL, 2, TRUE, FALSE, FALSE)$positions
  expect_true(all(starts > 0 & starts < 0.6))
  # A mode would be flat in patches, and would have lost the noise.
  middle <- y > 0.3 & y < 0.5
  expect_gt(stats::cor(starts[middle, 1], y[middle]), 0.5)
  fit <- unadjusted_run(target, iter = 5, warmup = 20, chains = 1, keep = FALSE)
  expect_null(fit$tuning$trap)
})

test_that("passes that wait for one sweep give the draws of passes that run at once", {
  y <- noisy(shapes_image(131, 150), 0.02)
  target <- target_deblur(y, matrix(1 / 9, 3, 3), 0.02, 10)
  engine <- open_engine(target)
  run <- function(sampler, factor, thin) {
    tuning <- list(step_size = sampler$step_size, refresh_rate = 0, rough_gradient = FALSE)
    dynamics <- sampler_dynamics(sampler, c(tuning, list(factor = factor)))
    state <- begin_sampling(new_state(matrix(y), matrix(as.raw(1:32))))
    store <- list(
      thin = thin, variables = c(1L, target$dim), skipped_rows = 0,
      draws = array(0, c(7 %/% thin, 1, 2))
    )
    state <- advance_chunk(new_runner(engine, 1, 7, FALSE), dynamics, state, 7, store)
    c(state[c("position", "velocity", "mean", "squares", "counts")], store["draws"])
  }
  zigzags <- lapply(c("DBD", "BDB"), function(word) zigzag(0.01, adjust = FALSE, scheme = word))
  # No pass waits under a metric, and this one changes nothing.
  for (sampler in c(zigzags, list(ula(1e-4), ubu(0.01)))) {
    for (thin in c(1, 3)) {
      expect_equal(run(sampler, NULL, thin), run(sampler, rep(1, target$dim), thin),
        tolerance = 1e-12
      )
    }
  }
})

test_that("a large state is overwritten only where nothing else refers to it", {
  target <- target_deblur(noisy(shapes_image(64, 70), 0.02), kernels$box, 0.02, 10)
  expect_reproducible(target, zigzag(0.01, adjust = FALSE), keep = c(1, 4480), chains = 2)
  expect_reproducible(target, mala(1e-6), keep = function(x) mean(x), chains = 2)

  init <- c(target$image)
  fit <- unadjusted_run(target, init = init, chains = 1, warmup = 0, keep = FALSE)
  before <- serialize(fit$state, NULL)
  longer <- quietly(pdmp_continue(fit, 50))
  expect_identical(serialize(fit$state, NULL), before)
  expect_identical(init, c(target$image))
  at_once <- unadjusted_run(target, init = init, chains = 1, warmup = 0, keep = FALSE, iter = 250)
  expect_identical(longer$state, at_once$state)
})

test_that("bad images, kernels and settings are named", {
  y <- random_matrix(6, 8)
  box <- matrix(1 / 4, 2, 2)
  expect_refusal(target_deblur(y, box, 1), "needs `image`, `kernel`")
  expect_refusal(target_deblur(replace(y, 9, NA), box, 1, 1), "NA, in row 3 and column 2")
  expect_refusal(target_deblur(replace(y, 1:2, Inf), box, 1, 1), "2 missing or infinite pixels")
  expect_refusal(target_deblur(c(y), box, 1, 1), "`image` must be a numeric matrix")
  expect_refusal(target_deblur(array(y, c(4, 4, 3)), box, 1, 1), "in colour")
  expect_refusal(target_deblur(y, matrix(1, 7, 2), 1, 1), "7 x 2, which is larger than the 6 x 8")
  expect_refusal(target_deblur(y, matrix(c(0.1, 0.2, -0.3)), 1, 1), "sums to zero")
  expect_refusal(target_deblur(y, box * NA, 1, 1), "`kernel` must be finite")
  expect_refusal(target_deblur(y, 1:3, 1, 1), "`kernel` must be a numeric matrix")
  expect_refusal(target_deblur(y, box, 0, 1), "`noise_sd`")
  expect_refusal(target_deblur(y, box, 1, -1), "`tv_weight`")
  expect_refusal(target_deblur(y, box, 1, 0), "infinite mass")
  expect_refusal(target_deblur(y, box, 1, 1, edges = "mirror"), "`edges`")

  target <- target_deblur(y, box, 0.01, 1)
  expect_refusal(pdmp_sample(target, zigzag_thinning(1e4)), "Give it `smoothing`")
  expect_refusal(pdmp_sample(target, ula(1)), "diverged")
  edits <- list(image = y[-1, ], kernel = matrix(1, 9, 9), tv = "x", edges = "open", smoothing = 1)
  for (name in names(edits)) {
    expect_refusal(log_density(replace(target, name, edits[name]), c(y)), "by hand")
  }
})
