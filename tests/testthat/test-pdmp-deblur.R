sharp <- shapes_image(24, 32)
box <- matrix(1 / 9, 3, 3)
observed <- noisy(blur_image(sharp, box), 0.02)

quick_deblur <- function(image, ..., noise_sd = 0.02, tv_weight = 10) {
  quietly(pdmp_deblur(image, box, noise_sd, tv_weight, ..., iter = 60, warmup = 20, seed = 1))
}

test_that("one call sharpens an image, stores no draws, and has nothing to warn of", {
  result <- expect_silent(pdmp_deblur(observed, box, 0.02, seed = 1))
  expect_equal(dim(result$sd), dim(sharp))
  expect_lt(mean((result$mean - sharp)^2), mean((observed - sharp)^2) / 2)
  expect_length(result$draws, 0)
  expect_equal(c(result$sd), unname(posterior_moments(result)$sd))
  expect_output(print(result), "24 x 32 image.*periodic.*estimated.*step-size bias.*effective")
})

test_that("the default step leaves a bias below 3% in the sd", {
  for (kernel in list(matrix(1), gaussian_kernel(5), diag(3) / 3)) {
    y <- noisy(blur_image(shapes_image(8, 8), kernel), 0.03)
    result <- pdmp_deblur(y, kernel, 0.03, 8, iter = 2e4, seed = 1)
    exact <- pdmp_sample(result$target, iter = 2e4, keep = FALSE, seed = 1)
    expect_equal(mean(result$sd), mean(posterior_moments(exact)$sd), tolerance = 0.03)
  }
})

test_that("SAPG finds the weight of the prior that made the image", {
  # In one column, the prior has independent Laplace differences. With little noise, the weight of
  # greatest likelihood is that of the sharp image, whose relative standard error is 1 / sqrt(n).
  n <- 2000
  steps <- withr::with_seed(2, stats::rexp(n) - stats::rexp(n))
  for (weight in c(0.05, 20)) {
    x <- matrix(cumsum(steps) / weight)
    result <- quietly(pdmp_deblur(noisy(x, 0.5 / weight), matrix(1), 0.5 / weight, seed = 1))
    expect_lt(abs(log(result$tv_weight / weight)), most_errors / sqrt(n))
  }
})

test_that("the estimated weight solves its equation under blur", {
  result <- pdmp_deblur(observed, box, 0.02, seed = 1, thin = 10, keep = function(x) {
    total_variation(matrix(x, 24))
  }, iter = 4000)
  balance <- draws_of(result) * result$tv_weight / (length(sharp) - 1)
  # The estimate rests on as many draws as it has rounds, each a third of a crossing apart.
  expect_mean(balance, 1, stats::sd(balance) / sqrt(averaged_rounds / 3))
})

test_that("the units of the image do not matter", {
  whole <- round(255 * observed)
  storage.mode(whole) <- "integer"
  large <- quick_deblur(whole, noise_sd = 5.12, tv_weight = NULL)
  small <- quick_deblur(whole / 256, tv_weight = NULL)
  expect_equal(large$mean, 256 * small$mean)
  expect_equal(large$sd, 256 * small$sd)
  expect_equal(large$tv_weight, small$tv_weight / 256)
})

test_that("colours are deblurred one by one, and transparency is left out", {
  colour <- array(c(observed, 1 - observed, observed / 2, 0 * observed + NA), c(24, 32, 4))
  result <- quick_deblur(colour, tv_weight = c(10, 10, 20))
  expect_equal(dim(result$mean), c(24, 32, 3))
  expect_equal(result$tv_weight, c(red = 10, green = 10, blue = 20))
  expect_identical(result$mean[, , 1], quick_deblur(observed)$mean)
  expect_equal(apply(result$mean, 3, mean), apply(colour[, , 1:3], 3, mean), tolerance = 0.02)
  expect_output(print(result), "Channel: blue.*In green")
  expect_identical(quick_deblur(colour[, , c(1, 4)])$mean, quick_deblur(observed)$mean)

  file <- withr::local_tempfile()
  saveRDS(result, file)
  longer <- quietly(pdmp_continue(readRDS(file), 40))
  at_once <- quietly(pdmp_deblur(observed, box, 0.02, 10, iter = 100, warmup = 20, seed = 1))
  expect_identical(longer$sd[, , 1], at_once$sd)
  expect_identical(quietly(pdmp_continue(quick_deblur(observed), 40))$mean, at_once$mean)
})

test_that("a photograph gets open edges, and is far better for them", {
  scene <- shapes_image(27, 34) + outer(1:27, 1:34, "+") / 60
  kernel <- matrix(1 / 12, 4, 3)
  photograph <- noisy(blur_image(scene, kernel, "open"), 0.01)
  truth <- scene[1 + 1:24, 1 + 1:32]
  open <- pdmp_deblur(photograph, kernel, 0.01, 15, seed = 1)
  expect_caution(
    wrapped <- pdmp_deblur(photograph, kernel, 0.01, 15, edges = "periodic", seed = 1),
    "does not seem to wrap"
  )
  expect_equal(open$target$edges, "open")
  expect_lt(mean((open$mean - truth)^2), mean((photograph - truth)^2) / 2)
  expect_lt(mean((open$mean - truth)^2), mean((wrapped$mean - truth)^2) / 10)
})

test_that("results that should not be trusted say so", {
  expect_caution(pdmp_deblur(observed, box, 0.02, 10, iter = 30, seed = 1), "effective draws")
  expect_caution(pdmp_deblur(observed, box, 0.02, 10, chains = 1, seed = 1), "One chain")
  expect_match(toString(quick_deblur(255 * observed)$problems), "times `noise_sd`")
  expect_match(toString(quick_deblur(observed, noise_sd = 5)$problems), "above the whole range")
  # So few pixels leave the weight to chance.
  speck <- quietly(pdmp_deblur(matrix(c(0, 1, 1)), matrix(1), 0.2, seed = 1))
  expect_match(toString(speck$problems), "did not settle")
})

test_that("whole-number pixels with less noise than their rounding are questioned", {
  problems <- function(sd) quick_deblur(round(255 * observed), noise_sd = sd)$problems
  expect_match(toString(problems(0.02)), "rounding alone")
  expect_false(any(grepl("rounding", problems(5))))
})

test_that("chains that agree on too wide a law are reported", {
  # Each pixel is normal, and ULA at this step doubles its variance.
  denoise <- function(step) pdmp_deblur(observed, matrix(1), 0.02, 0, sampler = ula(step), seed = 1)
  expect_caution(wide <- denoise(0.02^2), "times as widely")
  expect_lt(abs(heat_of(wide) / 2 - 1), most_errors * sqrt(2 / length(sharp)))
  expect_silent(denoise(0.02^2 / 10))
})

test_that("the Bouncy Particle is given the time to settle", {
  mean_sd <- function(...) mean(pdmp_deblur(observed[1:15, 1:15], box, 0.02, 10, ..., seed = 1)$sd)
  # With the warm-up that Zig-Zag needs, it is about a third too large.
  expect_equal(mean_sd(sampler = bps(), iter = 2e4), mean_sd(), tolerance = 0.1)
})

test_that("grey that is stored as three colours stays grey", {
  result <- quick_deblur(array(observed, c(24, 32, 3)))
  expect_identical(result$mean, array(quick_deblur(observed)$mean, c(24, 32, 3)))
  longer <- quietly(pdmp_continue(result, 10))
  expect_identical(longer$mean[, , 3], longer$mean[, , 1])
  expect_refusal(sampler_stats(result), "fit\\$channels\\$red")
  weighted <- quick_deblur(array(observed, c(24, 32, 3)), tv_weight = c(10, 10, 40))
  expect_equal(weighted$tv_weight[["blue"]], 40)
})

test_that("mistakes are found before any sampling, and name their colour", {
  with_blue <- function(blue) array(c(observed, 1 - observed, blue), c(24, 32, 3))
  withr::local_seed(1)
  before <- .Random.seed
  expect_refusal(pdmp_deblur(with_blue(0 * sharp), box, 0.02), "In blue: .*no more than its noise")
  expect_refusal(pdmp_deblur(with_blue(sharp * NA), box, 0.02), "In blue: .*missing")
  expect_refusal(pdmp_deblur(with_blue(sharp), box, c(0.02, -1, 0.02)), "In green: `noise_sd`")
  expect_refusal(pdmp_deblur(observed, box, 0.02, iter = -1), "`iter`")
  expect_refusal(pdmp_deblur(observed, box, 0.02, smoothing = -1), "`smoothing`")
  expect_refusal(pdmp_deblur(observed, box, 0.02, sampler = "ula"), "`sampler`")
  expect_refusal(pdmp_deblur(array(observed, c(24, 32, 1, 1)), box, 0.02), "24 x 32 x 1 x 1")
  expect_identical(.Random.seed, before)
})

test_that("bad arguments are named", {
  expect_refusal(pdmp_deblur(observed, box), "needs `image`, `kernel` and `noise_sd`")
  expect_refusal(pdmp_deblur(observed, box, c(1, 2)), "`noise_sd` must be one number")
  expect_refusal(pdmp_deblur(observed, box, 0.02, iters = 5), "Unknown argument: `iters`")
  expect_refusal(pdmp_deblur(replace(observed, 3, NA), box, 0.02), "row 3 and column 1")
  expect_refusal(pdmp_deblur(array(0, c(5, 5, 5)), box, 0.02), "1 to 4 channels")
  expect_refusal(pdmp_deblur(grDevices::as.raster(sharp), box, 0.02), "packed colours")
  expect_refusal(pdmp_deblur(noisy(0 * sharp, 0.02), box, 0.02), "no more than its noise")
  expect_refusal(pdmp_continue(quick_deblur(observed)), "`iter` is missing")
})

test_that("plots draw, and leave the graphical parameters as they were", {
  withr::local_pdf(NULL)
  before <- graphics::par(c("mfrow", "mar", "cex"))
  result <- quick_deblur(observed)
  expect_identical(plot(result), result)
  expect_invisible(plot(quick_deblur(array(observed, c(24, 32, 3))), "mean"))
  expect_identical(graphics::par(names(before)), before)
  expect_refusal(plot(result, "trace"), "`which`")
  texts <- function(code) unlist(lapply(calls_of("text", code), `[[`, 3))
  expect_true(all(c("Truth", "Posterior mean") %in% texts(plot(result, "mean", truth = sharp))))
  expect_equal(texts(plot(result, "sd", main = "Mine"))[[1]], "Mine")
  expect_refusal(plot(result, truth = t(sharp)), "`truth`")
})
