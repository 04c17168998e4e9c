# Every family from R's own distributions: its `mean(eta, own)`, `log_lik(y, eta, own)` and
# `random(eta, own)`, for one trial or else as a share of its `trials`. `own` is a named list of its
# parameters. A new family needs an entry.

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

hurdle_reference <- function(amounts) {
  log_zero <- function(own, zero) stats::plogis(own[["zero_(Intercept)"]], 0, 1, zero, TRUE)
  list(
    vector = zero_reference(amounts, TRUE)$vector,
    mean = function(eta, own) exp(log_zero(own, FALSE)) * amounts$mean(eta, own),
    log_lik = function(y, eta, own) {
      positive <- log_zero(own, FALSE) + amounts$log_lik(y, eta, own)
      ifelse(y + 0 * eta == 0, log_zero(own, TRUE), positive)
    },
    random = function(eta, own) {
      amounts$random(eta, own) * (stats::runif(length(eta)) > exp(log_zero(own, TRUE)))
    }
  )
}

# By products, which keep their digits at any `phi`.
beta_binomial_log_lik <- function(successes, trials, eta, phi) {
  log_rising <- function(from, count) {
    Reduce(`+`, lapply(seq_len(max(count)), \(k) (k <= count) * log(from + (k - 1))), 0)
  }
  lchoose(trials, successes) + log_rising(phi * stats::plogis(eta), successes) +
    log_rising(phi * stats::plogis(-eta), trials - successes) - log_rising(phi, trials)
}

beta_binomial_reference <- function(trials) {
  list(
    trials = trials, mean = function(eta, own) stats::plogis(eta),
    log_lik = \(y, eta, own) beta_binomial_log_lik(round(y * trials), trials, eta, own$phi),
    random = function(eta, own) {
      shapes <- lapply(list(eta, -eta), function(eta) own$phi * stats::plogis(eta))
      stats::rbinom(length(eta), trials, stats::rbeta(length(eta), shapes[[1]], shapes[[2]])) /
        trials
    }
  )
}

# Of the two categories 1 and 2. test-family-categorical.R has more.
categorical_reference <- function() {
  logit <- binomial_reference("logit")
  list(
    prefix = "2_", mean = function(eta, own) 1 + logit$mean(eta, own),
    log_lik = function(y, eta, own) logit$log_lik(y - 1, eta, own),
    random = function(eta, own) 1 + logit$random(eta, own)
  )
}

# The baseline hazard is constant from each of the `starts` to the next.
hazard_reference <- function(starts) {
  ends <- c(starts[-1], Inf)
  rates <- function(eta, own) lapply(own[grep("^log_hazard", names(own))], \(h) exp(h + eta))
  add_up <- function(part, eta, own) Reduce(`+`, Map(part, rates(eta, own), starts, ends))
  log_survival <- function(time, eta, own) {
    -add_up(\(rate, from, to) rate * pmax(pmin(time, to) - from, 0), eta, own)
  }
  # When the log survival falls to `level`.
  time_at <- function(level, eta, own) {
    starts[1] + add_up(function(rate, from, to) {
      pmin(pmax(log_survival(from, eta, own) - level, 0) / rate, to - from)
    }, eta, own)
  }
  list(
    starts = starts, log_survival = log_survival, time_at = time_at,
    vector = function(count) {
      values <- lapply(sin(seq_along(starts)), \(h) h / 2 - stats::runif(count, 0, 0.5))
      stats::setNames(values, paste0("log_hazard[", seq_along(starts), "]"))
    },
    mean = function(eta, own) {
      starts[1] + add_up(function(rate, from, to) {
        exp(log_survival(from, eta, own)) * -expm1(-rate * (to - from)) / rate
      }, eta, own)
    },
    log_lik = function(y, eta, own) {
      at_y <- function(rate, from, to) rate * ((y > from | from == starts[1]) & y <= to)
      log(add_up(at_y, eta, own)) + log_survival(y, eta, own)
    },
    random = function(eta, own) time_at(-stats::rexp(length(eta)), eta, own)
  )
}

example_known_sd <- 0.7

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
  gamma <- law_reference("gamma", log_link, function(eta, own) {
    list(shape = own$shape, rate = own$shape / exp(eta))
  })
  lognormal <- law_reference(
    "lnorm", \(eta, own) exp(eta + own$sigma^2 / 2), \(eta, own) list(eta, own$sigma)
  )
  list(
    "binomial logit" = binomial_reference("logit"),
    "binomial probit" = binomial_reference("probit"),
    "binomial cloglog" = binomial_reference("cloglog"),
    "binomial cauchit" = binomial_reference("cauchit"),
    "gaussian identity" = law_reference("norm", \(eta, own) eta, \(eta, own) list(eta, own$sigma)),
    "poisson log" = poisson,
    "neg_binomial_2 log" = overdispersed,
    "Gamma log" = gamma,
    "ordinal logit" = ordinal_reference("logit"),
    "ordinal probit" = ordinal_reference("probit"),
    "ordinal cloglog" = ordinal_reference("cloglog"),
    "student identity" = student_reference(function(own) own$df),
    "student_given_df identity" = student_reference(function(own) 7),
    "beta logit" = law_reference("beta", \(eta, own) stats::plogis(eta), function(eta, own) {
      list(own$phi * stats::plogis(eta), own$phi * stats::plogis(-eta))
    }),
    "weibull log" = weibull,
    "lognormal log" = lognormal,
    "zero_inflated_poisson log" = zero_reference(poisson, FALSE),
    "zero_inflated_neg_binomial_2 log" = zero_reference(overdispersed, FALSE),
    "hurdle_poisson log" = zero_reference(poisson, TRUE),
    "hurdle_neg_binomial_2 log" = zero_reference(overdispersed, TRUE),
    "hurdle_Gamma log" = hurdle_reference(gamma),
    "hurdle_lognormal log" = hurdle_reference(lognormal),
    "beta_binomial logit" = beta_binomial_reference(4),
    "categorical logit" = categorical_reference(),
    "cox log" = hazard_reference(c(0, 0.4, 1)),
    "gaussian_known_sd identity" = law_reference("norm", \(eta, own) eta, function(eta, own) {
      list(eta, own[["known_sd"]] %||% example_known_sd)
    })
  )
})

reference_of <- function(model) {
  key <- paste(model$family, model$link)
  family_references[[key]] %||% stop("helper-families.R has no entry for ", key, ".")
}

# The family that a reference describes.
example_family <- function(record) {
  settings <- switch(record$family,
    student_given_df = list(df = 7), cox = list(breaks = reference_of(record)$starts[-1])
  )
  eval(record$code(record$link, settings), asNamespace("stats"))
}

# Runs a `call` such as target_glm(y ~ x) with that family, and with any `known_sd` that picks it.
with_example <- function(record, call) {
  call <- substitute(call)
  call$family <- example_family(record)
  call$known_sd <- if (record$has_known_sd) example_known_sd
  eval(call, parent.frame())
}

# Outcomes as a formula's response.
as_response <- function(record, y) {
  trials <- reference_of(record)[["trials"]]
  if (is.null(trials)) y else round(trials * cbind(y, 1 - y, deparse.level = 0))
}

# The names of variables as the references have them: with no category, and intervals by number.
plain_names <- function(names) {
  at <- grep("^log_hazard", names)
  replace(sub("^2_", "", names), at, paste0("log_hazard[", seq_along(at), "]"))
}

plain_draws <- function(fit) {
  draws <- as.data.frame(as.matrix(fit))
  stats::setNames(draws, plain_names(names(draws)))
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

# The log prior of a family's own parameters. It is the default one, but for cutpoints and log
# hazards, which are normal with `sd` around 0 where the predictor is `shift`.
own_log_prior <- function(own, y, shift, sd) {
  one <- function(value, name) {
    switch(sub("^[0-9].*", "cutpoint", sub("[[].*", "", name)),
      cutpoint = stats::dnorm(value, shift, sd, log = TRUE),
      log_hazard = stats::dnorm(value, -shift, sd, log = TRUE),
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
from_header <- function(record, quantity, eta, auxiliary = list(), y = 0.5,
                        weight = reference_of(record)[["trials"]] %||% 1, censoring = NULL) {
  draws <- do.call(cbind, c(list(eta), auxiliary))
  row <- list(
    response = as.double(y), censoring = censoring, trials = weight, known_sd = example_known_sd
  )
  starts <- reference_of(record)[["starts"]]
  model <- list(settings = example_family(record)$settings, categories = 1:2, baseline = list(
    start = starts, stratum = 1 + 0 * starts, last_times = Inf,
    constants = c(starts, diff(starts), Inf)
  ))
  # The intercept of the zeros comes last.
  places <- unique(c(1L, if (!is.null(record$parameters$zero)) ncol(draws)))
  predictors <- lapply(places, function(at) list(design = 1, coefficients = at, effects = list()))
  drop(source_draws(new_source(array(draws, c(nrow(draws), 1, ncol(draws))), 1,
    model = "regression", kernel = record$kernel, quantity = quantity,
    response = record$columns(row, model), weights = weight, copies = 1, vector = model$baseline,
    predictors = predictors, auxiliary = seq_len(ncol(draws))[-places],
    seed = new_streams(1)
  )))
}
