# Smooth terms. mgcv builds each basis, and splits it into unpenalised columns, which join the
# design, and penalised ones with independent normal coefficients. Those are the levels of a group
# term, whose `values` have a column for each, and whose `smooth` gives its place and its penalty.

# The prior mean of a smooth's standard deviation, in units of the predictor. A penalised basis has
# a mean square of 1, but a wiggly function needs far larger coefficients than its own size.
smooth_prior_scale <- 10

# A function of the user's own may have one of these names.
is_smooth <- function(code, scope) {
  head <- if (is.call(code)) deparse1(code[[1]]) else ""
  if (!head %in% c("s", "t2", "te", "ti")) {
    return(grepl("^(mgcv|brms)::(s|t2|te|ti)$", head))
  }
  found <- get0(head, scope %||% globalenv(), "function")
  is.null(found) || environmentName(environment(found)) %in% c("mgcv", "brms")
}

# The `fixed` formula without its smooths, their `code`, and mgcv's `specs` of them.
split_smooths <- function(formula) {
  if (!any(c("s", "t2", "te", "ti") %in% all.names(formula[[3]]))) {
    return(list(fixed = formula))
  }
  scope <- environment(formula)
  parts <- signed_parts(formula[[3]])
  smooth <- vapply(parts, function(part) part$sign == "+" && is_smooth(part$code, scope), NA)
  if (any(smooth)) formula[[3]] <- join_parts(parts[!smooth])
  variables <- term_variables(on_error(stats::terms(formula, allowDotAsName = TRUE)))
  for (code in Filter(function(code) is_smooth(code, scope), variables)) {
    abort(
      "`formula` has the smooth `", code_label(code), "` within another term. Add it on its own, ",
      "and write s(x, by = g) for an interaction."
    )
  }
  code <- unique(lapply(parts[smooth], `[[`, "code"))
  specs <- lapply(code, smooth_spec, scope)
  list(fixed = without_in_dot(formula, specs), code = code, specs = specs)
}

# A smooth holds the straight line already.
without_in_dot <- function(formula, specs) {
  named <- all.vars(formula[[3]])
  for (name in if ("." %in% named) setdiff(unlist(lapply(specs, `[[`, "term")), named)) {
    if (is.name(str2lang(name))) formula[[3]] <- call("-", formula[[3]], str2lang(name))
  }
  formula
}

smooth_spec <- function(code, scope) {
  need_package("mgcv", "A smooth term")
  context <- paste0("The smooth `", code_label(code), "` is not valid: ")
  name <- sub(".*::", "", deparse1(code[[1]]))
  if (name %in% c("te", "ti")) abort(context, "its penalties overlap. Use t2() in its place.")
  code[[1]] <- call("::", quote(mgcv), as.name(name))
  spec <- with_context(context, eval(code, scope))
  if (!is.null(spec$id) || !is.null(spec$sp)) abort(context, "`id` and `sp` are not supported.")
  structure(spec, context = context)
}

smooth_columns <- function(spec) c(spec$term, setdiff(spec$by, "NA"))

smooth_variables <- function(specs) lapply(unlist(lapply(specs, smooth_columns)), str2lang)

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
build_smooths <- function(specs, frame) {
  do.call(c, lapply(specs, function(spec) {
    data <- smooth_data(spec, frame)
    if (inherits(spec, "tp.smooth.spec") && any(vapply(data[spec$term], is.factor, NA))) {
      abort(attr(spec, "context"), "it needs numbers. Give a factor in `by`, or as (1 | g).")
    }
    with_context(attr(spec, "context"), {
      objects <- mgcv::smoothCon(spec, data,
        absorb.cons = TRUE, diagonal.penalty = TRUE, modCon = 3
      )
      lapply(objects, function(object) split_basis(new_smooth(object, data), object$X))
    })
  }))
}

# What new rows need: mgcv's `object`, and the matrices that turn its basis into the `fixed` columns
# and into those of each of the `penalties`. The `names` are the former's.
new_smooth <- function(object, data) {
  mixed <- mgcv::smooth2random(object, names(data), type = 2)
  whole <- diag(ncol(object$X))
  penalty <- numeric(ncol(whole))
  if (!isTRUE(mixed$fixed)) {
    if (!is.null(object$fac)) stop("this basis is not supported. Use `by`, or a group term.")
    whole <- t(t(mixed$trans.U %||% whole) * mixed$trans.D)
    penalty <- mixed$pen.ind
  }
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

split_basis <- function(smooth, basis) {
  penalised <- lapply(smooth$penalties, function(part) unname(basis %*% part))
  list(smooth = smooth, fixed = unname(basis %*% smooth$fixed), penalised = penalised)
}

# A row with a missing value gets missing ones.
smooth_basis <- function(smooth, frame) {
  need_package("mgcv", "A smooth term")
  data <- smooth_data(smooth$object, frame)
  known <- stats::complete.cases(data)
  basis <- matrix(NA_real_, nrow(data), nrow(smooth$fixed))
  if (any(known)) basis[known, ] <- mgcv::PredictMat(smooth$object, data[known, , drop = FALSE])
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
