# Every family from R's own distributions: its `mean(eta, own)`, `log_lik(y, eta, own)` and
# `random(eta, own)`, for one trial. `own` is a named list of its parameters. A new family needs an
# entry.

binomial_reference <- function(link) {
  chance <- function(eta, success) log_chance(list(link = link), eta, success)
  list(
    mean = function(eta, own) exp(chance(eta, TRUE)),
    log_lik = function(y, eta, own) y * chance(eta, TRUE) + (1 - y) * chance(eta, FALSE),
    random = function(eta, own) stats::rbinom(length(eta), 1, exp(chance(eta, TRUE)))
  )
}

# `parameters` gives the arguments of R's functions, such as dnorm() and rnorm() for "norm".
law_reference <- function(law, mean, parameters) {
  call_r <- function(prefix, eta, own, ...) {
    do.call(paste0(prefix, law), c(list(...), parameters(eta, own)), envir = asNamespace("stats"))
  }
  list(
    mean = mean, call_r = call_r,
    log_lik = function(y, eta, own) call_r("d", eta, own, y, log = TRUE),
    random = function(eta, own) call_r("r", eta, own, length(eta))
  )
}

student_reference <- function(df) {
  list(
    mean = function(eta, own) eta,
    log_lik = \(y, eta, own) stats::dt((y - eta) / own$sigma, df(own), log = TRUE) - log(own$sigma),
    random = function(eta, own) eta + own$sigma * stats::rt(length(eta), df(own))
  )
}

# Of the interval from `lower` to `upper`, through whichever tail keeps its digits.
log_between <- function(log_tail, lower, upper) {
  above <- log_tail(lower, TRUE) > log(0.5)
  larger <- ifelse(above, log_tail(lower, FALSE), log_tail(upper, TRUE))
  smaller <- ifelse(above, log_tail(upper, FALSE), log_tail(lower, TRUE))
  ifelse(larger == -Inf, -Inf, larger + log(-expm1(smaller - larger)))
}

# Of four categories.
ordinal_reference <- function(link) {
  log_tail <- function(x, below) log_chance(list(link = link), x, below)
  cutpoints <- c("1|2", "2|3", "3|4")
  list(
    vector = function(count) {
      stats::setNames(lapply(c(-1.2, -0.2, 0.6), `+`, stats::runif(count, 0, 0.5)), cutpoints)
    },
    mean = function(eta, own) {
      1 + Reduce(`+`, lapply(own[cutpoints], function(cut) exp(log_tail(cut - eta, FALSE))))
    },
    log_lik = function(y, eta, own) {
      cuts <- do.call(cbind, lapply(c(-Inf, own[cutpoints], Inf), rep_len, length(eta)))
      log_between(log_tail, cuts[cbind(seq_along(eta), y)] - eta,
        upper = cuts[cbind(seq_along(eta), y + 1)] - eta
      )
    },
    random = function(eta, own) {
      latent <- eta + stats::make.link(link)$linkfun(stats::runif(length(eta)))
      1 + Reduce(`+`, lapply(own[cutpoints], `<`, latent))
    }
  )
}

zero_reference <- function(counts, is_hurdle) {
  log_zero <- function(own, zero) stats::plogis(own[["zero_(Intercept)"]], 0, 1, zero, TRUE)
  log_kept <- function(eta, own) {
    if (is_hurdle) counts$call_r("p", eta, own, 0, lower.tail = FALSE, log.p = TRUE) else 0 * eta
  }
  list(
    vector = function(count) list("zero_(Intercept)" = stats::runif(count, -1.5, 0)),
    mean = function(eta, own) exp(eta + log_zero(own, FALSE) - log_kept(eta, own)),
    log_lik = function(y, eta, own) {
      counted <- log_zero(own, FALSE) + counts$log_lik(y, eta, own) - log_kept(eta, own)
      zero <- log(exp(log_zero(own, TRUE)) + if (is_hurdle) 0 * eta else exp(counted))
      ifelse(y + 0 * eta == 0, zero, counted)
    },
    random = function(eta, own) {
      tail <- stats::runif(length(eta)) * exp(log_kept(eta, own))
      counts$call_r("q", eta, own, tail, lower.tail = FALSE) *
        (stats::runif(length(eta)) > exp(log_zero(own, TRUE)))
    }
  )
}

family_references <- local({
  log_link <- function(eta, own) exp(eta)
  poisson <- law_reference("pois", log_link, \(eta, own) list(lambda = exp(eta)))
  overdispersed <- law_reference("nbinom", log_link, function(eta, own) {
    list(mu = exp(eta), size = own$reciprocal_dispersion)
  })
  weibull <- law_reference("weibull", \(eta, own) exp(eta + lgamma(1 + own$sigma)), \(eta, own) {
    list(1 / own$sigma, exp(eta))
  })
  # dweibull() underflows far in the tails.
  weibull$log_lik <- function(y, eta, own) {
    score <- (log(y) - eta) / own$sigma
    stats::dexp(exp(score), log = TRUE) + score - log(own$sigma * y)
  }
  list(
    "binomial logit" = binomial_reference("logit"),
    "binomial probit" = binomial_reference("probit"),
    "binomial cloglog" = binomial_reference("cloglog"),
    "binomial cauchit" = binomial_reference("cauchit"),
    "gaussian identity" = law_reference("norm", \(eta, own) eta, \(eta, own) list(eta, own$sigma)),
    "poisson log" = poisson,
    "neg_binomial_2 log" = overdispersed,
    "Gamma log" = law_reference("gamma", log_link, function(eta, own) {
      list(shape = own$shape, rate = own$shape / exp(eta))
    }),
    "ordinal logit" = ordinal_reference("logit"),
    "ordinal probit" = ordinal_reference("probit"),
    "ordinal cloglog" = ordinal_reference("cloglog"),
    "student identity" = student_reference(function(own) own$df),
    "student_given_df identity" = student_reference(function(own) 7),
    "beta logit" = law_reference("beta", \(eta, own) stats::plogis(eta), function(eta, own) {
      list(own$phi * stats::plogis(eta), own$phi * stats::plogis(-eta))
    }),
    "weibull log" = weibull,
    "lognormal log" = law_reference(
      "lnorm", \(eta, own) exp(eta + own$sigma^2 / 2), \(eta, own) list(eta, own$sigma)
    ),
    "zero_inflated_poisson log" = zero_reference(poisson, FALSE),
    "zero_inflated_neg_binomial_2 log" = zero_reference(overdispersed, FALSE),
    "hurdle_poisson log" = zero_reference(poisson, TRUE),
    "hurdle_neg_binomial_2 log" = zero_reference(overdispersed, TRUE)
  )
})

reference_of <- function(model) {
  key <- paste(model$family, model$link)
  family_references[[key]] %||% stop("helper-families.R has no entry for ", key, ".")
}

# The family that a reference describes.
example_family <- function(record) {
  settings <- if (record$family == "student_given_df") list(df = 7)
  eval(record$code(record$link, settings), asNamespace("stats"))
}

for_each_family <- function(check, records = pdmpsplit:::families) {
  for (key in names(records)) check(records[[key]], key)
}

# Values at which outcomes neither overflow nor round to a limit.
some_auxiliary <- function(record, count = 1) {
  ranges <- list(sigma = c(0.4, 0.9), df = c(6, 12), phi = c(6, 30))
  positive <- lapply(stats::setNames(nm = names(record$auxiliary)), function(name) {
    range <- ranges[[name]] %||% c(0.7, 3)
    stats::runif(count, range[1], range[2])
  })
  others <- reference_of(record)[["vector"]]
  c(positive, if (!is.null(others)) others(count))
}

draw_outcomes <- function(record, eta, own = some_auxiliary(record)) {
  reference_of(record)$random(eta, own)
}

# The log prior of a family's own parameters. It is the default one, but for cutpoints, which are
# normal with `sd` around `shift`.
own_log_prior <- function(own, y, shift, sd) {
  one <- function(value, name) {
    switch(sub("^[0-9].*", "cutpoint", name),
      cutpoint = stats::dnorm(value, shift, sd, log = TRUE),
      `zero_(Intercept)` = stats::dnorm(value, 0, 2.5, log = TRUE),
      df = stats::dgamma(value, 2, 0.1, log = TRUE),
      phi = stats::dcauchy(value, 0, 100, log = TRUE),
      sigma = -value / if (is.null(y)) 1 else stats::sd(y),
      -value
    )
  }
  sum(unlist(Map(one, own, names(own))))
}

# What the header of a family gives for one row, at the draws `eta` and `auxiliary`.
from_header <- function(record, quantity, eta, auxiliary = list(), y = 0.5, weight = 1,
                        censoring = NULL) {
  draws <- do.call(cbind, c(list(eta), auxiliary))
  row <- list(response = as.double(y), censoring = censoring)
  # The intercept of the zeros comes last.
  places <- unique(c(1L, if (!is.null(record$parameters$zero)) ncol(draws)))
  predictors <- lapply(places, function(at) list(design = 1, coefficients = at, effects = list()))
  drop(source_draws(new_source(array(draws, c(nrow(draws), 1, ncol(draws))), 1,
    model = "regression", kernel = record$kernel, quantity = quantity,
    response = record$columns(row, example_family(record)$settings), weights = weight, copies = 1,
    predictors = predictors, auxiliary = seq_len(ncol(draws))[-places],
    seed = new_streams(1)
  )))
}
