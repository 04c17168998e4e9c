# The runs that tools/same-draws.R compares. They use exported functions only, so that any release
# can run them. Warm-ups are long enough to pass through every window.

draw <- function(target, sampler = zigzag(), chains = 3, warmup = 200, ...) {
  fit <- pdmp_sample(target, sampler, iter = 150, warmup = warmup, chains = chains, ...)
  pdmp_continue(fit, 60)
}

# A case for each row of the grid of named lists.
grid <- function(.stem, .run, ...) {
  choices <- list(...)
  rows <- expand.grid(lapply(choices, names), stringsAsFactors = FALSE)
  cases <- lapply(seq_len(nrow(rows)), function(row) {
    chosen <- Map(`[[`, choices, rows[row, ])
    function() do.call(.run, chosen)
  })
  stats::setNames(cases, do.call(paste, c(.stem, rows)))
}

backends <- as.list(stats::setNames(nm = pdmp_backends()))
on_backend <- function(run) {
  function(backend, ...) {
    before <- options(pdmpsplit.backend = backend)
    on.exit(options(before))
    run(...)
  }
}

families <- list(
  gaussian = gaussian(), logit = binomial(), probit = binomial("probit"),
  cloglog = binomial("cloglog"), poisson = poisson(), negative_binomial = negative_binomial(),
  gamma = Gamma("log")
)

rows_for <- function(family, rows = 203) {
  data <- data.frame(x = stats::rnorm(rows, 1), z = stats::rexp(rows), group = gl(3, 1, rows))
  data$w <- sample(0:3, rows, TRUE)
  mean <- family$linkinv(0.4 * data$x - 0.3 * data$z)
  data$y <- switch(family$family,
    gaussian = stats::rnorm(rows, mean),
    binomial = stats::rbinom(rows, 1, mean),
    Gamma = stats::rgamma(rows, 2, 2 / mean),
    stats::rnbinom(rows, 3, mu = mean)
  )
  data
}

regression <- function(family, formula = y ~ x + z + group, rows = 203, ...) {
  target_glm(formula, family, rows_for(family, rows), ...)
}

regressions <- list(
  plain = function(family) draw(regression(family), chains = 4),
  bps = function(family) draw(regression(family), bps()),
  merged = function(family) draw(regression(family, y ~ group), chains = 7, cores = 2),
  weighted = function(family) {
    data <- rows_for(family)
    draw(target_glm(y ~ x + offset(z / 9), family, data, weights = data$w))
  },
  walls = function(family) draw(regression(family, lower = c(x = 0.4, "(Intercept)" = -1))),
  atoms = function(family) draw(regression(family, prior = prior_spike_slab(), upper = c(z = 1)))
)

more_regressions <- list(
  student = function(family) draw(regression(family, prior = prior_student_t(3))),
  flat = function(family) {
    draw(regression(family, prior = prior_flat(), prior_intercept = prior_flat()))
  },
  no_intercept = function(family) draw(regression(family, y ~ 0 + x + z)),
  wide = function(family) draw(regression(family, y ~ poly(x, 9) * poly(z, 4), rows = 20)),
  unit = function(family) draw(regression(family), zigzag(0.03)),
  diagonal = function(family) draw(regression(family), zigzag(metric = "diagonal")),
  unadjusted = function(family) draw(regression(family), zigzag(adjust = FALSE)),
  mala = function(family) draw(regression(family), mala(0.001)),
  constrained = function(family) {
    target <- regression(family)
    normal <- rbind(replace(numeric(target$dim), 2:3, 1))
    draw(target_bounded(target, lower = c(x = 0), constraints = normal))
  },
  given = function(family) {
    target <- regression(family)
    point <- seq(0.1, 0.4, length.out = target$dim)
    sampler <- zigzag(metric = diag(0.01, target$dim) + 0.001)
    list(
      log_density(target, point), grad_log_density(target, point),
      draw(target, sampler, init = point, thin = 2, keep = "x")
    )
  },
  methods = function(family) {
    data <- rows_for(family)
    fit <- pdmp_glm(y ~ x + group, family, data, iter = 200, chains = 2)
    list(
      fit, coef(fit), vcov(fit), fitted(fit), residuals(fit), summary(fit),
      predict(fit, data[1:5, ], type = "response"), rstantools::log_lik(fit),
      rstantools::posterior_predict(fit), rstantools::posterior_epred(fit, newdata = data[1:5, ]),
      loo::loo(fit)$pointwise
    )
  }
)

# Every family, with a response that suits it.
responses <- list(
  gaussian = list(gaussian(), quote(y)), logit = list(binomial(), quote(y > 0)),
  cauchit = list(binomial("cauchit"), quote(y > 0)), poisson = list(poisson(), quote(count)),
  negative_binomial = list(negative_binomial(), quote(count)),
  gamma = list(Gamma("log"), quote(exp(y))), student = list(student_family(), quote(y)),
  student_given = list(student_family(4), quote(y)), beta = list(beta_family(), quote(plogis(y))),
  ordinal = list(ordinal_family(), quote(grade)),
  ordinal_probit = list(ordinal_family("probit"), quote(grade)),
  ordinal_cloglog = list(ordinal_family("cloglog"), quote(grade)),
  weibull = list(weibull_family(), quote(survival::Surv(exp(y), w > 0))),
  lognormal = list(lognormal_family(), quote(survival::Surv(exp(y), w > 0))),
  zero_inflated = list(zero_inflated(poisson(), ~z), quote(count)),
  zero_hurdle = list(hurdle(negative_binomial(), ~ z + group), quote(count))
)

structures <- list(
  fixed = list(quote(x + group + offset(z / 9))),
  groups = list(quote(x + (x | g) + (1 | h))), smooth = list(quote(s(x, k = 5) + z + (1 | g))),
  horseshoe = list(quote(x + z + group), prior = prior_horseshoe()),
  groups_horseshoe = list(quote(x + z + (1 | g)), prior = prior_horseshoe()),
  groups_walls = list(quote(x + z + (1 | g)), lower = c(z = 0)),
  atoms = list(quote(x + z), prior = prior_spike_slab())
)

structured_fit <- function(response, structure, rows = 120) {
  data <- rows_for(gaussian(), rows)
  data[c("g", "h")] <- list(gl(8, 1, rows), sample(gl(5, 1, rows)))
  data$y <- data$y + stats::rnorm(8)[data$g]
  data$count <- stats::rpois(rows, exp(data$y / 2)) * (data$w > 0)
  data$grade <- findInterval(data$y, -1:1)
  formula <- stats::as.formula(call("~", response[[2]], structure[[1]]))
  settings <- list(iter = 100, warmup = 200, chains = 3, seed = 1)
  list(data = data, fit = do.call(pdmp_glm, c(
    list(formula, response[[1]], data), structure[-1], settings
  )))
}

# As code, so that a release that lacks one fails only its own cases.
distributional <- alist(
  sigma = pdmp_glm(list(y ~ x, sigma ~ z)), known_sd = pdmp_glm(y ~ x, known_sd = 1 + z),
  df = pdmp_glm(list(y ~ x, sigma + df ~ z), student_family()),
  size = pdmp_glm(list(w ~ x, shape ~ z), negative_binomial()),
  categorical = pdmp_glm(w ~ x, categorical_family()),
  beta_binomial = pdmp_glm(cbind(w, 3 - w) ~ x, beta_binomial()),
  cox = pdmp_glm(survival::Surv(z, z + exp(y), w > 0) ~ x + survival::strata(group), cox_family()),
  entry = pdmp_glm(survival::Surv(z, z + exp(y), w > 0) ~ x, weibull_family()),
  hurdle_gamma = pdmp_glm(w * z ~ x, hurdle(Gamma("log"), ~x)),
  hurdle_lognormal = pdmp_glm(w * z ~ x, hurdle(lognormal_family(), ~x))
)

distributional_fit <- function(code, change) {
  data <- transform(rows_for(gaussian(), 120), g = gl(8, 15))
  call <- as.call(c(as.list(code), data = quote(data), iter = 100, warmup = 200, seed = 1))
  fit <- eval(call)
  if (!is.null(change)) fit <- update(fit, change)
  list(pdmp_continue(fit, 20), rstantools::posterior_predict(fit, data[1:5, ], seed = 1))
}

# The second depends on the draws, and the third only on the model.
uses <- list(
  draws = function(fit, data) pdmp_continue(fit, 20),
  methods = function(fit, data) {
    new <- transform(data[1:5, ], g = c(1:4, 9))
    list(
      coef(fit), summary(fit), fitted(fit), predict(fit, new, se.fit = TRUE),
      rstantools::posterior_predict(fit, new), rstantools::log_lik(fit, draws = 6),
      rstantools::prior_summary(fit), model.matrix(fit), deparse(formula(fit)), fit$notes,
      generics::tidy(fit, effects = c("fixed", "ran_pars", "auxiliary"))
    )
  },
  density = function(fit, data) {
    names <- fit$target$names
    point <- seq_along(names) / length(names) * ifelse(grepl(":x,[(]", names), 0.1, 1)
    list(log_density(fit$target, point), grad_log_density(fit$target, point))
  }
)

correlated <- function(dim) target_gaussian(seq_len(dim) / 9, cov = diag(seq_len(dim)) + 0.8)
banana <- function(x) -x[1]^2 / 8 - sum((x[-1] - x[1]^2 / 4)^2) / 2
banana_gradient <- function(x) {
  gap <- x[-1] - x[1]^2 / 4
  c(x[1] * (sum(gap) / 2 - 0.25), -gap)
}
compiled <- function() {
  target_compiled("tests/testthat/fixtures/models.c", list(shape = 1:9), model = "log_gamma")
}

targets <- list(
  gaussian = function() correlated(9), independent = function() target_gaussian(numeric(5)),
  line = target_gaussian, particles = function() target_particles(9),
  gradient = function() target_function(banana, banana_gradient, 3),
  differences = function() target_function(banana, dim = 3),
  regression = function() regression(binomial())
)

samplers <- list(
  zigzag = zigzag(), bps = bps(), fixed = zigzag(0.1), dense = zigzag(metric = "dense"),
  diagonal = bps(metric = "diagonal"), unit = zigzag(metric = "unit"),
  given = bps(metric = 0.5, velocity = "gaussian"), unadjusted = zigzag(adjust = FALSE),
  joint = bps(0.05, adjust = FALSE, scheme = "DR_B_DR", velocity = "gaussian"),
  outer = zigzag(0.05, adjust = FALSE, scheme = "BDRDB", refresh_rate = NULL),
  smooth = zigzag(0.1, rates = "smooth", excess_rate = 1), ula = ula(0.002), mala = mala(0.01),
  ubu = ubu(0.02), thinning = zigzag_thinning(2000), hmc = hmc_laplace(0.02, 2, 2)
)

tuned <- samplers[c("zigzag", "bps", "dense", "unadjusted", "fixed")]
subsampled <- list(
  zigzag = zigzag(subsample = TRUE), bps = bps(subsample = TRUE),
  diagonal = zigzag(subsample = TRUE, metric = "diagonal"),
  dense = zigzag(subsample = TRUE, metric = "dense"), fixed = zigzag(0.01, subsample = TRUE)
)
term_sum <- function(bound) target_sum(function(x, j) tanh(j - x), 3, 2, bound, function(x) -x)
sums <- list(
  particles = function() target_particles(9), bounded = function() term_sum(1),
  unbounded = function() term_sum(NULL), each = function() term_sum(c(1, 2)),
  walls = function() regression(binomial(), rows = 3003, lower = c(x = 0.4))
)

deblurring <- function(kernel, size = c(13, 19), ...) {
  target_deblur(matrix(stats::runif(prod(size)), size[1]), kernel / sum(kernel), 0.1, 2, ...)
}
images <- list(
  box = function() deblurring(matrix(1, 5, 5)),
  separable = function() deblurring(outer(1:3, 1:5), edges = "open"),
  sparse = function() deblurring(matrix(1:9 %% 4, 3), tv = "anisotropic", smoothing = 0.01),
  fourier = function() deblurring(matrix(stats::runif(625), 25), c(32, 32)),
  long = function() deblurring(matrix(1, 3, 3), c(131, 127))
)

run_with <- function(target, sampler) draw(target(), sampler)

c(
  grid("glm", on_backend(function(run, family) run(family)),
    run = regressions, family = families, backend = backends
  ),
  grid("glm", function(run, family) run(family), run = more_regressions, family = families),
  grid("structured", function(use, response, structure) {
    made <- structured_fit(response, structure)
    set.seed(1)
    use(made$fit, made$data)
  }, response = responses, structure = structures, use = uses),
  grid("distributional", function(code, change) distributional_fit(code[[1]], change),
    code = lapply(distributional, list), change = list(fixed = NULL, groups = . ~ . + (1 | g))
  ),
  list("structured collapsed" = function() {
    draw(regression(gaussian(), y ~ poly(x, 9) * poly(z, 4), rows = 20, prior = prior_horseshoe()))
  }),
  grid("sampler", run_with, target = targets, sampler = samplers),
  grid("backend", on_backend(run_with),
    target = targets[c("gaussian", "particles")], backend = backends,
    sampler = samplers[c("zigzag", "bps", "ula", "hmc")]
  ),
  grid("other", run_with, sampler = tuned, target = list(
    quartic = target_quartic, cauchy = target_cauchy, compiled = compiled,
    box = function() target_bounded(correlated(4), lower = 0, upper = 2),
    slanted = function() target_bounded(correlated(3), -1, constraints = rbind(c(1, 1, 0))),
    walled_function = function() target_bounded(target_function(banana, dim = 3), lower = 0)
  )),
  grid("atoms", run_with, sampler = tuned[-2], target = list(
    all = function() target_sticky(correlated(4), 1),
    some = function() target_sticky(correlated(4), c(1, 2, Inf, Inf))
  )),
  grid("subsampled", run_with, target = sums, sampler = subsampled),
  grid("subsampled glm", on_backend(function(family, sampler) {
    draw(regression(family, rows = 30003), sampler)
  }), family = families[1:5], sampler = subsampled[1:2], backend = backends),
  grid("image", on_backend(function(target) {
    draw(target(), zigzag(0.01, adjust = FALSE), chains = 1, warmup = 10, keep = 1, cores = 2)
  }), target = images, backend = backends),
  grid("image", run_with, target = images[1], sampler = samplers[c("zigzag", "bps", "ula")]),
  list(
    "image deblur" = function() {
      image <- array(stats::runif(16 * 16 * 3), c(16, 16, 3))
      fit <- pdmp_deblur(image, matrix(1 / 9, 3, 3), 0.1, tv_weight = 5, warmup = 100, iter = 99)
      list(fit, pdmp_continue(fit, 10), pdmp_deblur(image[, , 1], matrix(1 / 9, 3, 3), 0.1))
    },
    "image walls" = function() draw(target_bounded(images$box(), 0, 1), warmup = 20),
    "subsampled atoms" = function() {
      target <- regression(binomial(), rows = 3003, prior = prior_spike_slab())
      draw(target, zigzag(subsample = TRUE))
    },
    "subsampled init" = function() {
      target <- regression(poisson(), rows = 3003)
      draw(target, zigzag(subsample = TRUE), init = function(chain) rep(chain - 1, 5) / 9)
    },
    "no density" = function() draw(term_sum(1), zigzag(adjust = FALSE), init = c(1, 2)),
    "long vector" = function() draw(target_gaussian(numeric(20001)), warmup = 100, keep = 1),
    "long warm-up" = function() draw(correlated(30), warmup = 4000),
    "no warm-up" = function() draw(correlated(3), warmup = 0, init = 1:3, keep = sum),
    "random function" = function() {
      draw(target_function(function(x) stats::rnorm(1, -x^2, 0.01), function(x) -2 * x, 1))
    },
    "checkpoint" = function() {
      file <- tempfile()
      options(calls_left = 600)
      target <- target_function(function(x) -sum(x^4), function(x) {
        if (options(calls_left = getOption("calls_left") - 1)[[1]] == 0) stop("Out of calls.")
        -4 * x^3
      }, 3)
      try(draw(target, checkpoint = file, checkpoint_every = 0), silent = TRUE)
      pdmp_continue(file)
    },
    "workers" = function() draw(regression(poisson()), future = TRUE),
    "theory" = function() {
      wells <- target_function(function(x) x^2 - x^4 / 4, function(x) 2 * x - x^3, 1)
      compared <- lapply(list(target_gaussian(), target_cauchy(), correlated(2)), function(target) {
        as.list(compare_schemes(target, 0.5, 1, "RDBDR", iter = 50, replicates = 2))
      })
      list(
        bias_f2(target_quartic(), 1), bias_tv(target_cauchy(), 0.5), compared,
        bias_expectation(target_gaussian(), abs, 0.5), stationary_law(wells, 0.5)$prob,
        rejection_constant(correlated(2), c(1, -1), c(1, 1)),
        pdmp_simulate(flow = `+`, rate = abs, jump = sqrt, state = 2, step_size = 0.5, iter = 9)
      )
    }
  )
)
