# Random combinations of a regression's features. A new feature adds its choices here, its part of
# the posterior to helper-combination-density.R, and any refusal to `combination_refusals`.

# Each has its `code`, and a group term its `blocks` of correlated effects, named after the factor.
# Those with a `structure` are in helper-combination-blocks.R.
combination_terms <- list(
  fixed = list(list(), list(code = "f"), list(code = "f * z"), list(code = "poly(z, 2)")),
  groups = list(
    list(), list(), list(code = "(1 | g)", blocks = list(g = "(Intercept)")),
    list(code = "(z | g)", blocks = list(g = c("(Intercept)", "z"))),
    list(code = "(z || g)", blocks = list(g = "(Intercept)", g = "z")),
    list(code = "diag(z | h)", blocks = list(h = "(Intercept)", h = "z")),
    list(code = "(0 + z | h)", blocks = list(h = "z")),
    list(code = "(1 | g) + (1 | h)", blocks = list(g = "(Intercept)", h = "(Intercept)")),
    list(code = "(1 | h / g)", blocks = list("g:h" = "(Intercept)", h = "(Intercept)"))
  ),
  smooths = list(
    list(), list(), list(), list(), list(code = "s(u, k = 5)"), list(code = "t2(u, v, k = 3)"),
    list(code = "s(u, by = f, k = 4)"), list(code = "s(u, bs = 'cc', k = 6) + s(v, k = 4)"),
    list(code = "s(u, f, bs = 'fs', k = 4)"), list(code = "s(site, bs = 're')"), list()
  ),
  structures = c(unname(combination_structures), rep(list(list()), 18))
)

has_random_terms <- function(terms) length(c(terms$groups, terms$smooths, terms$structures)) > 0

# For any other parameter: its `fixed` terms, the `code` of any others, and any priors of its own.
combination_formulas <- list(
  list(fixed = "1"), list(fixed = "z"), list(fixed = c("f", "u")), list(fixed = c("0", "f", "z")),
  list(
    fixed = c("z", "v"), prior = prior_student_t(3, 0.1, 0.4, autoscale = TRUE),
    prior_intercept = prior_normal(0.3, 0.6)
  ),
  list(fixed = "z", code = "offset(2 * o1)", has_offset = TRUE),
  list(fixed = "f", code = "(1 | g)", blocks = list(g = "(Intercept)")),
  list(fixed = "1", code = "s(v, k = 4)"),
  list(
    fixed = "z", code = c("(z | h)", "s(u, k = 5)", "offset(2 * o1)"), has_offset = TRUE,
    blocks = list(h = c("(Intercept)", "z"))
  )
)
structured_formulas <- lapply(unname(combination_structures[c("bym2", "ar1", "rw2", "gp")]), c,
  fixed = "z"
)

# Values that are given more than once are drawn more often. NULL leaves an argument out.
combination_arguments <- function(columns) {
  list(
    prior = list(
      NULL, prior_normal(0.2, 0.7), prior_student_t(3, 0, 0.5, autoscale = TRUE), prior_flat(),
      prior_laplace(0, 0.8), prior_horseshoe(), prior_spike_slab(0.3, 1, autoscale = TRUE),
      prior_horseshoe(3, 2, 0.2, 5, 1.5, autoscale = FALSE), prior_spike_slab(0.1, 0.8)
    ),
    prior_intercept = list(NULL, NULL, prior_normal(0.5, 2), prior_student_t(4, 0, 1, TRUE)),
    prior_aux = list(NULL, NULL, prior_exponential(0.5), prior_student_t(3, 0, 2, TRUE)),
    prior_groups = list(NULL, prior_covariance(2, 1.5, 2, 0.6)),
    lower = list(NULL, NULL, NULL, NULL, 0, stats::setNames(-0.3, columns[1])),
    upper = list(NULL, NULL, NULL, NULL, NULL, stats::setNames(0.4, columns[length(columns)])),
    prior_only = c(list(TRUE), vector("list", 14)),
    sampler = c(list(bps(), zigzag(subsample = TRUE)), vector("list", 10))
  )
}

pick <- function(choices) choices[[sample.int(length(choices), 1)]]

# These families have the most features of their own.
pick_family <- function() {
  often <- c("gaussian identity", "categorical logit", "cox log")
  pdmpsplit:::families[[pick(c(names(pdmpsplit:::families), often, often))]]
}

# The `arguments` of pdmp_glm(), with the `record`, `terms`, `fixed` formula and `weighting`, and
# the formulas of the `others` among its parameters. The positive ones of those are `modelled`.
random_combination <- function(record = pick_family(), modelled = pick_some(record$auxiliary, 0.4),
                               terms = lapply(combination_terms, pick),
                               width = pick(list(1, 2, 5, sample(6:34, 1), sample(35:100, 1))),
                               categories = pick(c(2, 3, 3, 4, 7)), choices = combination_arguments,
                               formulas = c(combination_formulas, structured_formulas)) {
  # Each category has all the columns.
  if (!is.null(record$for_categories)) width <- ceiling(width / (categories - 1))
  columns <- paste0("x", seq_len(width))
  weighting <- pick(c("none", "none", "counts", "zeros", "fractions", "precisions"))
  least_squares <- record$least_squares && length(modelled) == 0
  if (weighting == "precisions" && !least_squares) weighting <- "none"
  data <- combination_predictors(pick(c(24, 60, 150, 400)), columns, weighting)
  # Where effects can fit repeated rows exactly, tails as heavy as they like forgive all others.
  # The posterior is then a spike at no noise, too narrow to compare in double precision.
  if (record$family == "student" && has_random_terms(terms)) {
    data$w <- pmin(data$w, 1)
  }
  offsets <- list(formula = pick(c(TRUE, FALSE, FALSE)), argument = pick(c(TRUE, FALSE, FALSE)))
  data$offset <- offsets$formula * data$o1 + offsets$argument * data$o2
  outcome <- combination_response(record, data, categories)
  data <- outcome$data
  if (stats::runif(1) < 0.2) data$x1[sample(5:nrow(data), 2)] <- NA
  fixed <- c(if (stats::runif(1) < 0.1) "0", columns, terms$fixed$code)
  right <- c(
    fixed, terms$groups$code, terms$smooths$code, terms$structures$code,
    if (offsets$formula) "offset(o1)", outcome$term
  )
  arguments <- c(lapply(choices(paste0(outcome$prefix, columns)), pick), list(
    formula = stats::reformulate(right, outcome$code, env = combination_scope()),
    family = outcome$family, data = data,
    weights = if (weighting != "none") quote(w), chains = sample(5, 1),
    offset = if (offsets$argument) quote(o2), known_sd = if (record$has_known_sd) quote(known_sd),
    precision_weights = if (weighting != "none") weighting == "precisions"
  ))
  if (all(utils::head(names(record$auxiliary), 1) %in% modelled)) arguments$prior_aux <- NULL
  if (!has_random_terms(terms)) arguments$prior_groups <- NULL
  others <- sapply(c(outcome$others, modelled), \(name) pick(formulas), simplify = FALSE)
  # A category takes no prior of its own beside one for all.
  given <- intersect(c("prior", "prior_intercept"), names(Filter(Negate(is.null), arguments)))
  if (record$has_categories) others <- lapply(others, \(own) own[setdiff(names(own), given)])
  list(
    arguments = Filter(Negate(is.null), arguments), record = record, terms = terms,
    fixed = stats::reformulate(fixed), weighting = weighting, others = others,
    least_squares = least_squares, zero_in_family = stats::runif(1) < 0.5
  )
}

pick_some <- function(named, chance) names(named)[stats::runif(length(named)) < chance]

# The `arguments` with the formulas and priors of the `others`.
combination_call <- function(case) {
  given <- case$arguments
  others <- case$others
  formula_of <- function(own, name = NULL) {
    stats::reformulate(c(own$fixed, own$code), name, env = environment(given$formula))
  }
  if (case$zero_in_family && !is.null(others$zero)) {
    priors <- others$zero[intersect(names(others$zero), c("prior", "prior_intercept"))]
    settings <- c(list(zero = formula_of(others$zero)), priors)
    given$family <- eval(case$record$code("log", settings), asNamespace("stats"))
    others$zero <- NULL
  }
  listed <- unname(Map(formula_of, others, names(others)))
  if (length(listed) > 0) given$formula <- c(given$formula, listed)
  for (name in c("prior", "prior_intercept")) {
    own <- Filter(Negate(is.null), lapply(others, `[[`, name))
    main <- if (!is.null(given[[name]])) list(mu = given[[name]])
    if (length(own) > 0) given[[name]] <- c(main, own)
  }
  given
}

combination_predictors <- function(rows, columns, weighting) {
  x <- matrix(stats::rnorm(rows * length(columns)), rows, dimnames = list(NULL, columns))
  eta <- drop(x %*% c(0.5, -0.3, numeric(100))[seq_along(columns)])
  x <- t((t(x) + stats::runif(length(columns), -2, 2)) * exp(stats::rnorm(length(columns), 0, 0.7)))
  levels <- function(count) factor(sample(rep_len(seq_len(count), rows)))
  data <- data.frame(x,
    z = stats::rnorm(rows), u = stats::runif(rows), v = stats::runif(rows), f = levels(3),
    g = levels(sample(2:(rows / 4), 1)), h = levels(sample(2:5, 1)),
    o1 = stats::runif(rows, -0.3, 0.3), o2 = sample(c(0, 0.4), rows, TRUE),
    known_sd = stats::runif(rows, 0.2, 1.5)
  )
  data$id <- paste0("a", ceiling(18 * rank(data$o1) / rows))
  data$time <- c(1:4, 6:9, 12)[ceiling(9 * rank(data$known_sd) / rows)]
  data$site <- factor(seq_len(rows) %% 5)
  data$w <- switch(weighting,
    none = 1, counts = sample(3, rows, TRUE), zeros = c(1:4, sample(0:4, rows - 4, TRUE)),
    stats::runif(rows, 0.3, 3)
  )
  data$eta <- eta + stats::rnorm(rows, 0, pick(c(0, 0.6)))[data$g] + sin(5 * data$u) / 3
  data
}

# The `data` with `y`, its `trials` and the limits of any censoring, the response's `code` and
# `family`, and any further `term`, `prefix` of the first coefficients, or `others` with a formula.
combination_response <- function(record, data, categories) {
  rows <- nrow(data)
  own <- c(some_auxiliary(record), data["known_sd"])
  draw <- function() draw_outcomes(record, data$eta + data$offset, own)
  data$y <- draw()
  data$trials <- 1
  outcome <- list(code = quote(y), family = example_family(record))
  if (record$family == "beta_binomial") {
    data$trials <- c(2:5, sample(c(1:6, 30), rows - 4, TRUE))
    data$y <- stats::rbinom(rows, data$trials, data$y)
    outcome$code <- quote(cbind(y, trials - y))
  } else if (record$has_trials && stats::runif(1) < 0.5) {
    data$trials <- sample(3, rows, TRUE)
    data$y <- data$y + draw() * (data$trials > 1) + draw() * (data$trials > 2)
    outcome$code <- quote(cbind(y, trials - y))
  } else if (record$has_cutpoints) {
    data$rank <- ordered(data$y, 1:4)
    outcome$code <- quote(rank)
  } else if (record$has_categories) {
    return(c(outcome["family"], category_response(data, categories)))
  } else if ("zero" %in% names(record$parameters)) {
    data$y[1:3] <- 0:2
    outcome$others <- "zero"
  } else if (record$takes_censoring) {
    return(censored_response(record, data, outcome))
  }
  c(outcome, list(data = data))
}

category_response <- function(data, categories) {
  labels <- paste0("k", seq_len(categories))
  trials <- sample(pick(list(1, 6)), nrow(data), TRUE)
  odds <- exp(outer(data$eta, sin(seq_len(categories) - 1)))
  counts <- t(vapply(seq_along(trials), \(i) stats::rmultinom(1, trials[i], odds[i, ]), odds[1, ]))
  counts[1:2, ] <- diag(categories)[1:2, ]
  data$counts <- `colnames<-`(counts, labels)
  data$label <- factor(labels[max.col(counts, "first")], labels)
  list(
    data = data, code = if (all(trials == 1)) quote(label) else quote(counts), prefix = "k2_",
    others = if (categories > 2) labels[-1][stats::runif(categories - 1) < 0.3]
  )
}

censored_response <- function(record, data, outcome) {
  rows <- nrow(data)
  is_cox <- record$family == "cox"
  form <- pick(c("plain", "right", "late", if (is_cox) "late" else "both"))
  chances <- switch(form, plain = 1, both = rep(1, 4), pick(list(1:2, c(1, 6))))
  kind <- replace(sample(length(chances), rows, TRUE, chances), 1:4, 1)
  data$from <- replace(data$y, kind == 3, NA)
  data$to <- replace(data$y * ifelse(kind == 4, 1.5, 1), kind == 2, NA)
  data$seen <- kind == 1
  data$entry <- (form == "late") * data$y * pmax(stats::runif(rows, pick(c(-1, 0.1)), 0.9), 0)
  outcome$code <- switch(form,
    plain = quote(y), right = quote(survival::Surv(y, seen)),
    late = quote(survival::Surv(entry, y, seen)),
    both = quote(survival::Surv(from, to, type = "interval2"))
  )
  if (is_cox) {
    data$stratum <- rep_len(seq_len(sample(3, 1)), rows)
    if (any(data$stratum > 1)) outcome$term <- "survival::strata(stratum)"
    outcome$family <- cox_family(pick(list(NULL, NULL, 1, 6, c(0.2, 0.5, 1.5))))
  }
  c(outcome, list(data = data))
}

describe_combination <- function(case) {
  arguments <- combination_call(case)
  formula <- sub("x1 .* (x[0-9]+)", "x1 ... \\1", deparse1(arguments$formula))
  shown <- setdiff(names(arguments), c("formula", "family", "data", "chains", "weights"))
  paste(
    family_key(case$record), formula, paste(nrow(arguments$data), "rows"),
    case$arguments[["prior"]]$name, paste("weights:", case$weighting), toString(shown),
    sep = "; "
  )
}

# What may be refused: the words of each error, and when it is due.
combination_refusals <- list(
  "Laplace prior for `k" = function(given, case) {
    NCOL(given$data$counts) > 2 && !is.null(given[["prior"]]) &&
      !given$prior$name %in% c("normal", "Student t", "Laplace")
  },
  "cannot bound the coefficients of several" = function(given, case) {
    NCOL(given$data$counts) > 2 && !is.null(c(given$lower, given$upper))
  },
  "flat prior|is flat" = function(given, case) identical(given[["prior"]]$name, "flat"),
  "fits the response .* exactly" = function(given, case) {
    terms <- c(case$terms$groups$blocks, case$terms$smooths, case$terms$structures)
    most <- ncol(stats::model.matrix(case$fixed, given$data)) + 40 * length(terms)
    case$weighting %in% c("counts", "zeros", "fractions") && most >= sum(given$data$w > 0) - 2
  },
  "only bounds are 0" = function(given, case) {
    identical(given[["prior"]]$name, "horseshoe") && any(c(given$lower, given$upper) != 0)
  },
  "`subsample" = function(given, case) {
    plain <- case$record$subsamples && !has_random_terms(case$terms) &&
      !identical(given[["prior"]]$name, "horseshoe") && is.null(given$prior_only)
    isTRUE(given$sampler$subsample) && !plain
  },
  "Atoms need the Zig-Zag" = function(given, case) {
    inherits(given$sampler, "pdmp_bps") && !is.null(given[["prior"]]$inclusion)
  }
)

# Fits, predicts, scores and continues. Returns whether the combination was "fitted" or "refused".
check_combination <- function(seed) {
  case <- withr::with_seed(seed, random_combination())
  given <- c(combination_call(case), iter = 24, warmup = 60, seed = seed, keep = TRUE)
  hushed <- function(code) suppressMessages(quietly(code))
  fit <- tryCatch(hushed(do.call(pdmp_glm, given)), pdmpsplit_error = identity)
  if (inherits(fit, "error")) {
    # Each choice has been made before the first step, so a refusal must come from the plan.
    planned <- tryCatch(hushed(plan_combination(given)), pdmpsplit_error = identity)
    if (!inherits(planned, "error")) stop(fit)
    due <- Filter(function(is_due) is_due(case$arguments, case), combination_refusals)
    if (!any(vapply(names(due), grepl, NA, conditionMessage(planned)))) stop(planned)
    return("refused")
  }
  fit <- unserialize(serialize(fit, NULL))
  model <- combination_model(case, fit$target)
  hushed({
    check_combination_density(fit, model)
    check_combination_predictions(fit, model)
    check_combination_continues(fit)
    check_combination_constant(fit)
    if (is.null(given$prior_only)) check_combination_without_rows(fit$target, model)
  })
  "fitted"
}

plan_combination <- function(given) {
  target <- do.call(target_glm, given[intersect(names(given), names(formals(target_glm)))])
  withr::with_seed(1, plan_run(target, given$sampler %||% zigzag(), 1, 0, chains = 1, keep = FALSE))
}

# An error rather than an expectation, so that a long run can go on and count them.
require_close <- function(found, right, what, tolerance = 1e-8, size = pmax(abs(right), 1)) {
  gaps <- ifelse(found == right, 0, abs(found - right) / size)
  if (length(found) != length(right) || !isTRUE(all(gaps < tolerance))) {
    stop("Wrong ", what, ", by ", signif(max(gaps), 2), call. = FALSE)
  }
}

check_combination_density <- function(fit, model) {
  engine <- check_target_density(fit$target, model)
  require_close(as.double(fit$target$constraints$rate), model$atom_rates, "weights of atoms")
  draws <- t(as.matrix(fit))
  require_close(clamp(draws, model$lower, model$upper), draws, "bounds")
  if (fit$sampler$adjust) {
    require_close(fit$state$potential, potential_at(engine, fit$state$position), "chains' density")
  }
}

# Returns the target's engine.
check_target_density <- function(target, model) {
  points <- withr::with_seed(1, replicate(3, ordinary_point(target$names, model)))
  right <- apply(points, 2, model$log_density)
  found <- log_density(target, t(points))
  require_close(diff(found), diff(right), "density", 1e-10, 1 + max(abs(right)))
  point <- points[, 1]
  check_slope(model$log_density, grad_log_density(target, point), point, points[, 2] - point)
  # The chains have their own coordinates, and their own routes to the density.
  engine <- open_engine(target)
  positions <- apply(points, 2, function(point) sampler_coordinates(target, point)$position)
  position <- positions[, 1]
  require_close(drop(constrain_at(engine, position)), point, "variables", 1e-6)
  gradient <- gradient_at(engine, position, NULL)
  check_slope(\(x) potential_at(engine, x), gradient, position, positions[, 2] - position)
  rough <- .Call(C_rough_gradient, engine$handle, position) %||% gradient
  # A collapsed horseshoe's leaves terms out, and test-plan-collapsed.R holds it to its own limits.
  if (is.finite(target_trait(target, "most_rough_error"))) {
    require_close(rough, gradient, "single-precision gradient", 1e-3, 1 + max(abs(gradient)))
  }
  engine
}

# Within the bounds, and of a size at which nothing overflows.
ordinary_point <- function(names, model) {
  point <- stats::setNames(stats::rnorm(length(names), 0, 0.05), names)
  point <- ifelse(point < model$lower | point > model$upper, -point, point)
  variances <- grepl("^([a-z0-9_]*_)?Sigma.(.*:(.*),\\3.|[st].*)$", names)
  positive <- variances | grepl("^(sigma|shape|rec.*sion|df|phi)$|^(glob|slab|loc)", names) |
    grepl("(Sigma|range|phi)\\[[^:]*$", names)
  point[positive] <- stats::runif(sum(positive), 0.5, 1)
  for (sums in model$sums) point[rownames(sums)] <- qr.resid(qr(sums), point[rownames(sums)])
  cutpoints <- grep("^[0-9][|]", names)
  replace(point, cutpoints, point[cutpoints] + seq_along(cutpoints) - 2)
}

check_slope <- function(level, gradient, point, direction) {
  change <- level(point + 1e-6 * direction) - level(point - 1e-6 * direction)
  slopes <- gradient * direction
  require_close(sum(slopes), change / 2e-6, "gradient", 1e-5, 1 + sum(abs(slopes)))
}

check_combination_predictions <- function(fit, model) {
  draws <- as.matrix(fit)
  by_draw <- function(quantity, ...) t(apply(draws, 1, quantity, ...))
  some <- c(7, 3, nrow(model$data))
  new <- model$data[some, ]
  sane <- TRUE
  for (name in model$parameters) {
    eta <- by_draw(model$predictor, name)
    dpar <- if (name != "mu") name
    found <- rstantools::posterior_linpred(fit, newdata = new, dpar = dpar)
    require_close(found, eta[, some], paste("new predictor of", name))
    require_close(predict(fit, dpar = dpar), colMeans(eta), paste("fitted predictor of", name))
    sane <- sane & abs(eta[, some]) < if (name %in% model$positives) 5 else 30
  }
  means <- by_draw(model$mean)[, some]
  found <- rstantools::posterior_epred(fit, newdata = new)
  if (length(dim(found)) == 3) found <- apply(found, 1:2, \(p) sum(p * seq_along(p)))
  sane <- sane & !is.na(means) & means < 1e100
  require_close(found[sane], means[sane], "mean")
  if (!is.null(new$entry)) {
    found <- predict(fit, new, "survival", times = 0.8, draws = TRUE)[, , 1]
    require_close(found[sane], exp(by_draw(model$log_survival, 0.8))[, some][sane], "survival")
  }
  outcomes <- rstantools::posterior_predict(fit, newdata = new, seed = 1)
  if (length(dim(outcomes)) == 3) {
    outcomes <- rowSums(outcomes, dims = 2)
    require_close(outcomes, rep(rowSums(new$counts), each = nrow(draws)), "trials")
  }
  require_close(c(dim(outcomes), sum(is.na(outcomes[sane]))), c(nrow(draws), 3, 0), "outcomes")
  if (!is_prior_only(model_of(fit))) check_combination_scores(fit, model, by_draw(model$log_lik))
  utils::capture.output(print(fit), print(summary(fit)))
}

check_combination_scores <- function(fit, model, log_lik) {
  weights <- model$data$w
  require_close(rstantools::log_lik(fit), log_lik[, weights > 0], "log likelihood")
  some <- which(weights > 0)[c(5, 2)]
  # A new row counts once.
  found <- t(rstantools::log_lik(fit, model$data[some, ]))
  if (model$weighting != "precisions") found <- found * weights[some]
  require_close(t(found), log_lik[, some], "new log likelihood")
  if (model$weighting == "none") {
    waic <- suppressWarnings(loo::waic(fit))$pointwise
    require_close(waic[, "p_waic"], apply(log_lik, 2, stats::var), "WAIC")
  }
  if (model$weighting != "fractions") {
    elpd <- suppressWarnings(loo::loo(fit))$estimates["elpd_loo", 1]
    if (!isTRUE(elpd <= sum(apply(log_lik, 2, max)))) stop("Wrong LOO", call. = FALSE)
  }
}

# As cross-validation leaves them out, with the priors and intervals of all rows.
check_combination_without_rows <- function(target, model, rows = 5:6) {
  weights <- family_data(target$model)$weights
  fewer <- reweighted_target(target, replace(weights, rows, 0))
  points <- withr::with_seed(1, replicate(2, ordinary_point(target$names, model)))
  right <- apply(points, 2, \(point) model$log_density(point) - sum(model$log_lik(point)[rows]))
  found <- log_density(fewer, t(points))
  require_close(diff(found), diff(right), "density without some rows", size = 1 + max(abs(right)))
}

check_combination_continues <- function(fit) {
  whole <- as.array(pdmp_continue(fit, 9))
  require_close(whole[1:24, , ], as.array(fit)[, , ], "draws before continuing", 1e-300)
  parts <- as.array(pdmp_continue(pdmp_continue(fit, 4), 5, cores = 2))
  require_close(parts, whole, "draws after continuing", 1e-300)
}

# log_constant() fails unless the whole density and the potential differ by the same at two points.
check_combination_constant <- function(fit) {
  found <- tryCatch(log_constant(fit$target, fit)$value, pdmpsplit_error = function(error) {
    if (grepl("is flat", conditionMessage(error))) 0 else stop(error)
  })
  if (!is.finite(found)) stop("The constant of the density is not finite.")
}

# The `outcome` of a combination, or a `problem` that describes it and its first error or warning.
try_combination <- function(seed) {
  fail <- function(condition) {
    case <- describe_combination(withr::with_seed(seed, random_combination()))
    list(problem = paste0("Seed ", seed, ": ", conditionMessage(condition), "\n  ", case))
  }
  tryCatch(list(outcome = check_combination(seed)), error = fail, warning = fail)
}
