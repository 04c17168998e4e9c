# Coefficients, and combinations of them, on which the likelihood does not depend.

weighted_rows <- function(model, design) {
  if (any(model$weights == 0)) design[model$weights > 0, , drop = FALSE] else design
}

# Cutpoints act as an intercept.
with_ones <- function(model, design) if (has_cutpoints(model)) cbind(1, design) else design

informing_design <- function(model) with_ones(model, weighted_rows(model, model$design))

# Whether each of the `rows` is no combination of those of the `design`, so that the data cannot
# determine its linear predictor.
beyond_rows <- function(design, rows) {
  parts <- householder_qr(design, tolerance = 1e-9)
  if (all(parts$independent)) {
    return(logical(nrow(rows)))
  }
  size <- sqrt(colSums(design^2))
  size[size == 0] <- sqrt(nrow(design))
  rows <- t(replace(rows, is.na(rows), 0)) / size
  left <- qr.resid(qr(t(parts$r) / size, tol = 1e-12), rows)
  colSums(left^2) > 1e-14 * colSums(rows^2)
}
