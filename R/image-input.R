# Images and kernels as users have them.

format_shape <- function(matrix) paste(nrow(matrix), "x", ncol(matrix))

# A list of double matrices: one for a grey image, and three for a colour one. Of two or four
# channels, the last is transparency, and is left out.
image_channels <- function(image) {
  if (inherits(image, c("nativeRaster", "raster"))) {
    abort("`image` holds packed colours. Read it as an array of numbers, with `native = FALSE`.")
  }
  image <- plain_numbers(image)
  shape <- dim(image)
  if (length(shape) > 3) {
    abort(
      "`image` has the dimensions ", paste(shape, collapse = " x "), ". Give one frame as rows x ",
      "columns x channels; drop() removes dimensions of length 1."
    )
  }
  holds_numbers <- is.numeric(image) || is.logical(image) || is.raw(image)
  if (!holds_numbers || !length(shape) %in% 2:3 || length(image) == 0) {
    reject_argument("image", "a numeric matrix, or an array of rows x columns x channels", image)
  }
  if (length(shape) == 2) {
    return(list(check_pixels(image)))
  }
  if (shape[3] > 4) {
    abort("`image` must have 1 to 4 channels in its last dimension, not ", shape[3], ".")
  }
  image <- unclass(image)
  for_each_colour(if (shape[3] < 3) 1 else 3, function(k) {
    check_pixels(matrix(image[, , k], shape[1]))
  })
}

colour_names <- c("red", "green", "blue")

# lapply() over one or three channels, whose errors say which colour is at fault.
for_each_colour <- function(count, action) {
  lapply(seq_len(count), function(k) {
    withCallingHandlers(action(k), pdmpsplit_error = function(error) {
      if (count > 1) abort("In ", colour_names[k], ": ", conditionMessage(error))
    })
  })
}

# A plain double matrix is returned as it is, which spares a copy.
check_pixels <- function(pixels) {
  if (!is.double(pixels) || length(attributes(pixels)) > 1) {
    pixels <- matrix(as.double(pixels), nrow(pixels))
  }
  if (!is.finite(min(pixels)) || !is.finite(max(pixels))) {
    bad <- which(!is.finite(pixels), arr.ind = TRUE)
    abort(
      "`image` has ", count_of(nrow(bad), "missing or infinite pixel"), ". The first is ",
      format(pixels[bad[1, , drop = FALSE]]), ", in row ", bad[1, 1], " and column ", bad[1, 2],
      ". Fill them in, or crop the image."
    )
  }
  pixels
}

grey_image <- function(image) {
  channels <- image_channels(image)
  if (length(channels) > 1) {
    abort("`image` is in colour. Give one channel, such as `image[, , 1]`, or use pdmp_deblur().")
  }
  channels[[1]]
}

# The inverse of image_channels().
bind_channels <- function(channels) {
  if (length(channels) == 1) {
    return(channels[[1]])
  }
  array(unlist(channels), c(dim(channels[[1]]), length(channels)))
}

check_kernel <- function(kernel, image) {
  if (!is.matrix(kernel)) reject_argument("kernel", "a numeric matrix", kernel)
  kernel <- matrix(check_numbers(kernel, "kernel"), nrow(kernel))
  if (any(dim(kernel) > dim(image))) {
    abort(
      "`kernel` is ", format_shape(kernel), ", which is larger than the ", format_shape(image),
      " image. Trim the kernel."
    )
  }
  if (abs(sum(kernel)) <= 1e-8 * sum(abs(kernel))) {
    abort(
      "`kernel` sums to zero, so the image says nothing about the overall brightness. The weights ",
      "of a blur sum to 1."
    )
  }
  kernel
}

# An image that wraps around changes no faster across the seam than beside it.
edges_wrap <- function(image) {
  wraps <- function(count, line) {
    if (count < 3) {
      return(TRUE)
    }
    change <- function(a, b) mean((line(a) - line(b))^2)
    change(1, count) <= change(1, 2) + change(count - 1, count)
  }
  wraps(nrow(image), function(i) image[i, ]) && wraps(ncol(image), function(j) image[, j])
}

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
