# Random combinations of a regression's features. A new feature adds its choices here, its part of
# the posterior to helper-combination-density.R, and any refusal to `combination_refusals`.

# Each has its `code`, and a group term its `blocks` of correlated effects, named after the factor.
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
    list(code = "s(u, by = f, k = 4)"), list(code = "s(u, bs = 'cc', k = 6) + s(v, k = 4)")
  )
)

# For `zero`: its `fixed` terms, and the `code` of any others.
combination_zeros <- list(
  list(fixed = "1"), list(fixed = "z"), list(fixed = c("f", "u")),
  list(fixed = "z", code = "offset(2 * o1)", has_offset = TRUE),
  list(fixed = "f", code = "(1 | g)", blocks = list(g = "(Intercept)")),
  list(fixed = "1", code = "s(v, k = 4)"),
  list(
    fixed = "z", code = c("(z | h)", "s(u, k = 5)", "offset(2 * o1)"), has_offset = TRUE,
    blocks = list(h = c("(Intercept)", "z"))
  )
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

# The `arguments` of pdmp_glm(), with the `record`, `terms`, `fixed` formula and `weighting`.
random_combination <- function() {
  record <- pick(pdmpsplit:::families)
  terms <- lapply(combination_terms, pick)
  columns <- paste0("x", seq_len(pick(list(1, 2, 5, sample(6:34, 1), sample(35:100, 1)))))
  weighting <- pick(c("none", "none", "counts", "zeros", "fractions", "precisions"))
  if (weighting == "precisions" && !record$least_squares) weighting <- "none"
  data <- combination_predictors(pick(c(24, 60, 150, 400)), columns, weighting)
  offsets <- list(formula = pick(c(TRUE, FALSE, FALSE)), argument = pick(c(TRUE, FALSE, FALSE)))
  data$offset <- offsets$formula * data$o1 + offsets$argument * data$o2
  outcome <- combination_response(record, data, weighting)
  data <- outcome$data
  if (stats::runif(1) < 0.2) data$x1[sample(nrow(data), 2)] <- NA
  fixed <- c(if (stats::runif(1) < 0.1) "0", columns, terms$fixed$code)
  right <- c(fixed, terms$groups$code, terms$smooths$code, if (offsets$formula) "offset(o1)")
  arguments <- c(lapply(combination_arguments(columns), pick), list(
    formula = stats::reformulate(right, outcome$code, env = globalenv()), family = outcome$family,
    data = data, weights = if (weighting != "none") quote(w), chains = sample(5, 1),
    offset = if (offsets$argument) quote(o2),
    precision_weights = if (weighting != "none") weighting == "precisions"
  ))
  if (length(record$auxiliary) == 0) arguments$prior_aux <- NULL
  if (length(c(terms$groups, terms$smooths)) == 0) arguments$prior_groups <- NULL
  list(
    arguments = Filter(Negate(is.null), arguments), record = record, terms = terms,
    fixed = stats::reformulate(fixed), weighting = weighting, zero = outcome$zero
  )
}

combination_predictors <- function(rows, columns, weighting) {
  x <- matrix(stats::rnorm(rows * length(columns)), rows, dimnames = list(NULL, columns))
  eta <- drop(x %*% c(0.5, -0.3, numeric(100))[seq_along(columns)])
  x <- t((t(x) + stats::runif(length(columns), -2, 2)) * exp(stats::rnorm(length(columns), 0, 0.7)))
  levels <- function(count) factor(sample(rep_len(seq_len(count), rows)))
  data <- data.frame(x,
    z = stats::rnorm(rows), u = stats::runif(rows), v = stats::runif(rows), f = levels(3),
    g = levels(sample(2:(rows / 4), 1)), h = levels(sample(2:5, 1)),
    o1 = stats::runif(rows, -0.3, 0.3), o2 = sample(c(0, 0.4), rows, TRUE)
  )
  data$w <- switch(weighting,
    none = 1, counts = sample(3, rows, TRUE), zeros = sample(0:4, rows, TRUE),
    stats::runif(rows, 0.3, 3)
  )
  data$eta <- eta + stats::rnorm(rows, 0, pick(c(0, 0.6)))[data$g] + sin(5 * data$u) / 3
  data
}

# The `data` with `y`, its `trials` and the limits of any censoring, and the response's `code`.
combination_response <- function(record, data, weighting) {
  rows <- nrow(data)
  own <- some_auxiliary(record)
  draw <- function() draw_outcomes(record, data$eta + data$offset, own)
  data$y <- draw()
  data$trials <- 1
  outcome <- list(code = quote(y), family = example_family(record))
  if (record$has_trials && stats::runif(1) < 0.5) {
    data$trials <- sample(3, rows, TRUE)
    data$y <- data$y + draw() * (data$trials > 1) + draw() * (data$trials > 2)
    outcome$code <- quote(cbind(y, trials - y))
  } else if (record$has_cutpoints) {
    data$rank <- ordered(data$y, 1:4)
    outcome$code <- quote(rank)
  } else if ("zero" %in% names(record$parameters)) {
    data$y[1:2] <- 0:1
    outcome$zero <- pick(combination_zeros)
    settings <- list(zero = stats::reformulate(c(outcome$zero$fixed, outcome$zero$code)))
    outcome$family <- eval(record$code(record$link, settings), asNamespace("stats"))
  } else if (record$takes_censoring && stats::runif(1) < 0.7) {
    both_sides <- stats::runif(1) < 0.5
    kind <- sample(if (both_sides) 4 else 2, rows, TRUE, if (!both_sides) pick(list(1:2, c(1, 6))))
    kind[1:4] <- 1
    data$from <- replace(data$y, kind == 3, NA)
    data$to <- replace(data$y * ifelse(kind == 4, 1.5, 1), kind == 2, NA)
    data$seen <- kind == 1
    outcome$code <- quote(survival::Surv(y, seen))
    if (both_sides) outcome$code <- quote(survival::Surv(from, to, type = "interval2"))
  }
  c(outcome, list(data = data))
}

describe_combination <- function(case) {
  arguments <- case$arguments
  formula <- sub("x1 .* (x[0-9]+)", "x1 ... \\1", deparse1(arguments$formula))
  shown <- setdiff(names(arguments), c("formula", "family", "data", "chains", "weights"))
  paste(
    family_key(case$record), formula, paste(nrow(arguments$data), "rows"),
    arguments[["prior"]]$name, paste("weights:", case$weighting), toString(shown),
    sep = "; "
  )
}

# What may be refused: the words of each error, and when it is due.
combination_refusals <- list(
  "flat prior|is flat" = function(given, case) identical(given[["prior"]]$name, "flat"),
  "fits the response .* exactly" = function(given, case) {
    terms <- c(case$terms$groups$blocks, case$terms$smooths)
    most <- ncol(stats::model.matrix(case$fixed, given$data)) + 40 * length(terms)
    case$weighting %in% c("counts", "zeros", "fractions") && most >= sum(given$data$w > 0) - 2
  },
  "only bounds are 0" = function(given, case) {
    identical(given[["prior"]]$name, "horseshoe") && any(c(given$lower, given$upper) != 0)
  },
  "`subsample" = function(given, case) {
    plain <- case$record$subsamples && length(c(case$terms$groups, case$terms$smooths)) == 0 &&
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
  given <- c(case$arguments, iter = 24, warmup = 60, seed = seed, keep = TRUE)
  hushed <- function(code) suppressMessages(quietly(code))
  # Each choice has been made before the first step, so a refusal must come from the plan.
  planned <- tryCatch(hushed(plan_combination(given)), pdmpsplit_error = identity)
  if (inherits(planned, "error")) {
    due <- Filter(function(is_due) is_due(case$arguments, case), combination_refusals)
    if (!any(vapply(names(due), grepl, NA, conditionMessage(planned)))) stop(planned)
    return("refused")
  }
  fit <- unserialize(serialize(hushed(do.call(pdmp_glm, given)), NULL))
  model <- combination_model(case, fit$target)
  hushed({
    check_combination_density(fit, model)
    check_combination_predictions(fit, model)
    check_combination_continues(fit)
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
  target <- fit$target
  points <- withr::with_seed(1, replicate(3, ordinary_point(target$names, model)))
  right <- apply(points, 2, model$log_density)
  found <- log_density(target, t(points))
  require_close(diff(found), diff(right), "density", size = 1 + max(abs(right)))
  require_close(as.double(target$constraints$rate), model$atom_rates, "weights of atoms")
  draws <- t(as.matrix(fit))
  require_close(clamp(draws, model$lower, model$upper), draws, "bounds")

  point <- points[, 1]
  check_slope(model$log_density, grad_log_density(target, point), point, points[, 2] - point)
  # The chains have their own coordinates, and their own routes to the density.
  engine <- open_engine(target)
  positions <- apply(points, 2, function(point) sampler_coordinates(target, point)$position)
  position <- positions[, 1]
  require_close(drop(constrain_at(engine, position)), point, "variables", 1e-6)
  gradient <- gradient_at(engine, position, NULL)
  check_slope(\(x) potential_at(engine, x), gradient, position, positions[, 2] - position)
  if (fit$sampler$adjust) {
    require_close(fit$state$potential, potential_at(engine, fit$state$position), "chains' density")
  }
}

# Within the bounds, and of a size at which nothing overflows.
ordinary_point <- function(names, model) {
  point <- stats::setNames(stats::rnorm(length(names), 0, 0.05), names)
  point <- ifelse(point < model$lower | point > model$upper, -point, point)
  variances <- grepl("^(zero_)?Sigma.(.*:(.*),\\3.|[st].*)$", names)
  positive <- variances | grepl("^(sigma|shape|recip|df|phi|global_|slab_|local_)", names)
  point[positive] <- stats::runif(sum(positive), 0.5, 1)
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
  by_draw <- function(quantity) t(apply(draws, 1, quantity))
  some <- c(7, 3, nrow(model$data))
  new <- model$data[some, ]
  eta <- by_draw(model$predictor)
  require_close(rstantools::posterior_linpred(fit, newdata = new), eta[, some], "new predictor")
  require_close(predict(fit), colMeans(eta), "fitted predictor")
  means <- by_draw(model$mean)[, some]
  found <- rstantools::posterior_epred(fit, newdata = new)
  if (length(dim(found)) == 3) found <- apply(found, 1:2, function(chances) sum(chances * 1:4))
  sane <- abs(eta[, some]) < 30 & means < 1e100
  require_close(found[sane], means[sane], "mean")
  outcomes <- rstantools::posterior_predict(fit, newdata = new, seed = 1)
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

check_combination_continues <- function(fit) {
  whole <- as.array(pdmp_continue(fit, 9))
  require_close(whole[1:24, , ], as.array(fit)[, , ], "draws before continuing", 1e-300)
  parts <- as.array(pdmp_continue(pdmp_continue(fit, 4), 5, cores = 2))
  require_close(parts, whole, "draws after continuing", 1e-300)
}

# The `outcome` of a combination, or a `problem` that describes it and its first error or warning.
try_combination <- function(seed) {
  fail <- function(condition) {
    case <- describe_combination(withr::with_seed(seed, random_combination()))
    list(problem = paste0("Seed ", seed, ": ", conditionMessage(condition), "\n  ", case))
  }
  tryCatch(list(outcome = check_combination(seed)), error = fail, warning = fail)
}
