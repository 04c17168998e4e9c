# What test-package-combinations.R leaves to chance: each way to give a family's parameters a
# formula, under each plan and on every back end, beside helper-combination-density.R.

skip_if_not_installed("survival")

# A combination with default priors, for which `is_wanted(case)` holds.
plain_combination <- function(record, groups, ..., is_wanted = function(case) TRUE) {
  terms <- if (groups) list(groups = pick(combination_terms$groups[-(1:2)])) else list()
  has_groups <- function(own) !is.null(own[["blocks"]])
  formulas <- Filter(\(own) !any(grepl("^s[(]", own$code)), combination_formulas[-1])
  repeat {
    case <- random_combination(record, ...,
      terms = terms, width = 3, choices = function(columns) list(),
      formulas = Filter(function(own) has_groups(own) == groups, formulas)
    )
    if (nrow(case$arguments$data) > 24 && is_wanted(case)) return(case)
  }
}

expect_densities <- function(record, ...) {
  for (groups in c(FALSE, TRUE)) {
    case <- plain_combination(record, groups, ...)
    given <- combination_call(case)
    targets <- list(quietly(do.call(target_glm, given[names(given) != "chains"])))
    model <- combination_model(case, targets[[1]])
    # With atoms, the data are stored by columns.
    rates <- ifelse(grepl("^(k2_)?x", targets[[1]]$names), 1, Inf)
    if (!groups) targets[[2]] <- target_sticky(targets[[1]], rates)
    for_each_backend(function(backend) {
      found <- lapply(targets, \(target) try(check_target_density(target, model), silent = TRUE))
      errors <- unlist(Filter(is.character, found))
      testthat::expect_null(errors, label = paste(backend, describe_combination(case), errors[1]))
    })
  }
}

test_that("each subset of each family's positive parameters can have formulas", {
  withr::local_seed(1)
  for_each_family(function(record, key) {
    names <- names(record$auxiliary)
    subsets <- lapply(seq_along(names), utils::combn, x = names, simplify = FALSE)
    for (modelled in do.call(c, subsets)) expect_densities(record, modelled = modelled)
  })
})

test_that("known sds, trials and hurdles have the right density with constants too", {
  withr::local_seed(2)
  keys <- c("gaussian_known_sd identity", "beta_binomial logit", "hurdle_Gamma log")
  for (key in c(keys, "hurdle_lognormal log")) expect_densities(families[[key]], modelled = NULL)
})

test_that("labels and counts of 2 to 12 categories have the right density, with own formulas too", {
  withr::local_seed(3)
  for (count in c(2:5, 8, 9, 12)) {
    for (response in c("label", "counts")) {
      expect_densities(families[["categorical logit"]], categories = count, is_wanted = \(case) {
        has_own <- length(case$others) > 0
        case$arguments$formula[[2]] == response && has_own == (count > 2 && response == "counts")
      })
    }
  }
})

test_that("delayed entry has the right density, with strata, weights, offsets and sigma ~ z", {
  withr::local_seed(4)
  is_late <- function(case) {
    data <- case$arguments$data
    any(data$entry > 0) && any(data$w != 1) && any(data$offset != 0)
  }
  for (key in c("weibull log", "lognormal log")) {
    expect_densities(families[[key]], modelled = NULL, is_wanted = is_late)
    expect_densities(families[[key]], modelled = "sigma", is_wanted = is_late)
  }
  for (strata in 1:3) {
    has_strata <- function(case) max(case$arguments$data$stratum) == strata
    expect_densities(families[["cox log"]], is_wanted = \(case) has_strata(case) && is_late(case))
    expect_densities(families[["cox log"]], is_wanted = function(case) {
      has_strata(case) && all(case$arguments$data$entry == 0)
    })
  }
})

# dnbinom() loses digits at such sizes.
large_size_log_lik <- function(y, eta, own) {
  size <- own$reciprocal_dispersion
  rising <- Reduce(`+`, lapply(seq_len(max(y)), function(k) (k <= y) * log1p((k - 1) / size)))
  rising + y * eta - (size + y) * log1p(exp(eta) / size) - lfactorial(y)
}

test_that("sizes, shapes, precisions and degrees of freedom of 1e8 keep their digits", {
  withr::local_seed(5)
  parameters <- c(
    "neg_binomial_2 log" = "reciprocal_dispersion", "student identity" = "df",
    "beta_binomial logit" = "phi", "beta logit" = "phi", "Gamma log" = "shape"
  )
  for_each_family(records = families[names(parameters)], function(record, key) {
    name <- parameters[[key]]
    data <- data.frame(x = stats::rnorm(67), z = stats::rnorm(67))
    own_at <- \(point) stats::setNames(list(1, exp(point[3] + point[4] * data$z)), c("sigma", name))
    point <- c(0.5, 0.3, log(1e8), 0.2)
    y <- draw_outcomes(record, 0.5 + 0.3 * data$x, own_at(point))
    data$y <- as_response(record, y)
    normal <- stats::setNames(rep(list(prior_normal(0, 10)), 2), c("mu", name))
    formulas <- list(y ~ x, stats::reformulate("z", name))
    target <- target_glm(formulas, example_family(record), data,
      prior = normal, prior_intercept = normal
    )
    log_lik <- reference_of(record)$log_lik
    if (name == "reciprocal_dispersion") log_lik <- large_size_log_lik
    reference <- function(point) {
      centred <- point + c(point[2] * mean(data$x), 0, point[4] * mean(data$z), 0)
      sum(log_lik(y, point[1] + point[2] * data$x, own_at(point))) - sum(centred^2) / 200
    }
    at <- which(target$names != "sigma")
    whole <- function(point) replace(rep(1, target$dim), at, point)
    other <- point + c(1e-5, 0, -1, 0.1)
    steps <- diag(c(1e-6, 1e-6, 1e-3, 1e-3))
    slopes <- apply(steps, 1, \(h) (reference(point + h) - reference(point - h)) / (2 * sum(h)))
    # These two densities are differences of terms as large as lgamma(1e8), which are rounded.
    is_sharp <- identical(record$noise, "precision")
    tolerance <- if (is_sharp) 67 * lgamma(1e8) * .Machine$double.eps else 1e-9
    for_each_backend(function(backend) {
      change <- diff(log_density(target, rbind(whole(point), whole(other))))
      expect_lt(abs(change - reference(other) + reference(point)), tolerance, label = key)
      gradient <- grad_log_density(target, whole(point))[at]
      expect_lt(max(abs(gradient - slopes) / (1 + abs(slopes))), 1e-5, label = key)
      # A precision of 1e8 needs more digits of the mean than single precision has.
      if (is_sharp) return()
      engine <- open_engine(target)
      position <- sampler_coordinates(target, whole(point))$position
      exact <- gradient_at(engine, position, NULL)
      rough <- .Call(C_rough_gradient, engine$handle, position) %||% exact
      expect_lt(max(abs(rough - exact) / (1 + abs(exact))), 1e-4, label = key)
    })
    if (is_sharp) {
      levels <- draws_of(expect_silent(pdmp_sample(target, iter = 1000, seed = 1)), 3)
      expect_lt(abs(mean(levels) - log(1e8)) / stats::sd(levels), most_errors, label = key)
    }
  })
})
