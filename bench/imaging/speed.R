# The cost of deblurring. From the project's root, on an otherwise idle machine:
#   Rscript bench/imaging/speed.R [step] [scaling] [kernels] [threads] [memory]
# With no argument it runs all five. `memory` needs Linux and the callr package.

library(pdmpsplit)
source("bench/shared/measure.R")

box <- matrix(1 / 81, 9, 9)
noise_sd <- 0.0024
step_size <- 0.0043

make_target <- function(side, kernel = box, ...) {
  waves <- sin(seq_len(side) / 9)
  image <- 0.5 + outer(waves, waves) / 3 + rnorm(side^2, sd = noise_sd)
  target_deblur(image, kernel, noise_sd, 10.74, ridge = 1, ...)
}
smoothed_target <- function(side) make_target(side, smoothing = 5 * noise_sd^2)

# All of the sampling phase counts: moments, and the passage of the state between R and C.
step_seconds <- function(target, iter, cores = 1) {
  fit <- suppressWarnings(classes = "pdmpsplit_warning", pdmp_deblur(
    target$image, target$kernel, noise_sd, target$tv_weight,
    smoothing = target$smoothing, ridge = 1, edges = "periodic", iter = iter, warmup = 20,
    chains = 1, cores = cores
  ))
  sampler_stats(fit)$time_sampling / iter
}

# The smoothed step in vectorised R, with the same number of steps towards the proximal point.
plain_stepper <- function(target) {
  n <- nrow(target$image)
  point <- replace(0 * target$image, 1, 1)
  spectrum <- fft(blur_image(point, target$kernel))
  normal <- Mod(spectrum)^2 / noise_sd^2 / n^2
  pull <- Re(fft(Conj(spectrum) * fft(target$image), inverse = TRUE)) / noise_sd^2 / n^2
  after <- c(2:n, n)
  before <- c(n, 1:(n - 1))
  adjoint <- function(down, across) down[before, ] - down + across[, before] - across
  gradient <- function(x) {
    scaled <- x / (target$tv_weight * target$smoothing)
    down <- across <- down_ahead <- across_ahead <- 0 * x
    for (k in seq_len(target$prox_iter)) {
      z <- scaled - adjoint(down_ahead, across_ahead)
      a <- down_ahead + (z[after, ] - z) / 8
      b <- across_ahead + (z[, after] - z) / 8
      size <- pmax(sqrt(a * a + b * b), 1)
      a <- a / size
      b <- b / size
      down_ahead <- a + (k - 1) / (k + 2) * (a - down)
      across_ahead <- b + (k - 1) / (k + 2) * (b - across)
      down <- a
      across <- b
    }
    Re(fft(normal * fft(x), inverse = TRUE)) - pull + target$tv_weight * adjoint(down, across) + x
  }
  x <- target$image
  stopifnot(all.equal(c(gradient(x)), -grad_log_density(target, c(x))))
  v <- sample(c(-1, 1), n^2, TRUE)
  average <- squares <- 0 * x
  function(count) {
    x <<- x + step_size / 2 * v
    v <<- v * (1 - 2 * (runif(n^2) > exp(-step_size * v * gradient(x))))
    x <<- x + step_size / 2 * v
    gap <- x - average
    average <<- average + gap / count
    squares <<- squares + gap * (x - average)
  }
}

if (wanted("step")) {
  default <- make_target(256)
  smoothed <- smoothed_target(256)
  plain_step <- plain_stepper(smoothed)
  times <- apply(replicate(5, c(
    fft = seconds(for (k in 1:100) fft(default$image)) / 100,
    default = step_seconds(default, 2000),
    plain = seconds(for (k in 1:20) plain_step(k)) / 20,
    smoothed = step_seconds(smoothed, 1000)
  )), 1, median)
  cat("Milliseconds at 256 x 256, with", smoothed$prox_iter, "steps of the solver:\n")
  print(signif(digits = 3, c(
    1e3 * times,
    default_over_fft = times[["default"]] / times[["fft"]],
    plain_over_smoothed = times[["plain"]] / times[["smoothed"]]
  )))
}

if (wanted("scaling")) {
  cat("\nNanoseconds per pixel and step, as the median of three rounds:\n")
  sides <- c(128, 256, 512, 1024, 2048)
  rounds <- replicate(3, sapply(setNames(sides, sides), function(side) {
    iter <- max(200, round(2e8 / side^2))
    times <- c(
      default = step_seconds(make_target(side), iter),
      smoothed = step_seconds(smoothed_target(side), iter)
    )
    1e9 * times / side^2
  }))
  print(signif(apply(rounds, 1:2, median), 3))
}

if (wanted("kernels")) {
  cat("\nMilliseconds per step at 256 x 256:\n")
  bell <- dnorm(-10:10, sd = 3)
  general <- function(side) matrix(runif(side^2), side)
  kernels <- list(
    box_9 = box, box_31 = matrix(1, 31, 31), gaussian_21 = outer(bell, bell), streak_31 = diag(31),
    general_5 = general(5), general_12 = general(12), general_13 = general(13),
    general_31 = general(31), general_101 = general(101)
  )
  print(signif(digits = 3, vapply(kernels, function(kernel) {
    1e3 * step_seconds(make_target(256, kernel / sum(kernel)), 300)
  }, 0)))
}

if (wanted("threads")) {
  cat("\nSpeed of one chain on two threads, over that on one:\n")
  print(signif(digits = 3, vapply(c("256" = 256, "1024" = 1024), function(side) {
    target <- make_target(side)
    step_seconds(target, round(3e8 / side^2)) / step_seconds(target, round(3e8 / side^2), cores = 2)
  }, 0)))
}

# The rise of a new process's peak resident memory over a whole call, garbage included.
peak_doubles <- function(side, iter, chains, smoothing, sapg) {
  callr::r(function(side, iter, chains, smoothing, sapg) {
    kilobytes <- function(name) {
      as.numeric(gsub("\\D", "", grep(name, readLines("/proc/self/status"), value = TRUE)))
    }
    # More noise shortens the rounds of SAPG.
    noise_sd <- if (sapg) 0.02 else 0.0024
    weight <- if (!sapg) 10.74
    run <- function(image) {
      suppressWarnings(pdmpsplit::pdmp_deblur(image, matrix(1 / 81, 9, 9), noise_sd, weight,
        smoothing = smoothing, iter = iter, warmup = 20, chains = chains
      ))
    }
    run(diag(16))
    image <- stats::rnorm(side^2, sin(seq_len(side) / 3), noise_sd)
    dim(image) <- c(side, side)
    gc()
    before <- kilobytes("VmRSS")
    run(image)
    (kilobytes("VmHWM") - before) * 1024 / 8 / side^2 / chains
  }, list(side, iter, chains, smoothing, sapg))
}

if (wanted("memory")) {
  cat("\nPeak memory, in doubles per pixel and chain:\n")
  cases <- data.frame(
    side = c(256, 256, 1024, 1024, 1024, 1024, 2048), iter = c(50, 10000, 50, 800, 50, 50, 50),
    chains = c(2, 2, 1, 1, 2, 1, 1), smoothing = c(0, 0, 0, 0, 0, 3e-5, 0), sapg = FALSE
  )
  cases <- rbind(cases, data.frame(
    side = c(256, 256, 512), iter = 50, chains = c(1, 2, 1), smoothing = 0, sapg = TRUE
  ))
  cases$doubles <- round(do.call(mapply, c(list(peak_doubles), cases)), 1)
  print(cases, row.names = FALSE)
}
