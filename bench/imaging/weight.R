# Why SAPG's weight is not the paper's. From the project's root:
#   Rscript bench/imaging/weight.R image.png
# The paper's authors publish their settings in TV_parameter_tuning.m, in the repository
# andreabertazzi/splittingschemes_PDMP. This runs SAPG with those, and then lets its chain settle.

library(pdmpsplit)
source("bench/imaging/problem.R")
arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) == 0) stop("Give the path of a grey PNG image.")
problem <- blurred_problem(arguments[1])
kernel <- problem$kernel
noise_sd <- problem$noise_sd
observed <- problem$observed

myula <- function(x, weight, steps) {
  target <- target_deblur(observed, kernel, noise_sd, weight,
    smoothing = 5 * noise_sd^2, prox_iter = 10
  )
  fit <- suppressWarnings(classes = "pdmpsplit_warning", pdmp_sample(
    target, ula(0.9 / target$lipschitz),
    iter = 1, warmup = steps - 1, chains = 1, init = c(x), keep = FALSE
  ))
  matrix(posterior_moments(fit)$mean, nrow(x))
}

# SAPG seeks the weight at which this is 1.
balance <- function(x, weight) {
  down <- rbind(diff(x), 0)
  across <- cbind(t(diff(t(x))), 0)
  weight * sum(sqrt(down^2 + across^2)) / length(x)
}

# The chain warms up with almost no prior. It stops once the mean log weight from step 20 on moves
# by less than 0.001.
published_sapg <- function(warmup) {
  x <- myula(observed, 0.01, warmup)
  path <- log(0.01)
  for (step in 2:1500) {
    x <- myula(x, exp(path[step - 1]), 1)
    change <- 10 * step^-0.8 * (1 - balance(x, exp(path[step - 1])))
    path[step] <- min(max(path[step - 1] + change, log(1e-3)), log(20))
    if (step > 21 && abs(mean(path[20:step]) - mean(path[20:(step - 1)])) < 1e-3) break
  }
  list(x = x, weight = exp(path[step]), steps = step)
}

warmups <- c(100, 200, 250, 300, 1000)
runs <- lapply(warmups, published_sapg)
print(digits = 3, row.names = FALSE, data.frame(
  warmup = warmups, steps = sapply(runs, `[[`, "steps"), weight = sapply(runs, `[[`, "weight")
))

cat("\nThe weight after every 5,000 more steps, from the published warm-up of 300:\n")
run <- runs[[which(warmups == 300)]]
for (round in 1:80) {
  run$x <- myula(run$x, run$weight, 500)
  run$weight <- run$weight / balance(run$x, run$weight)
  if (round %% 10 == 0) cat(signif(run$weight, 3), "")
}
result <- pdmp_deblur(observed, kernel, noise_sd, seed = 1)
cat("\npdmp_deblur():", signif(result$tv_weight, 3), "\n")
