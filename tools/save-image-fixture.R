# As save-format-fixture.R, for images: saves results with what they showed when they were made. Run
# it from the project's root once for each new format version, with a release of that version.

library(pdmpsplit)
set.seed(1)
kernel <- matrix(1 / 9, 3, 3)
sharp <- outer(1:8, 1:10, function(i, j) (i > 4) + j / 20)
noisy <- function(edges) {
  blurred <- blur_image(sharp, kernel, edges)
  blurred + rnorm(length(blurred), sd = 0.05)
}
short <- function(run, ...) suppressWarnings(run(..., iter = 25, warmup = 50, chains = 2))

smoothed <- target_deblur(noisy("periodic"), kernel, 0.05, 5, smoothing = 0.001)
results <- list(
  estimated = short(pdmp_deblur, noisy("periodic"), kernel, 0.05, edges = "periodic"),
  open = short(pdmp_deblur, noisy("open"), kernel, 0.05, 5,
    tv = "anisotropic", ridge = 0.1, edges = "open", keep = 1:2
  ),
  colour = short(pdmp_deblur, replicate(3, noisy("periodic")), kernel, 0.05, c(4, 5, 6)),
  smoothed = short(pdmp_sample, smoothed, ula(0.5 / smoothed$lipschitz), keep = FALSE)
)
first_fit <- function(result) if (inherits(result, "pdmp_fit")) result else result$channels[[1]]
saved <- lapply(results, function(result) {
  moments <- posterior_moments(first_fit(result))
  points <- rbind(moments$mean, 1.01 * moments$mean)
  list(
    result = result, moments = moments, points = points,
    density_gap = diff(log_density(first_fit(result)$target, points)),
    later_mean = posterior_moments(first_fit(suppressWarnings(pdmp_continue(result, 25))))$mean
  )
})

file <- sprintf("tests/testthat/fixtures/format-%d-images.rds", results$open$format_version)
if (file.exists(file)) stop(file, " exists, and must stay as it is.")
saveRDS(saved, file, version = 3, compress = "xz")
