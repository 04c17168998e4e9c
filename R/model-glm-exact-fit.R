# A model that can fit every row exactly has an unbounded likelihood as its noise goes to 0. With
# more rows than that fit needs, as where weights repeat them, the posterior is improper.

# A Gaussian model with no smooths is left to check_residual(), which is cheap at any size.
check_exact_fit <- function(model) {
  record <- family_record(model)
  if (is.null(record$noise) || is_prior_only(model)) {
    return(invisible())
  }
  data <- family_data(model)
  used <- data$weights > 0
  y <- (stats::make.link(model$link)$linkfun(data$response) - data$offset)[used]
  design <- free_design(model, least = length(unique(y)))
  if (is.null(design)) {
    return(invisible())
  }
  design <- design[used, , drop = FALSE]
  uncensored <- (data$censoring %||% numeric(length(used)))[used] == 0
  rank <- if (any(uncensored)) least_squares(design[uncensored, , drop = FALSE], y[uncensored])$rank
  spare <- sum(data$weights[used][uncensored]) / data$weight_scale^2 - (rank %||% 0)
  if (spare >= fewest_fatal_rows(model) && least_squares(design, y)$exact) refuse_exact_fit(model)
}

# The columns of the coefficients with no bounds, and of the effects that do not shrink with sigma.
# NULL if they are fewer than `least`, or too many to check in about 0.1 s.
free_design <- function(model, least) {
  free <- which(!Reduce(`|`, lapply(model$bounds, is.finite))[seq_along(model$scale)])
  terms <- Filter(function(term) !is_linear(model) || is_smooth_term(term), model$groups)
  count <- length(free) + sum(count_group_columns(terms) * count_group_levels(terms))
  rows <- as.double(length(model$response))
  checked_elsewhere <- is_linear(model) && length(terms) == 0
  if (checked_elsewhere || count < least || rows * count * min(rows, count) > 2e8) {
    return(NULL)
  }
  effects <- lapply(terms, function(term) {
    if (is_smooth_term(term)) {
      return(term$values)
    }
    members <- outer(term$level, seq_along(term$levels), `==`)
    do.call(cbind, lapply(seq_len(ncol(term$values)), function(k) members * term$values[, k]))
  })
  do.call(cbind, c(list(model$design[, free, drop = FALSE]), effects))
}

# Each spare row adds a factor of 1 / scale, or of the root of a precision. The priors of a scale
# are positive at 0, and only a Student t prior has a tail that a power can overcome.
fewest_fatal_rows <- function(model) {
  if (family_record(model)$noise == "scale") {
    return(1 - 1e-9)
  }
  2 * (model$auxiliary_priors[[1]]$student[3] %||% Inf)
}

# The `rank` of a design, and whether its least squares fit of y is `exact` but for rounding.
least_squares <- function(design, y) {
  parts <- householder_qr(design, tolerance = 1e-11)
  rank <- sum(parts$independent)
  rotated <- reflect(parts$reflectors, y, transposed = TRUE)
  list(rank = rank, exact = sum(rotated[seq_along(rotated) > rank]^2) <= 1e-28 * sum(y^2))
}

# With the `triangle` of compress_rows().
check_residual <- function(model, triangle, total_weight) {
  last <- ncol(triangle)
  fit <- least_squares(triangle[, -last, drop = FALSE], triangle[, last])
  if (total_weight >= fit$rank + 1 && fit$exact) refuse_exact_fit(model)
}

refuse_exact_fit <- function(model) {
  abort(
    "The model fits the response `", deparse1(model$terms[[2]]), "` exactly, so `",
    positive_names(model)[1], "` has no posterior. ",
    if (any(model$weights > 1) && !has_precision_weights(model)) {
      "A row of weight 2 counts as two equal rows, with no noise between them. Use fewer terms."
    } else {
      "Is the response constant, or also among the predictors?"
    }
  )
}
