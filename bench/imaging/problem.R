# The paper's deblurring problem, on the grey PNG image at `path`.
blurred_problem <- function(path) {
  truth <- png::readPNG(path)
  if (!is.matrix(truth)) truth <- truth[, , 1]
  kernel <- matrix(1 / 81, 9, 9)
  blurred <- pdmpsplit::blur_image(truth, kernel)
  noise_sd <- stats::sd(blurred) / 100
  set.seed(1)
  observed <- blurred + stats::rnorm(length(blurred), sd = noise_sd)
  list(truth = truth, kernel = kernel, noise_sd = noise_sd, observed = observed)
}
