# The paper's imaging experiment. From the project's root:
#   Rscript bench/imaging/deblur.R image.png [minutes] [folder] [part ...]
# All samplers get the same number of gradients: what the slowest takes in `minutes` (default 20).
# Finished runs are kept in `folder`, which also receives the figure, so the parts can be run one at
# a time. They are default, ula, ubu, zigzag, continuous, reference1, reference2 and table.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/imaging/problem.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) == 0) stop("Give the path of a grey PNG image.")
minutes <- if (length(arguments) > 1) as.numeric(arguments[2]) else 20
folder <- if (length(arguments) > 2) arguments[3] else "imaging-results"
parts <- arguments[-(1:3)]
dir.create(folder, showWarnings = FALSE)

kept <- function(name, code) {
  file <- file.path(folder, paste0(name, "-", minutes, "-", basename(arguments[1]), ".rds"))
  if (!file.exists(file)) saveRDS(code, file)
  readRDS(file)
}

problem <- blurred_problem(arguments[1])
truth <- problem$truth
kernel <- problem$kernel
noise_sd <- problem$noise_sd
observed <- problem$observed
target <- target_deblur(observed, kernel, noise_sd, 10.74, smoothing = 5 * noise_sd^2, ridge = 1)
lipschitz <- target$lipschitz
immse <- function(a, b) mean((a - b)^2)

if (wanted("default", parts)) {
  row <- function(...) {
    time <- seconds(result <- pdmp_deblur(observed, kernel, noise_sd, ..., ridge = 1, seed = 1))
    c(
      tv_weight = result$tv_weight, immse = immse(result$mean, truth), mean_sd = mean(result$sd),
      effective_draws = result$effective_draws, seconds = time
    )
  }
  print(signif(digits = 4, rbind(
    estimated = row(), subgradient = row(10.74), smoothed = row(10.74, smoothing = target$smoothing)
  )))
}

# MYMALA mixes too slowly to be the reference in any affordable run. Two runs of UBU with half the
# paper's step, and so a quarter of its bias, serve instead. Their friction damps the slowest waves.
samplers <- list(
  ula = ula(1 / lipschitz), ubu = ubu(1 / sqrt(lipschitz)),
  zigzag = zigzag(2 / sqrt(lipschitz), adjust = FALSE), continuous = zigzag_thinning(lipschitz),
  reference1 = ubu(0.5 / sqrt(lipschitz), 20), reference2 = ubu(0.5 / sqrt(lipschitz), 20)
)

seeds <- c(ula = 1, ubu = 2, zigzag = 3, continuous = 4, reference1 = 6, reference2 = 7)

# One chain, which cannot pass the check at the end of a run.
run <- function(name, iter, warmup) {
  suppressWarnings(classes = "pdmpsplit_warning", pdmp_sample(
    target, samplers[[name]],
    iter = iter, warmup = warmup, chains = 1, keep = FALSE, seed = seeds[[name]]
  ))
}

affordable_gradients <- function() {
  pilots <- lapply(c("ubu", "continuous"), function(name) sampler_stats(run(name, 200, 0)))
  slowest <- max(vapply(pilots, function(pilot) pilot$time_sampling / pilot$n_gradient, 0))
  signif(60 * minutes / slowest, 2)
}

# A step in continuous time takes a varying number of gradients.
run_until <- function(gradients, warmup) {
  fit <- run("continuous", 1, warmup)
  repeat {
    stats <- sampler_stats(fit)
    left <- gradients - stats$n_gradient - stats$n_gradient_warmup
    if (left <= 0) break
    steps <- ceiling(left / 4 / (stats$n_gradient / nrow(fit$draws)))
    fit <- suppressWarnings(pdmp_continue(fit, steps), classes = "pdmpsplit_warning")
  }
  fit
}

# The first tenth is dropped, as in the paper.
measure <- function(name) {
  gradients <- kept("gradients", affordable_gradients())
  fit <- if (name == "continuous") {
    run_until(gradients, warmup = nrow(run_until(0.1 * gradients, warmup = 0)$draws))
  } else {
    run(name, round(0.9 * gradients), round(0.1 * gradients))
  }
  c(lapply(posterior_moments(fit), matrix, nrow(truth)), sampler_stats(fit))
}

for (name in names(samplers)[wanted(names(samplers), parts)]) kept(name, measure(name))

if (wanted("table", parts)) {
  runs <- sapply(names(samplers), function(name) kept(name, measure(name)), simplify = FALSE)
  first <- runs$reference1
  second <- runs$reference2
  reference <- list(
    mean = (first$mean + second$mean) / 2,
    sd = sqrt((first$sd^2 + second$sd^2) / 2 + (first$mean - second$mean)^2 / 4)
  )
  compared <- runs[!startsWith(names(runs), "reference")]
  print(signif(digits = 3, t(vapply(compared, function(run) {
    c(
      gradients = run$n_gradient + run$n_gradient_warmup,
      seconds = run$time_warmup + run$time_sampling,
      mean_vs_truth = immse(run$mean, truth), mean_vs_reference = immse(run$mean, reference$mean),
      sd_vs_reference = immse(run$sd, reference$sd), mean_sd = mean(run$sd)
    )
  }, numeric(6)))))
  cat("\nThe reference, with its own errors from the distance between its two runs:\n")
  print(signif(digits = 3, c(
    mean_vs_truth = immse(reference$mean, truth), mean_sd = mean(reference$sd),
    error_of_mean = immse(first$mean, second$mean) / 4, error_of_sd = immse(first$sd, second$sd) / 4
  )))

  shown <- c(compared, list(reference = reference))
  png(file.path(folder, "imaging.png"), 270 * length(shown), 600)
  par(mfcol = c(2, length(shown)), mar = c(0.3, 0.3, 2, 0.3), cex = 1)
  for (name in names(shown)) {
    for (part in c("mean", "sd")) {
      top <- if (part == "mean") 1 else max(reference$sd)
      plot(as.raster(pmin(pmax(shown[[name]][[part]] / top, 0), 1)))
      title(paste(name, part))
    }
  }
  invisible(dev.off())
}
