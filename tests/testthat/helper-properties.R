# Around the widths of vectors (2 to 16 numbers), of their unrolled loops and of a word of signs.
tail_lengths <- c(1:5, 7:9, 15:17, 31:33, 63:65)

# Around LONG_VECTOR in src/simd/long_vectors.h, from which on a vector is cut into blocks.
long_lengths <- 16384 + c(-1, 0, 9)

# Around the heights of panels, from 16 rows to 128.
panel_lengths <- c(15:17, 31:33, 63:65, 127:129)

for_each_backend <- function(check) {
  for (backend in pdmp_backends()) {
    withr::with_options(list(pdmpsplit.backend = backend), check(backend))
  }
}
