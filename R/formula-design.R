# The design matrix of a model frame: its contrasts, its size, and the matrix itself.

is_categorical <- function(column) is_text(column) || is.logical(column)

count_levels <- function(column) {
  if (is.logical(column)) 2 else if (is.factor(column)) nlevels(column) else length(unique(column))
}

has_level_per_row <- function(levels, rows) rows >= 5 & levels > 0.75 * rows

# The columns of the frame that terms use.
predictor_names <- function(frame, terms) {
  variables <- length(attr(terms, "variables")) - 1
  names(frame)[setdiff(seq_len(variables), c(attr(terms, "response"), attr(terms, "offset")))]
}

check_contrasts <- function(contrasts, frame, data_names) {
  if (is.null(contrasts)) {
    return(NULL)
  }
  contrasts <- check_named_list(contrasts, "contrasts")
  terms <- attr(frame, "terms")
  factors <- names(Filter(is_categorical, frame[predictor_names(frame, terms)]))
  # update() may have dropped such a factor from the formula.
  unused <- setdiff(intersect(names(contrasts), data_names), all.vars(attr(terms, "variables")))
  if (length(unused) > 0) {
    warn("`contrasts` names ", quote_names(unused), ", which is not in the model, and was ignored.")
    contrasts <- contrasts[!names(contrasts) %in% unused]
  }
  unknown <- setdiff(names(contrasts), factors)
  if (length(unknown) > 0) {
    abort(
      "`contrasts` names ", quote_names(unknown), ", but the model's factors are ",
      if (length(factors) > 0) quote_names(factors) else "none", "."
    )
  }
  if (length(contrasts) > 0) contrasts
}

# Counts what model.matrix() would allocate: the design, and for each factor a square matrix from
# which it cuts the contrasts.
check_design_size <- function(frame, terms, contrasts, advice) {
  uses <- attr(terms, "factors")
  if (length(uses) == 0) {
    return(invisible())
  }
  variables <- unclass(frame)[seq_len(nrow(uses))]
  predictor <- seq_along(variables) > attr(terms, "response")
  categorical <- predictor & vapply(variables, is_categorical, NA)
  full <- vapply(variables, NCOL, 0)
  full[categorical] <- vapply(variables[categorical], count_levels, 0)
  widths <- rep(1, ncol(uses))
  squares <- numeric(ncol(uses))
  for (k in which(predictor & full > 1)) {
    coding <- contrasts[[names(variables)[k]]] %||% attr(variables[[k]], "contrasts")
    coded <- if (is.matrix(coding)) ncol(coding) else full[k] - categorical[k]
    widths <- widths * c(1, coded, full[k])[uses[k, ] + 1]
    first <- match(TRUE, uses[k, ] > 0)
    if (categorical[k] && !is.na(first)) squares[first] <- squares[first] + full[k]^2
  }
  bytes <- 8 * (nrow(frame) * widths + squares)
  if (sum(bytes) > max_bytes()) {
    worst <- which.max(bytes)
    abort(
      "The design matrix of ", count_of(nrow(frame), "row"), " and ",
      count_of(sum(widths) + attr(terms, "intercept"), "column"), " would take ",
      signif(sum(bytes) / 1e9, 3), " GB, above the limit of ", signif(max_bytes() / 1e9, 3),
      " GB. The term `", colnames(uses)[worst], "` has ", count_of(widths[worst], "column"), ". ",
      advice, ", or raise the option `pdmpsplit.max_bytes`."
    )
  }
}

# The `design` with no attribute but its dimensions, its column `names` and its `contrasts`.
# model.matrix() cannot be interrupted, so a large design is made in blocks of at most `cells`.
build_design <- function(frame, terms, contrasts, cells = 4e7) {
  block_of <- function(rows) stats::model.matrix(terms, rows, contrasts)
  if (nrow(frame) > 5000) frame <- with_factors(frame)
  width <- if (nrow(frame) > 5000) ncol(block_of(frame_rows(frame, 1:2))) else 0
  if (nrow(frame) * as.double(width) <= cells) {
    design <- block_of(frame)
    built <- list(names = colnames(design), contrasts = attr(design, "contrasts"))
    .Call(C_strip_design, design)
    return(c(list(design = design), built))
  }
  design <- .Call(C_empty_matrix, nrow(frame), width)
  height <- ceiling(cells / 4 / width)
  for (first in seq(1, nrow(frame), by = height)) {
    at <- first:min(first + height - 1, nrow(frame))
    block <- block_of(frame_rows(frame, at))
    design[at, ] <- block
  }
  list(design = design, names = colnames(block), contrasts = attr(block, "contrasts"))
}

# Every block must know all the levels.
with_factors <- function(frame) {
  map_columns(frame, which(vapply(frame, is.character, NA)), function(column, name) factor(column))
}

take_rows <- function(column, at) if (is.matrix(column)) column[at, , drop = FALSE] else column[at]

frame_rows <- function(frame, at) {
  structure(
    lapply(frame, take_rows, at),
    row.names = .set_row_names(length(at)), terms = attr(frame, "terms"), class = "data.frame"
  )
}

# Not `id` in y ~ . - id, although the frame holds it.
used_in_terms <- function(frame) {
  uses <- attr(attr(frame, "terms"), "factors")
  if (length(uses) > 0) names(frame)[which(rowSums(uses) > 0)]
}
