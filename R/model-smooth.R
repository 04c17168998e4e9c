# Smooth terms. mgcv builds each basis, and splits it into unpenalised columns, which join the
# design, and penalised ones with independent normal coefficients. Those are the levels of a group
# term, whose `values` have a column for each, and whose `smooth` gives its place and its penalty.

# The prior mean of a smooth's standard deviation, in units of the predictor. A penalised basis has
# a mean square of 1, but a wiggly function needs far larger coefficients than its own size.
smooth_prior_scale <- 10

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

# A list of smooth_basis(), with one for each level of a factor in `by`.
build_smooths <- function(specs, frame, knots) {
  do.call(c, lapply(specs, function(spec) {
    data <- smooth_data(spec, frame)
    from_mgcv(attr(spec, "context"), {
      check_bases(spec, data)
      objects <- on_error(
        mgcv::smoothCon(spec, data, knots,
          absorb.cons = TRUE, diagonal.penalty = !is_one_slope(spec, data), modCon = 3
        ),
        function(error) stop(conditionMessage(error), advise_on_size(spec, data))
      )
      lapply(objects, function(object) split_basis(new_smooth(object, data), object$X))
    })
  }))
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

# What new rows need: mgcv's `object`, and the matrices that turn its basis into the `fixed` columns
# and into those of each of the `penalties`. The `names` are the former's.
new_smooth <- function(object, data) {
  mixed <- mixed_form(object, names(data))
  whole <- mixed$transform
  penalty <- mixed$penalty
  used <- rowSums(object$X != 0) > 0
  penalties <- lapply(seq_len(max(penalty)), function(k) {
    part <- whole[, penalty == k, drop = FALSE]
    part / sqrt(sum((object$X %*% part)^2) / sum(used))
  })
  limits <- lapply(data[used, object$term, drop = FALSE], \(x) if (is.numeric(x)) range(x))
  level <- if (!is.null(object$by.level)) factor(object$by.level, levels(data[[object$by]])) else 1
  object[c("X", "S")] <- list(object$X[0, , drop = FALSE], list())
  list(
    object = object, fixed = whole[, penalty == 0, drop = FALSE], penalties = penalties,
    names = sprintf("%sFx%d", object$label, seq_len(sum(penalty == 0))), limits = limits, by = level
  )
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

split_basis <- function(smooth, basis) {
  penalised <- lapply(smooth$penalties, function(part) unname(basis %*% part))
  list(smooth = smooth, fixed = unname(basis %*% smooth$fixed), penalised = penalised)
}

# A row with a missing value gets missing ones.
smooth_basis <- function(smooth, frame) {
  need_package("mgcv", "A smooth term")
  data <- smooth_data(smooth$object, frame)
  known <- which(stats::complete.cases(data))
  # With m = c(2, 0), mgcv fails on a single row.
  if (length(known) == 1) known <- rep(known, 2)
  basis <- matrix(NA_real_, nrow(data), nrow(smooth$fixed))
  for (name in names(Filter(function(column) any(is.infinite(column)), data))) {
    stop("`", name, "` is infinite, so the smooth `", smooth$object$label, "` has no value.")
  }
  if (length(known) > 0) {
    basis[known, ] <- mgcv::PredictMat(smooth$object, data[known, , drop = FALSE])
  }
  split_basis(smooth, basis)
}

smooth_groups <- function(bases) {
  groups <- do.call(c, lapply(seq_along(bases), function(place) {
    basis <- bases[[place]]
    Map(function(values, penalty) {
      list(
        factor = paste0(basis$smooth$object$label, if (length(basis$penalised) > 1) penalty),
        levels = as.character(seq_len(ncol(values))), columns = "", values = values,
        smooth = c(place, penalty)
      )
    }, basis$penalised, seq_along(basis$penalised))
  }))
  if (length(groups) > 0) Map(replace, groups, "factor", make.unique(group_factors(groups)))
}

# For each penalised term, its `term`'s place and its `values` in some rows. `bases` is NULL for the
# fitted ones.
penalised_values <- function(target, bases) {
  lapply(which(are_smooths(target$groups)), function(k) {
    term <- target$groups[[k]]
    own <- if (is.null(bases)) term$values else bases[[term$smooth[1]]]$penalised[[term$smooth[2]]]
    list(term = k, values = own)
  })
}

# As group_rows() gives them. Each column of a basis is like a term whose rows all have one level.
# A smooth that is NULL among the `bases` is left out.
smooth_rows <- function(target, bases) {
  do.call(c, lapply(penalised_values(target, bases), function(own) {
    lapply(seq_len(ncol(own$values) %||% 0), function(level) {
      values <- own$values[, level, drop = FALSE]
      list(term = own$term, columns = 1, values = values, level = rep(level, nrow(values)))
    })
  }))
}
