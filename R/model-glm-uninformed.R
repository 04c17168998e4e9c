# Coefficients, and combinations of them, on which the likelihood does not depend.

# What is left of a column that others determine, as a share of its length.
aliased_share <- 1e-9

# Beyond this, a decomposition could take longer than the fit.
most_aliased_columns <- 1000

rows_where <- function(design, wanted) if (all(wanted)) design else design[wanted, , drop = FALSE]

# Cutpoints act as an intercept.
with_ones <- function(model, design) if (has_cutpoints(model)) cbind(1, design) else design

# The rows of each design on which the likelihood depends.
informing_design <- function(model) {
  informs <- (model$weights %||% 1) > 0 & family_record(model)$informs(model$response)
  with_ones(model, rows_where(model$design, informs))
}

informing_zero_design <- function(model) rows_where(model$zero_design, (model$weights %||% 1) > 0)

uninformed_note <- function(model) {
  if (is_prior_only(model)) {
    return(NULL)
  }
  # Smooths may share a straight line, which does their sum no harm.
  own <- seq_len(length(model$scale) - count_smooth_columns(model))
  aliased <- aliased_columns(informing_design(model)) - has_cutpoints(model)
  names <- model$names[aliased[aliased %in% own]]
  if (!is.null(model[["zero"]])) {
    names <- c(names, model$vector$names[aliased_columns(informing_zero_design(model))])
  }
  if (length(names) > 0) {
    paste0(
      "No row informs ", quote_names(names), " apart from the other coefficients, so the prior ",
      "decides ", if (length(names) > 1) "them" else "it", ". Look for an empty cell, or for a ",
      "column that is constant or follows from others."
    )
  }
}

# Those to which glm() would give NA. A wide design must have many, so there only empty ones count.
aliased_columns <- function(design) {
  count <- ncol(design)
  if (count > min(nrow(design), most_aliased_columns)) {
    return(which(colSums(.Call(C_column_moments, design) != 0) == 0))
  }
  aliased <- function(rows) if (count > 0) which(!householder_qr(rows, aliased_share)$independent)
  # A few of the rows most often show that there are none.
  stride <- nrow(design) %/% (4 * count + 50)
  some <- if (stride > 1) design[seq.int(1, nrow(design), stride), , drop = FALSE]
  if (is.null(some) || length(aliased(some)) > 0) aliased(design)
}

# Whether each of the `rows` is no combination of those of the `design`, so that the data cannot
# determine its linear predictor.
beyond_rows <- function(design, rows) {
  parts <- if (ncol(design) > 0) householder_qr(design, aliased_share)
  if (all(parts$independent)) {
    return(logical(nrow(rows)))
  }
  size <- sqrt(colSums(design^2))
  size[size == 0] <- sqrt(nrow(design))
  rows <- t(replace(rows, is.na(rows), 0)) / size
  left <- qr.resid(qr(t(parts$r) / size, tol = 1e-12), rows)
  colSums(left^2) > 1e-14 * colSums(rows^2)
}
