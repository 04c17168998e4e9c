# Short runs through all the C code, for the modes that are too slow for the tests. Each case
# returns numbers. A run fails if the cases miss an entry point or a kind of target.

# Odd sizes leave a tail in every vector and panel.
draw <- function(target, sampler = zigzag(), chains = 3, warmup = 20, ...) {
  fit <- pdmp_sample(target, sampler, iter = 19, warmup = warmup, chains = chains, ...)
  as.array(pdmp_continue(fit, 2))
}

on_each_backend <- function(run) {
  function() {
    on.exit(options(pdmpsplit.backend = NULL))
    lapply(pdmp_backends(), function(backend) {
      options(pdmpsplit.backend = backend)
      run()
    })
  }
}

regression <- function(family, rows = 67, ...) {
  data <- data.frame(x = stats::rnorm(rows), z = stats::rnorm(rows), group = gl(3, 1, rows))
  success <- stats::rbinom(rows, 1, stats::plogis(data$x))
  data$y <- switch(family$family,
    beta = (1 + success) / 3,
    ordinal = ,
    categorical = success + (data$z > 0),
    beta_binomial = cbind(success * seq_len(rows), 2),
    cox = stats::rexp(rows),
    hurdle_Gamma = ,
    hurdle_lognormal = success * stats::rexp(rows),
    Gamma = ,
    weibull = ,
    lognormal = success + 1,
    success
  )
  target_glm(family = family, data = data, ...)
}

# `known_sd` picks its record, and has a case of its own.
records <- Filter(function(record) !record$has_known_sd, unname(pdmpsplit:::families))
every_family <- lapply(records, function(record) {
  settings <- if (!is.null(record$parameters$zero)) list(zero = ~z)
  if (record$family == "student_given_df") settings <- list(df = 3)
  eval(record$code(record$link, settings))
})

# Samples a regression by rows, by columns and with groups, and predicts all that `asked(fit)` does.
under_each_plan <- function(make, asked = function(fit) NULL) {
  plain <- make(y ~ x + offset(z / 9))
  fit <- pdmp_sample(make(y ~ x + (1 | group)), iter = 19, warmup = 20, chains = 3)
  list(
    draw(plain), draw(target_sticky(plain, ifelse(grepl("^(2_)?x$", plain$names), 1, Inf))),
    as.array(fit), pdmpsplit:::posterior_predict.pdmp_glm(fit, draws = 13),
    pdmpsplit:::log_lik.pdmp_glm(fit, draws = 13), asked(fit)
  )
}

new_rows <- data.frame(x = c(1, -1, 0), z = 0, group = c("1", "new", "2"), stratum = c(2, 1, 2))

correlated <- function(dim) target_gaussian(cov = diag(dim) + 0.5)
wells <- target_function(function(x) x^2 - x^4 / 4, function(x) 2 * x - x^3, 1)

deblurring <- function(kernel, size = c(13, 19), ...) {
  target_deblur(matrix(stats::runif(prod(size)), size[1]), kernel / sum(kernel), 0.1, 2, ...)
}

# The tests' generators of programs in the BUGS language.
programs <- new.env(parent = asNamespace("pdmpsplit"))
for (name in c("naive", "programs")) {
  sys.source(sprintf("tests/testthat/helper-bugs-%s.R", name), programs)
}

bugs_model <- function(program) {
  suppressMessages(target_model(programs$as_model(program$lines), program$data))
}

workload <- list(
  samplers = on_each_backend(function() {
    samplers <- list(
      zigzag(), bps(), bps(0.2, adjust = FALSE, scheme = "DR_B_DR", velocity = "gaussian"),
      zigzag(0.2, rates = "smooth", excess_rate = 1), ula(0.1), mala(0.1), ubu(0.1),
      zigzag_thinning(2), hmc_laplace(0.1, 2, 2)
    )
    lapply(samplers, draw, target = correlated(9))
  }),
  one_variable = function() list(draw(target_quartic(), cores = 2), draw(target_cauchy(), bps())),
  r_functions = function() {
    list(draw(wells), draw(target_function(function(x) -sum(x^2), dim = 2), keep = sum))
  },
  hierarchy = function() {
    funnel <- target_function(function(x) -x[1]^2 / 2 - 2 * x[1] - sum(x[-1]^2) / exp(2 * x[1]) / 2,
      dim = 3
    )
    fit <- suppressWarnings(pdmp_sample(funnel, iter = 10, warmup = 250, chains = 2, seed = 1))
    stopifnot(inherits(fit$tuning$coordinates[[1]], "pdmp_learnt_map"))
    # Too many scales for a map.
    pairs <- target_function(
      function(x) -sum(x[1:6]^2 / 4 + 2 * x[1:6] + x[7:12]^2 * exp(-2 * x[1:6])) / 2,
      function(x) c(x[7:12]^2 * exp(-2 * x[1:6]) - 1 - x[1:6] / 4, -x[7:12] * exp(-2 * x[1:6])),
      dim = 12
    )
    coupled <- suppressWarnings(pdmp_sample(pairs, iter = 10, warmup = 250, chains = 2, seed = 1))
    stopifnot(length(coupled$tuning$coordinates[[1]]$children) > 0)
    ridge <- target_gaussian(numeric(9), cov = diag(9) + 50)
    walled <- target_bounded(ridge, lower = -3)
    low <- suppressWarnings(pdmp_sample(walled, zigzag(metric = "low_rank"), 10, 200, seed = 1))
    list(as.array(fit), as.array(low))
  },
  compiled = function() {
    absent <- try(target_compiled(package = "stats", model = "none"), silent = TRUE)
    stopifnot(grepl("has no symbol", absent))
    file <- "tests/testthat/fixtures/models.c"
    draw(target_compiled(file, list(shape = 1:9), model = "log_gamma"), cores = 2)
  },
  # What a Stan model is to C: three functions of the point, each with a handler of its errors.
  stan = function() {
    methods <- list(log_density = \(x) -x^2 / 2, gradient = \(x) -x, constrain = \(x) c(x, x^2))
    methods <- lapply(methods, function(call) list(call = call, handler = identity))
    stan <- c(methods, list(kind = "stan", names = c("x", "square"), unconstrained = "x"))
    draw(replace(wells, names(stan), stan), thin = 2)
  },
  checkpoints = function() {
    file <- tempfile()
    # The gradient fails in a window of warm-up that stores its draws.
    options(calls_left = 300)
    target <- target_function(function(x) -sum(x^4), function(x) {
      if (options(calls_left = getOption("calls_left") - 1)[[1]] == 0) stop("Out of calls.")
      -4 * x^3
    }, 3)
    run <- function(...) draw(target, init = rep(0.5, 3), warmup = 200, ...)
    try(run(checkpoint = file, checkpoint_every = 0), silent = TRUE)
    as.array(pdmp_continue(file))
  },
  families = on_each_backend(function() {
    lapply(every_family, function(family) draw(regression(family, formula = y ~ x + offset(z))))
  }),
  censoring = on_each_backend(function() {
    from <- rep_len(c(1, NA, 2, 3), 27)
    times <- survival::Surv(from, rep_len(c(1, 2, NA, 4), 27), type = "interval2")
    lapply(list(weibull_family(), lognormal_family()), function(family) {
      draw(target_glm(times ~ 1, family))
    })
  }),
  parameter_formulas = on_each_backend(function() {
    Map(function(record, family) {
      # Of two parameters, each has a formula beside a constant other, and then both have.
      subsets <- unique(c(names(record$auxiliary), list(names(record$auxiliary))))
      lapply(Filter(length, subsets), function(names) {
        others <- lapply(names, stats::reformulate, termlabels = "z")
        under_each_plan(
          function(formula) regression(family, 35, formula = c(formula, others)),
          function(fit) predict(fit, new_rows, "response", dpar = names[1])
        )
      })
    }, records, every_family)
  }),
  known_sd = on_each_backend(function() {
    under_each_plan(\(formula) regression(gaussian(), formula = formula, known_sd = 1 + z^2))
  }),
  categories = on_each_backend(function() {
    lapply(c(2, 3, 11), function(count) {
      data <- data.frame(x = stats::rnorm(37), z = stats::rnorm(37), group = gl(3, 1, 37))
      data$y <- if (count == 3) gl(3, 2, 37) else matrix(stats::rpois(37 * count, 2), 37)
      own <- if (count > 2) `3` ~ z
      under_each_plan(
        function(formula) target_glm(c(formula, own), categorical_family(), data),
        function(fit) predict(fit, new_rows, "probs", interval = "credible")
      )
    })
  }),
  late_entry = on_each_backend(function() {
    data <- data.frame(x = stats::rnorm(131), z = stats::rnorm(131), group = gl(3, 1, 131))
    data$stratum <- rep_len(1:2, 131)
    time <- stats::rexp(131)
    data$y <- survival::Surv(time * (data$z > 0) / 2, time, data$x < 1)
    lapply(list(cox_family(), cox_family(1), weibull_family(), lognormal_family()), \(family) {
      change <- if (family$family == "cox") . ~ . + survival::strata(stratum) else . ~ .
      under_each_plan(\(formula) target_glm(stats::update(formula, change), family, data), \(fit) {
        rows <- pdmpsplit:::outcome_rows(fit$target$model)
        list(
          lapply(c("survival", "rmst"), \(type) predict(fit, new_rows, type, times = c(0, 1, 99))),
          predict(fit, new_rows, "median"),
          pdmpsplit:::plotted_outcomes("km_overlay", fit, rows, 1:5, 13)
        )
      })
    })
  }),
  horseshoe = on_each_backend(function() {
    wide <- list(x = matrix(stats::rnorm(11 * 37), 11), y = stats::rnorm(11))
    list(
      draw(target_glm(y ~ x, data = wide, prior = prior_horseshoe())),
      draw(regression(binomial(), formula = y ~ x + z, prior = prior_horseshoe())),
      draw(regression(gaussian(), formula = y ~ x + (1 | group), prior = prior_horseshoe()))
    )
  }),
  wide = on_each_backend(function() {
    data <- list(x = matrix(stats::rnorm(5 * 38), 5), y = stats::rnorm(5))
    lapply(list(prior_normal(), prior_student_t(3)), function(prior) {
      target <- target_glm(y ~ x, data = data, prior = prior, prior_intercept = prior_flat())
      list(draw(target), grad_log_density(target, rep(1, 40)))
    })
  }),
  many_names = function() {
    names <- target_function(sum, dim = 100001)$names
    nchar(names[seq_along(names)][c(1, 100001)])
  },
  design_in_blocks = function() {
    frame <- stats::model.frame(~x, list(x = stats::rnorm(5001)))
    pdmpsplit:::build_design(frame, stats::terms(frame), NULL, cells = 8000)$design
  },
  merged_rows = function() {
    lapply(list(binomial(), Gamma("log")), function(family) {
      draw(regression(family, formula = y ~ group), chains = 7, cores = 2)
    })
  },
  multilevel = on_each_backend(function() {
    crossed <- data.frame(x = stats::rnorm(701), g = rep_len(1:350, 701), h = sample(60, 701, TRUE))
    crossed$y <- stats::rbinom(701, 1, stats::plogis(3 * stats::rnorm(350)[crossed$g]))
    target <- target_glm(y ~ x + (1 | g) + (x | h), binomial(), crossed, lower = 0)
    bounded <- draw(target, chains = 2)
    point <- bounded[1, 1, ]
    # Set-up would claim this only of a large model.
    standard <- regression(gaussian(), formula = y ~ x + (1 | group))
    standard$plan$map$is_nearly_standard <- TRUE
    list(
      draw(standard, chains = 5),
      draw(regression(gaussian(), formula = y ~ x + (x + z | group)), chains = 5, cores = 2),
      draw(regression(Gamma("log"), formula = y ~ 0 + offset(z) + (1 | group))),
      bounded, draw(target, init = point), grad_log_density(target, point)
    )
  }),
  structures = on_each_backend(function() {
    cells <- matrix(paste0("a", 1:121), 11)
    edges <- cbind(c(cells[-1, ], cells[, -1], "b1"), c(cells[-11, ], cells[, -11], "b2"))
    pedigree <- data.frame(id = 1:23, dam = c(0, 0, 1:21), sire = c(0, 1, 2:22))
    data <- data.frame(area = c(cells, "b1", "b2"), x = stats::rnorm(123), time = 1:123)
    data[c("id", "f", "y")] <- list(rep_len(1:23, 123), gl(3, 1, 123), stats::rpois(123, 3))
    saved <- options(pdmpsplit.factor = "tabulated")
    formula <- y ~ x + bym2(area, edges) + (1 | id)
    tabulated <- target_glm(formula, poisson(), data, lower = c(x = -9))
    options(saved)
    stopifnot(!is.null(tabulated$plan$map$table))
    series <- pdmp_glm(y ~ ar1(0 + time | 1) + rw(id, 2), data = data, iter = 19, warmup = 20)
    others <- target_glm(
      y ~ (1 | gr(id, pedigree = pedigree)) + gp(x, k = 9) + cs(0 + f | id), poisson(), data
    )
    point <- draw(tabulated)[1, 1, ]
    list(
      draw(tabulated, init = point, chains = 5, cores = 2), grad_log_density(tabulated, point),
      predict(series, data.frame(time = 125, id = 24), interval = "credible"),
      grad_log_density(others, draw(others)[1, 1, ]),
      log_density(series$target, as.array(series)[1, 1, ])
    )
  }),
  sparse_graphs = function() {
    # Random links fill the factor enough for it to be interpolated. Area 161 is an island.
    links <- diag(0, 161)
    links[matrix(sample(160, 1800, TRUE), ncol = 2)] <- 1
    links <- (links + t(links) > 0) * (1 - diag(161))
    data <- list(adj = row(links)[links > 0], num = colSums(links), y = sin(1:161))
    car <- "u ~ car.normal(adj, 0 * adj + 1, num, tau); tau ~ dexp(1)"
    proper <- "P <- tau * (20 * I - rho * W); rho ~ dunif(0, 1); tau ~ dexp(1)
      x ~ dmnorm(y[1:20], P)"
    data[c("W", "I")] <- list(links[1:20, 1:20], diag(20))
    codes <- c(
      car, paste(car, "; m ~ dflat(); y ~ dnorm(m + u, 1)"),
      proper, paste(proper, "; y[21:40] ~ dnorm(x, 1)")
    )
    lapply(codes, function(code) draw(suppressMessages(target_model(code, data))))
  },
  summaries = on_each_backend(function() {
    walk <- pdmp_sample(target_gaussian(), zigzag(1e-3), iter = 8203, warmup = 0, chains = 1)
    list(summary(walk)$ess_bulk, confint(walk))
  }),
  predictions = on_each_backend(function() {
    options(mc.cores = 2)
    on.exit(options(mc.cores = NULL))
    lapply(every_family, function(family) {
      target <- regression(family, 23, formula = y ~ x + offset(z) + (1 | group))
      fit <- pdmp_sample(target, iter = 37, warmup = 20, chains = 3)
      rows <- data.frame(x = 1:2, z = 0, group = c("1", "new"))
      list(
        predict(fit, rows, "response", interval = "credible"),
        pdmpsplit:::posterior_predict.pdmp_glm(fit, draws = 13),
        pdmpsplit:::loo.pdmp_fit(fit, save_psis = TRUE)$estimates,
        pdmpsplit:::waic.pdmp_fit(fit)$estimates
      )
    })
  }),
  walls = function() {
    slanted <- target_bounded(correlated(3), lower = -1, constraints = rbind(c(1, 1, 0)))
    list(
      draw(slanted), draw(slanted, bps()),
      draw(regression(poisson(), formula = y ~ x + z, lower = 0), chains = 4)
    )
  },
  atoms = on_each_backend(function() {
    lapply(list(gaussian(), binomial(), negative_binomial()), function(family) {
      draw(regression(family, formula = y ~ ., prior = prior_spike_slab(), upper = c(z = 1)))
    })
  }),
  subsampling = on_each_backend(function() {
    tall <- regression(binomial(), 1003, formula = y ~ x + z)
    lapply(list(zigzag(subsample = TRUE), bps(subsample = TRUE)), function(sampler) {
      list(draw(tall, sampler), draw(target_particles(9), sampler), draw(target_particles(9)))
    })
  }),
  sums = function() {
    lapply(list(NULL, 1), function(bound) {
      target <- target_sum(function(x, j) tanh(j - x), 3, 1, bound, function(x) -x)
      draw(target, zigzag(0.1, subsample = TRUE), init = 1)
    })
  },
  images = on_each_backend(function() {
    speckled <- function(size) matrix(stats::runif(size^2), size)
    targets <- list(
      deblurring(matrix(1, 5, 5)), deblurring(outer(1:3, 1:5), edges = "open"),
      deblurring(speckled(3), tv = "anisotropic", smoothing = 0.01),
      deblurring(speckled(25), c(32, 32))
    )
    lapply(targets, draw, zigzag(0.01, adjust = FALSE), chains = 1, warmup = 2)
  }),
  long_vectors = function() {
    target <- deblurring(matrix(1, 3, 3), c(131, 127))
    draw(target, zigzag(0.01, adjust = FALSE), chains = 1, warmup = 2, keep = 1, cores = 2)
  },
  theory = function() {
    comparison <- compare_schemes(target_gaussian(), 0.5, 1, "DRBRD", iter = 50, replicates = 2)
    list(
      bias_f2(target_quartic(), 1), bias_tv(target_cauchy(), 0.5),
      bias_expectation(target_gaussian(), abs, 0.5), stationary_law(wells, 0.5)$prob,
      rejection_constant(correlated(2), c(1, -1), c(1, 1)), nrow(comparison),
      nrow(compare_schemes(correlated(2), 0.5, 1, "RDBDR", iter = 50, replicates = 2))
    )
  },
  parsing = function() {
    text <- charToRaw(paste(
      "var b[2, n]; data { m <- 1.5E-3 } model { for (i in 1:n) { /* a */ logit(p[i]) = -b[1, ]^2",
      "y[i] ~ dnorm(lgamma(m) %*% (p[i] >= 2), sd = 1) T(0, ) # b\r\n }}"
    ))
    mutated <- replicate(150, {
      bytes <- replace(text, sample(length(text), 1), sample(c(text, as.raw(c(194, 239))), 1))
      rawToChar(bytes[seq_len(length(bytes) - stats::rbinom(1, 1, 0.3) * sample(100, 1))])
    })
    deep <- paste0("x <- ", strrep(c("(", "1 + ", "-", "f("), 1001), "1")
    codes <- c(rawToChar(text), mutated, deep, list(quote({
      x ~ T(dt((1L), scale = +2, df = 3), 0, )
    })))
    vapply(codes, USE.NAMES = FALSE, function(code) {
      tryCatch(length(pdmpsplit:::read_program(code)$model), pdmpsplit_error = function(error) 0L)
    }, 0L)
  },
  mutated_programs = function() as.numeric(replicate(100, programs$fuzzed_outcome())),
  graphs = on_each_backend(function() {
    varied <- target_model(programs$varied_unknowns, programs$varied_data)
    long <- programs$random_program(150, c("groups", "regression", "walk", "wishart", "vectors"))
    chain <- c(
      "p ~ dbeta(2, 2)\n k ~ dcat(rep(1, 30))\n z[1] ~ dbern(p)",
      "for (i in 2:30) { z[i] ~ dbern(p / (1 + z[i - 1]))\n y[i] ~ dnorm(z[i], 1) }",
      "for (i in 1:30) { w[i] ~ dnorm(p * step(i - k), 1) }"
    )
    summed <- list(lines = chain, data = list(y = sin(1:30), w = cos(1:30)))
    fit <- pdmp_sample(varied, iter = 9, warmup = 20, chains = 3)
    suppressMessages(list(
      pdmpsplit:::log_lik.pdmp_model(fit), pdmpsplit:::posterior_predict.pdmp_model(fit),
      draw(varied, chains = 5, cores = 2), draw(varied, bps(), init = list(tau = 1)),
      draw(bugs_model(long), chains = 1), draw(bugs_model(summed))
    ))
  }),
  marginal_likelihoods = on_each_backend(function() {
    counts <- paste(
      "model { p ~ dbeta(4, 4)\n u[1:2] ~ car.normal(adj, w, num, 1)",
      "for (i in 1:2) { N[i] ~ dpois(30 * exp(u[i]))\n y[i] ~ dbin(p, N[i]) } }"
    )
    targets <- list(
      target_glm(mpg ~ wt + qsec, data = mtcars, prior = prior_spike_slab(), lower = c(qsec = 0)),
      target_glm(mpg ~ rw(carb) + (wt | cyl), data = mtcars),
      target_model(counts, list(y = c(12, 17), adj = 2:1, w = c(1, 1), num = c(1, 1)))
    )
    lapply(targets, function(target) {
      fit <- suppressWarnings(pdmp_sample(target, iter = 9, warmup = 150, chains = 3))
      suppressMessages(suppressWarnings(marginal_likelihood(fit, cores = 2)))$estimate
    })
  }),
  simulation = function() {
    simulate <- function(...) {
      pdmp_simulate(..., rate = abs, jump = sqrt, state = 2, step_size = 0.5, iter = 9)
    }
    list(simulate(flow = `+`), simulate(vector_field = sqrt))
  }
)
