#' Blur an image
#'
#' The convolution that [target_deblur()] undoes, without the noise. It serves to simulate data, and
#' to compare a reconstruction with what was observed.
#'
#' @param image A numeric matrix, or an array of rows x columns x channels.
#' @param kernel The blur, as a matrix no larger than the image. See [target_deblur()].
#' @param edges With `"periodic"`, the blur wraps around. With `"open"`, the result has only the
#'   pixels whose blur lies wholly inside the image, so it is smaller by `dim(kernel) - 1`.
#' @return A matrix, or an array for a colour image.
#' @examples
#' point <- matrix(0, 5, 5)
#' point[3, 3] <- 1
#' round(blur_image(point, matrix(1:6 / 21, 2)), 2)
#' @export
blur_image <- function(image, kernel, edges = c("periodic", "open")) {
  if (missing(image) || missing(kernel)) abort("blur_image() needs `image` and `kernel`.")
  channels <- image_channels(image)
  kernel <- check_kernel(kernel, channels[[1]])
  edges <- check_choice(edges, "edges", c("periodic", "open"))
  shape <- dim(channels[[1]])
  spectrum <- kernel_spectrum(kernel, shape)
  kept <- lapply(1:2, function(k) {
    margin <- if (edges == "open") dim(kernel)[k] - 1 else 0
    margin %/% 2 + seq_len(shape[k] - margin)
  })
  bind_channels(lapply(channels, function(channel) {
    blurred <- Re(stats::fft(stats::fft(channel) * spectrum, inverse = TRUE)) / length(channel)
    blurred[kept[[1]], kept[[2]], drop = FALSE]
  }))
}

# The Fourier transform of a kernel whose centre lies on the first pixel of an image of this shape.
kernel_spectrum <- function(kernel, shape) {
  place <- function(k) (seq_len(dim(kernel)[k]) - 1 - dim(kernel)[k] %/% 2) %% shape[k] + 1
  embedded <- array(0, shape)
  embedded[place(1), place(2)] <- kernel
  stats::fft(embedded)
}
