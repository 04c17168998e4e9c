# The posterior of a random_combination(), from the help pages and R's own distributions. Only the
# names of the variables and the bases of the smooths come from the target.

# The fitted `data`, their `lower` and `upper` bounds and `atom_rates`, and functions of a named
# point: the `log_density`, and each row's `predictor`, `mean` and `log_lik`.
combination_model <- function(case, target) {
  given <- case$arguments
  kept <- !is.na(given$data$x1)
  data <- given$data[kept, ]
  design <- combination_design(case, target, kept)
  reference <- reference_of(case$record)
  own_names <- names(some_auxiliary(case$record))
  own_at <- function(point) {
    own <- as.list(point[own_names])
    if (!is.null(case$zero)) {
      own[["zero_(Intercept)"]] <- times_names(design$zero$whole, point) + design$zero$offset
    }
    if (case$weighting == "precisions") own$sigma <- own$sigma / sqrt(data$w)
    own
  }
  predictor <- function(point) times_names(design$whole, point) + data$offset
  log_lik <- function(point) {
    rows <- combination_rows(reference, data, predictor(point), own_at(point))
    if (case$weighting == "precisions") rows else ifelse(data$w > 0, data$w * rows, 0)
  }
  prior <- combination_prior(case, data, design)
  bound <- function(values, none) {
    places <- names(values) %||% if (!is.null(values)) design$slopes
    replace(rep(none, target$dim), match(places, target$names), values)
  }
  rates <- replace(rep(Inf, target$dim), match(design$slopes, target$names), prior$atom_rates)
  list(
    data = data, weighting = case$weighting, predictor = predictor, log_lik = log_lik,
    lower = bound(given$lower, -Inf), upper = bound(given$upper, Inf),
    atom_rates = if (!is.null(target$constraints)) rates,
    mean = function(point) reference$mean(predictor(point), own_at(point)),
    log_density = function(point) {
      prior$log_density(point) + if (is.null(given$prior_only)) sum(log_lik(point)) else 0
    }
  )
}

times_names <- function(design, point) drop(design %*% point[colnames(design)])

combination_rows <- function(reference, data, eta, own) {
  if (any(data$trials > 1)) {
    chances <- data$y * reference$log_lik(1, eta, own) + lchoose(data$trials, data$y)
    return(chances + (data$trials - data$y) * reference$log_lik(0, eta, own))
  }
  rows <- reference$log_lik(data$y, eta, own)
  if (is.null(data$seen)) {
    return(rows)
  }
  log_tail <- \(time, below) reference$call_r("p", eta, own, time, lower.tail = below, log.p = TRUE)
  limits <- list(replace(data$from, is.na(data$from), 0), replace(data$to, is.na(data$to), Inf))
  ifelse(data$seen, rows, log_between(log_tail, limits[[1]], limits[[2]]))
}

# That of the mean, and as `zero` that of the zeros.
combination_design <- function(case, target, kept) {
  data <- case$arguments$data
  terms <- stats::terms(case$fixed)
  if (case$record$has_cutpoints) attr(terms, "intercept") <- 1L
  fixed <- stats::model.matrix(terms, stats::model.frame(terms, data, na.action = NULL))
  fixed <- fixed[kept, !case$record$has_cutpoints | colnames(fixed) != "(Intercept)", drop = FALSE]
  data <- data[kept, ]
  predictors <- target$model$predictors
  design <- predictor_design(fixed, case$terms$groups$blocks, predictors[[1]], data, "")
  if (!is.null(case$zero)) {
    fixed <- stats::model.matrix(stats::reformulate(case$zero$fixed), data)
    design$zero <- predictor_design(fixed, case$zero$blocks, predictors$zero, data, "zero_")
    design$zero$offset <- if (isTRUE(case$zero$has_offset)) 2 * data$o1 else 0
  }
  design
}

# The `fixed` columns, of which some are `slopes` and some belong to smooths; the `whole` design,
# with the effects; and the `blocks` of effects with one covariance.
predictor_design <- function(fixed, blocks, predictor, data, prefix) {
  prefixed <- function(names) replace(names, TRUE, paste0(prefix, names, recycle0 = TRUE))
  with_prefix <- function(design) `colnames<-`(design, prefixed(colnames(design)))
  slopes <- prefixed(setdiff(colnames(fixed), "(Intercept)"))
  straight <- grep("Fx[0-9]+$", predictor$names)
  fixed <- with_prefix(cbind(fixed, `colnames<-`(
    predictor$design[, straight, drop = FALSE], predictor$names[straight]
  )))
  smooths <- Filter(function(term) term$type == "smooth", predictor$terms)
  blocks <- c(
    Map(group_block, names(blocks), blocks, list(data)),
    lapply(smooths, function(term) {
      names <- paste0(term$name, ".", seq_len(ncol(term$rows$values)))
      list(
        design = `colnames<-`(term$rows$values, names), smooth = TRUE,
        covariance = matrix(paste0("Sigma[", term$name, "]"))
      )
    })
  )
  blocks <- lapply(unname(blocks), function(block) {
    list(
      design = with_prefix(block$design), covariance = prefixed(block$covariance),
      smooth = block$smooth
    )
  })
  whole <- do.call(cbind, c(list(fixed), lapply(blocks, `[[`, "design")))
  list(fixed = fixed, slopes = slopes, whole = whole, blocks = blocks)
}

group_block <- function(factor, columns, data) {
  labels <- do.call(paste, c(data[strsplit(factor, ":")[[1]]], sep = ":"))
  values <- cbind("(Intercept)" = 1, z = data$z)[, columns, drop = FALSE]
  design <- do.call(cbind, lapply(unique(labels), function(level) {
    `colnames<-`(values * (labels == level), paste0("b[", columns, " ", factor, ":", level, "]"))
  }))
  at <- seq_along(columns)
  pairs <- paste0(columns[outer(at, at, pmax)], ",", columns[outer(at, at, pmin)])
  covariance <- matrix(paste0("Sigma[", factor, ":", pairs, "]"), length(columns))
  list(design = design, smooth = FALSE, covariance = covariance)
}

# `units` are what autoscaling multiplies the scale by.
log_prior_of <- function(prior, x, units) {
  scores <- (x - prior$mean) / (prior$scale * if (prior$autoscale) units else 1)
  sum(switch(prior$name,
    flat = 0, Laplace = , exponential = -abs(scores), stats::dt(scores, prior$df, log = TRUE)
  ))
}

# The `log_density` of all priors, and the `atom_rates` of the slopes.
combination_prior <- function(case, data, design) {
  given <- case$arguments
  record <- case$record
  used <- data[data$w > 0, ]
  moments <- function(columns) {
    columns <- columns[data$w > 0, , drop = FALSE]
    sds <- apply(columns, 2, stats::sd)
    list(means = colMeans(columns), sds = replace(sds, sds == 0, 1))
  }
  fixed <- moments(design$fixed)
  zero <- if (!is.null(design$zero)) moments(design$zero$fixed)
  unit <- switch(record$link, identity = stats::sd(used$y), probit = 1.6, 1)
  weight_unit <- if (case$weighting == "precisions") sqrt(mean(data$w)) else 1
  default <- prior_normal(autoscale = TRUE)
  slopes <- given[["prior"]] %||% default
  units <- unit / fixed$sds
  straight <- setdiff(colnames(design$fixed), c("(Intercept)", design$slopes))
  slab <- slopes$scale * if (slopes$autoscale) units[design$slopes] else 1
  odds <- if (is.null(slopes$inclusion)) Inf else slopes$inclusion / (1 - slopes$inclusion)

  log_density <- function(point) {
    center <- sum(fixed$means * point[names(fixed$means)])
    sigma <- if (record$least_squares) point[["sigma"]]
    sum(
      if (slopes$name == "horseshoe") {
        horseshoe_prior_of(slopes, point, fixed$sds[design$slopes], unit, sigma / weight_unit)
      } else {
        log_prior_of(slopes, point[design$slopes], units[design$slopes])
      },
      log_prior_of(default, point[straight], units[straight]),
      location_log_prior(case, used, point, center, unit),
      auxiliary_log_prior(case, point, unit * weight_unit),
      if (!is.null(zero)) {
        values <- point[names(zero$means)]
        log_prior_of(default, c(sum(zero$means * values), values[-1]), 1 / zero$sds)
      },
      vapply(c(design$blocks, design$zero$blocks), block_log_prior, 0, point,
        given$prior_groups %||% prior_covariance(),
        unit = if (record$link == "identity") unit else 1, sigma = sigma
      )
    )
  }
  rates <- if (odds < Inf) odds * stats::dnorm(0, 0, slab) else Inf
  list(log_density = log_density, atom_rates = rates)
}

# Of the cutpoints or the intercept, where the predictors are at their means.
location_log_prior <- function(case, used, point, center, unit) {
  prior <- case$arguments$prior_intercept
  if (case$record$has_cutpoints) {
    cutpoints <- point[c("1|2", "2|3", "3|4")]
    return(log_prior_of(prior %||% prior_normal(0, 5, TRUE), cutpoints - center, unit))
  }
  mean <- switch(sub("_.*", "", case$record$family),
    gaussian = mean(used$y), student = stats::median(used$y - used$offset),
    weibull = , lognormal = mean(log(used$y) - used$offset), 0
  )
  prior <- prior %||% prior_normal(mean, 2.5, TRUE)
  if ("(Intercept)" %in% names(point)) log_prior_of(prior, center, unit)
}

auxiliary_log_prior <- function(case, point, unit) {
  names <- names(case$record$auxiliary)
  sum(vapply(names, function(name) {
    if (name == "df") {
      return(stats::dgamma(point[[name]], 2, 0.1, log = TRUE))
    }
    default <- if (name == "phi") prior_student_t(1, 0, 100) else prior_exponential(1, TRUE)
    log_prior_of(case$arguments$prior_aux %||% default, point[[name]], unit)
  }, 0))
}

block_log_prior <- function(block, point, prior, unit, sigma) {
  covariance <- matrix(point[block$covariance], nrow(block$covariance))
  effects <- matrix(point[colnames(block$design)], nrow(covariance))
  covariance_log_prior(covariance, prior, if (block$smooth) 10 * unit else sigma %||% unit) -
    (ncol(effects) * log(det(covariance)) + sum(effects * solve(covariance, effects))) / 2
}

# `sigma` is empty outside the Gaussian family.
horseshoe_prior_of <- function(prior, point, sds, unit, sigma) {
  given <- prior$horseshoe
  slopes <- point[names(sds)] * if (prior$autoscale) sds else 1
  if (!prior$autoscale) unit <- 1
  global <- point[["global_scale"]]
  slab <- point[["slab_scale"]]
  local <- point[paste0("local_scale[", names(sds), "]")]
  scale <- given$global_scale * c(sigma, unit)[1]
  sum(
    stats::dnorm(slopes, 0, (slab^-2 + (global * local)^-2)^-0.5, log = TRUE),
    stats::dt(local, given$df, log = TRUE),
    stats::dt(global / scale, given$global_df, log = TRUE) - log(scale),
    stats::dchisq(given$slab_df * (unit * given$slab_scale / slab)^2, given$slab_df, log = TRUE),
    -3 * log(slab)
  )
}
