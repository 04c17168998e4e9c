# Smooth terms, in the mixed-model form of Wood (2017). mgcv builds each basis, and splits it into
# unpenalised columns, which join the design, and penalised ones, whose coefficients are independent
# effects with one variance. A smooth with several penalties gives a term for each, and the first
# has the unpenalised columns. Beside the fields that R/term.R lists, a term has
#   object             mgcv's, which makes the basis for new rows
#   fixed, penalised   the matrices that turn the basis into the two kinds of column

define_term_smooth <- function() {
  new_term_type(
    heads = smooth_heads, claims = is_smooth, parse = parse_smooth, title = "smooth",
    advice = "Add it on its own, and write s(x, by = g) for an interaction.",
    options = function(arguments, specs, input) {
      check_knots(arguments$knots, lapply(specs, `[[`, "mgcv"), names(input$data))
    },
    read = read_smooths, names = smooth_names,
    new_rows = function(term, new) from_newdata(smooth_rows(term, new$frame)),
    precision = function(term) covariance_precision(term, ncol(term$penalised)),
    start = function(term, sd) covariance_start(term, 2 * sd),
    # A penalised basis has a mean square of 1, but a wiggly function needs far larger coefficients
    # than its own size.
    prior_scale = 10
  )
}

smooth_names <- function(term) {
  c(
    list(coefficients = sprintf("%sFx%d", term$object$label, seq_len(ncol(term$fixed)))),
    if (has_effects(term)) {
      list(
        effects = paste0(term$name, ".", seq_len(ncol(term$penalised))),
        hyperparameters = paste0("Sigma[", term$name, "]")
      )
    }
  )
}

# mgcv needs factors and plain vectors.
smooth_data <- function(spec, frame) {
  names <- smooth_columns(spec)
  columns <- lapply(names, function(name) {
    column <- frame[[name]] %||% frame[[gsub("`", "", name, fixed = TRUE)]]
    if (NCOL(column) > 1) abort("A smooth takes no matrix, but `", name, "` is one.")
    if (is.factor(column)) {
      column
    } else if (is.logical(column)) {
      factor(column, c(FALSE, TRUE))
    } else if (is.character(column)) {
      factor(column)
    } else {
      as.double(column)
    }
  })
  list2DF(stats::setNames(columns, names))
}

# A factor in `by` gives a smooth for each of its levels.
read_smooths <- function(specs, data) {
  terms <- do.call(c, lapply(unique(specs), function(spec) {
    columns <- smooth_data(spec$mgcv, data$frame)
    from_mgcv(spec$context, {
      do.call(c, lapply(construct_smooths(spec$mgcv, columns, data$options), smooth_terms, columns))
    })
  }))
  Map(replace, terms, "name", make.unique(vapply(terms, `[[`, "", "name")))
}

construct_smooths <- function(spec, data, knots) {
  check_bases(spec, data)
  on_error(
    mgcv::smoothCon(spec, data, knots,
      absorb.cons = TRUE, diagonal.penalty = !is_one_slope(spec, data), modCon = 3
    ),
    function(error) stop(conditionMessage(error), advise_on_size(spec, data))
  )
}

# mgcv cannot make the penalty of one column diagonal, and need not.
is_one_slope <- function(spec, data) {
  inherits(spec, "re.smooth.spec") && !any(vapply(data[spec$term], is.factor, NA))
}

check_bases <- function(spec, data) {
  home <- asNamespace("mgcv")
  for (margin in spec$margin %||% list(spec)) {
    basis <- sub("[.]smooth[.]spec$", "", class(margin)[1])
    if (is.null(utils::getS3method("smooth.construct", class(margin)[1], TRUE, home))) {
      stop("mgcv has no basis `bs = \"", basis, "\"`. See ?mgcv::smooth.terms.")
    }
    numeric_bases <- c("tp", "ts", "ds", "cr", "cs", "cc", "ps", "cp", "bs", "gp", "sos")
    if (basis %in% numeric_bases && any(vapply(data[margin$term], is.factor, NA))) {
      stop("it needs numbers. Give a factor in `by`, or as (1 | g).")
    }
  }
}

# Most bases fail because they are larger than the data allow.
advise_on_size <- function(spec, data) {
  for (margin in spec$margin %||% list(spec)) {
    count <- nrow(unique(data[margin$term]))
    if (count < max(margin$bs.dim, 10 * 3^(length(margin$term) - 1))) {
      return(paste0(
        "\nThe rows have ", count_of(count, "distinct value"), " of ", quote_names(margin$term),
        ", and `k` can be no larger."
      ))
    }
  }
}

smooth_terms <- function(object, data) {
  mixed <- mixed_form(object, names(data))
  basis <- object$X
  used <- rowSums(basis != 0) > 0
  limits <- lapply(data[used, object$term, drop = FALSE], \(x) if (is.numeric(x)) range(x))
  by <- if (!is.null(object$by.level)) factor(object$by.level, levels(data[[object$by]])) else 1
  curve <- smooth_curve(object, limits, by)
  object[c("X", "S")] <- list(basis[0, , drop = FALSE], list())
  count <- max(mixed$penalty)
  lapply(seq_len(max(count, 1)), function(k) {
    term <- list(
      name = paste0(object$label, if (count > 1) k), object = object, curve = curve,
      fixed = mixed$transform[, mixed$penalty == 0 & k == 1, drop = FALSE]
    )
    if (count > 0) {
      part <- mixed$transform[, mixed$penalty == k, drop = FALSE]
      term[c("penalised", "columns")] <- list(part / sqrt(sum((basis %*% part)^2) / sum(used)), "")
    }
    c(term, split_basis(term, basis))
  })
}

# `by` is the value of any such variable at which the smooth is drawn.
smooth_curve <- function(object, limits, by) {
  at <- stats::setNames(list(by), object$by)[object$by != "NA"]
  list(name = object$label, limits = limits, at = at)
}

# The `transform` of the basis after which each penalty is a sum of squares, and the `penalty` of
# each new column, or 0.
mixed_form <- function(object, names) {
  size <- ncol(object$X)
  if (isTRUE(object$fixed) || length(object$S) == 0) {
    return(list(transform = diag(size), penalty = numeric(size)))
  }
  # These penalties are diagonal already, and mgcv fails on any that has one column.
  if (inherits(object, "t2.smooth") || size == 1) {
    weights <- matrix(vapply(object$S, diag, numeric(size)), size)
    penalty <- drop((weights != 0) %*% seq_along(object$S))
    scales <- ifelse(penalty > 0, 1 / sqrt(rowSums(weights)), 1)
    return(list(transform = diag(scales, size), penalty = penalty))
  }
  if (!is.null(object$fac) || inherits(object, "sz.interaction")) {
    stop("this basis is not supported. Use `by`, or a group term.")
  }
  if (length(object$S) > 1) stop("its penalties overlap. Choose a `bs` and `m` with one penalty.")
  mixed <- mgcv::smooth2random(object, names, type = 2)
  list(transform = t(t(mixed$trans.U %||% diag(size)) * mixed$trans.D), penalty = mixed$pen.ind)
}

split_basis <- function(term, basis) {
  rows <- if (!is.null(term$penalised)) list(values = unname(basis %*% term$penalised))
  list(design = unname(basis %*% term$fixed), rows = rows)
}

# A row with a missing value gets missing ones.
smooth_rows <- function(term, frame) {
  need_package("mgcv", "A smooth term")
  object <- term$object
  data <- smooth_data(object, frame)
  known <- which(stats::complete.cases(data))
  # With m = c(2, 0), mgcv fails on a single row.
  if (length(known) == 1) known <- rep(known, 2)
  basis <- matrix(NA_real_, nrow(data), nrow(term$fixed))
  for (name in names(Filter(function(column) any(is.infinite(column)), data))) {
    stop("`", name, "` is infinite, so the smooth `", object$label, "` has no value.")
  }
  if (length(known) > 0) basis[known, ] <- mgcv::PredictMat(object, data[known, , drop = FALSE])
  split_basis(term, basis)
}
