# A suite of hard posteriors, written as users write them. For each case:
#   model           the program in the folder posteriors
#   data            its data, in which `centered` picks the form of a hierarchy
#   half            "tuning", or "held_out" for those that no default may be tuned on
#   hierarchical    whether it has effects with an unknown scale
#   checked         the variables to compare with posteriors/truth.csv
#   reference_data  the data of the form that NUTS samples well, or NULL if that is `data`
#   modes           where there are several, the `init` of rstan for each, with the heaviest first

# `other_form` says that the reference needs the form in which the case is not written.
posterior_case <- function(model, data, checked, other_form = FALSE,
                           hierarchical = !is.null(data$centered)) {
  list(
    model = model, data = data, hierarchical = hierarchical, checked = checked,
    reference_data = if (other_form) utils::modifyList(data, list(centered = 1 - data$centered))
  )
}

in_half <- function(half, cases) lapply(cases, function(case) c(case, half = half))

# Evenly spaced elements of a vector of length `size`, as rstan names them.
elements <- function(name, size, count = size) {
  sprintf("%s[%d]", name, round(seq(1, size, length.out = count)))
}

standardise <- function(values) as.vector(scale(values))

# Leaves the caller's random numbers alone, so that sourcing this file changes no benchmark.
simulated <- function(seed, code) {
  before <- globalenv()$.Random.seed
  on.exit(if (is.null(before)) {
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", before, globalenv()) # nolint: object_name_linter.
  })
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  eval(substitute(code), new.env(parent = parent.frame()))
}

counts_case <- function(y, group, of_groups, centered, of_rows = matrix(0, length(y), 0),
                        trials = integer(), region = integer(), other_form = FALSE) {
  nested <- length(region) > 0
  data <- list(
    N = length(y), J = max(group), R = max(0, region), K = ncol(of_rows), L = ncol(of_groups),
    is_binomial = as.integer(length(trials) > 0), y = y, trials = trials, group = group,
    region = region, X = of_rows, W = of_groups, centered = centered
  )
  effects <- if (nested) {
    c(elements("a", data$J, 3), elements("u", data$R, 3))
  } else {
    elements("a", data$J, 6)
  }
  posterior_case("grouped_counts", data, other_form = other_form, c(
    "mu", elements("beta", data$K), elements("gamma", data$L), elements("tau", 1 + nested), effects
  ))
}

# `answers` has a row for each person and a column for each item.
items_case <- function(answers, centered, other_form = FALSE) {
  data <- list(
    N = length(answers), I = ncol(answers), P = nrow(answers), item = as.vector(col(answers)),
    person = as.vector(row(answers)), y = as.integer(answers), centered = centered
  )
  posterior_case("item_response", data, other_form = other_form, c(
    "mu_a", "mu_b", "tau_a", "tau_b",
    elements("a", data$I, 2), elements("b", data$I, 2), elements("theta", data$P, 2)
  ))
}

volatility_case <- function(returns, centered) {
  data <- list(N = length(returns), y = returns - mean(returns), centered = centered)
  checked <- c("mu", "phi", "sigma", elements("h", data$N, 6))
  posterior_case("stochastic_volatility", data, checked, other_form = centered == 1)
}

gp_case <- function(counts, matern, centered, other_form = FALSE) {
  data <- list(
    N = length(counts), t = standardise(seq_along(counts)), y = as.integer(counts),
    matern = matern, centered = centered
  )
  posterior_case("latent_gp", data, c("mu", "alpha", "rho", elements("f", data$N, 6)), other_form)
}

# Counts drawn from the BYM2 model on a grid. The eigenvectors of a grid's Laplacian are products of
# cosines, which give the field and its variance without a factorisation.
map_case <- function(rows, columns, expected, sigma, rho) {
  cosines <- function(size) {
    waves <- cos(outer(seq_len(size) - 0.5, seq_len(size) - 1) * pi / size)
    sweep(waves, 2, sqrt(colSums(waves^2)), "/")
  }
  eigenvalues <- function(size) 2 - 2 * cos((seq_len(size) - 1) * pi / size)
  variances <- replace(1 / outer(eigenvalues(rows), eigenvalues(columns), "+"), 1, 0)
  icar_variance <- exp(mean(log(cosines(rows)^2 %*% variances %*% t(cosines(columns)^2))))
  size <- rows * columns
  field <- cosines(rows) %*% (sqrt(variances) * stats::rnorm(size)) %*% t(cosines(columns))
  effect <- sqrt(rho / icar_variance) * as.vector(field) + sqrt(1 - rho) * stats::rnorm(size)
  x <- stats::rnorm(size)
  log_expected <- stats::rnorm(size, log(expected), 0.5)
  area <- matrix(seq_len(size), rows)
  from <- c(area[-rows, ], area[, -columns])
  data <- list(
    N = size, E = length(from), from = from, to = c(area[-1, ], area[, -1]),
    icar_variance = icar_variance, log_expected = log_expected, x = x,
    y = stats::rpois(size, exp(log_expected + 0.2 * x + sigma * effect)), centered = 0
  )
  posterior_case("disease_map", data, c("mu", "beta", "sigma", "rho", elements("effect", size, 6)))
}

glm_case <- function(y, predictors, is_binary) {
  data <- list(
    N = length(y), K = ncol(predictors), X = as.matrix(predictors), y = as.integer(y),
    is_binary = is_binary
  )
  posterior_case("plain_glm", data, c("alpha", elements("beta", data$K)))
}

curve_case <- function(x, y) {
  checked <- c("asymptote", "midpoint", "width", "sigma")
  posterior_case("logistic_curve", list(N = length(y), x = x, y = y), checked)
}

mixture_case <- function(y) {
  checked <- c(elements("mu", 2), elements("sigma", 2), "weight")
  posterior_case("ordered_mixture", list(N = length(y), y = standardise(y)), checked)
}

# `terms` is a list of factors, of which the first `means` have a mean each.
components_case <- function(y, terms, means = 1, centered = 1) {
  terms <- lapply(terms, function(term) as.integer(factor(term)))
  sizes <- vapply(terms, max, 0)
  data <- list(
    N = length(y), K = length(terms), M = means, J = sum(sizes),
    term = rep(seq_along(sizes), sizes), level = do.call(rbind, terms) + cumsum(sizes) - sizes,
    y = standardise(y), centered = centered
  )
  posterior_case("variance_components", data, c(
    elements("mu", means), elements("tau", data$K), "sigma", elements("u", data$J, 4)
  ))
}

lines_case <- function(y, time, subject, centered) {
  subject <- as.integer(factor(subject))
  data <- list(
    N = length(y), J = max(subject), subject = subject, time = time, y = y, centered = centered
  )
  posterior_case("growth_curves", data, c(
    "mu_a", "mu_b", "tau_a", "tau_b", "sigma", elements("a", data$J, 3), elements("b", data$J, 3)
  ))
}

# `basis` turns each of the `predictors` into the columns of its spline.
splines_case <- function(y, predictors, basis) {
  predictors <- scale(predictors)
  bases <- lapply(seq_len(ncol(predictors)), function(k) basis(predictors[, k]))
  sizes <- vapply(bases, ncol, 0)
  data <- list(
    N = length(y), K = length(sizes), J = sum(sizes), term = rep(seq_along(sizes), sizes),
    X = predictors, Z = do.call(cbind, bases), y = standardise(y)
  )
  posterior_case("penalised_splines", data, hierarchical = TRUE, c(
    "alpha", elements("beta", data$K), elements("tau", data$K), "sigma", elements("u", data$J, 4)
  ))
}

# `typical` is a log rate of absorption, a log rate of elimination and a log volume.
kinetics_case <- function(y, dose, time, subject, typical, centered) {
  data <- list(
    N = length(y), J = max(subject), subject = subject, dose = dose, time = time, y = y,
    centered = centered
  )
  checked <- c(elements("mu", 3), elements("tau", 3), "sigma", sprintf("own[%d,1]", 1:3))
  swapped <- c(typical[2:1], typical[3] + typical[2] - typical[1])
  modes <- lapply(list(typical, swapped), function(mu) {
    list(mu = mu, tau = rep(0.3, 3), sigma = 1, own_raw = matrix(centered * mu, 3, data$J))
  })
  c(posterior_case("one_compartment", data, checked), list(modes = modes))
}

daily_returns <- function(index) 100 * diff(log(as.vector(datasets::EuStockMarkets[, index])))

# The tuning half ----------------------------------------------------------------------------------

tuning_cases <- list(
  funnel = posterior_case(
    "neal_funnel", list(J = 9, centered = 1), c("v", elements("x", 9, 6)),
    other_form = TRUE
  ),
  schools = posterior_case(
    "normal_means",
    list(
      J = 8, y = c(28, 8, -3, 7, -1, 1, 18, 12), se = c(15, 10, 16, 11, 9, 11, 10, 18),
      prior_scale = 5, centered = 1
    ),
    c("mu", "tau", elements("theta", 8, 6)),
    other_form = TRUE
  ),
  # Well informed groups, but the joint density is unbounded where a scale is 0.
  sleep = with(lme4::sleepstudy, posterior_case(
    "growth_curves",
    list(
      N = 180, J = 18, subject = as.integer(Subject), time = Days - 4.5, y = Reaction / 10,
      centered = 1
    ),
    c("mu_a", "mu_b", "tau_a", "tau_b", "sigma", elements("a", 18, 3), elements("b", 18, 3))
  )),
  # Chicks in broods in locations, most of which have one or two broods.
  ticks = with(lme4::grouseticks, {
    first <- match(levels(BROOD), BROOD)
    counts_case(
      TICKS, as.integer(BROOD), cbind(standardise(HEIGHT), YEAR == "96", YEAR == "97")[first, ],
      centered = 1, region = as.integer(LOCATION)[first], other_form = TRUE
    )
  }),
  # Groups so well informed that the non-centred form is the wrong one.
  hospitals = simulated(1, {
    traits <- cbind(stats::rnorm(40), stats::rbinom(40, 1, 0.4))
    operations <- round(stats::rlnorm(40, log(800), 0.6))
    risk <- stats::plogis(stats::rnorm(40, -1.5 + traits %*% c(0.3, -0.4), 0.7))
    counts_case(
      stats::rbinom(40, operations, risk), 1:40, traits,
      centered = 0, trials = operations, other_form = TRUE
    )
  }),
  exam = simulated(2, {
    lead <- outer(stats::rnorm(80), stats::rnorm(12), "-")
    chance <- stats::plogis(sweep(lead, 2, stats::rlnorm(12, 0.2, 0.3), "*"))
    items_case(chance > stats::runif(length(chance)), centered = 0)
  }),
  dax = volatility_case(utils::tail(daily_returns("DAX"), 200), centered = 1),
  discoveries = gp_case(colSums(matrix(datasets::discoveries, 4)), matern = 0, centered = 0),
  small_map = simulated(3, map_case(15, 16, expected = 10, sigma = 0.5, rho = 0.7)),
  # Either scale may be near 0.
  casks = with(lme4::Pastes, components_case(strength, list(batch, sample))),
  sprays = with(
    datasets::OrchardSprays,
    components_case(log(decrease), list(rowpos, treatment), means = 2)
  ),
  # Lines so well informed that the non-centred form is the wrong one.
  seedlings = simulated(7, {
    plant <- rep(1:10, each = 8)
    week <- rep(0:7, 10)
    height <- stats::rnorm(10, 5, 2)[plant] + stats::rnorm(10, 1.5, 0.5)[plant] * week
    lines_case(stats::rnorm(80, height, 0.1), week, plant, centered = 0)
  }),
  # Truncated lines, which are nearly collinear.
  helmets = with(MASS::mcycle, splines_case(accel, cbind(times), function(x) {
    pmax(outer(x, stats::quantile(x, 1:20 / 21, names = FALSE), "-"), 0)
  })),
  ftse = volatility_case(utils::head(daily_returns("FTSE"), 220), centered = 0),
  theophylline = with(datasets::Theoph, kinetics_case(
    conc, Dose, Time, as.integer(Subject),
    typical = c(0.4, -2.5, -0.8), centered = 1
  )),
  # Nine scores, correlated by up to 0.9 and not centred.
  biopsy = with(
    list(tumours = stats::na.omit(MASS::biopsy)),
    glm_case(tumours$class == "malignant", tumours[2:10], is_binary = 1)
  ),
  assay = with(subset(datasets::DNase, Run == 1), curve_case(log(conc), density)),
  eruptions = mixture_case(datasets::faithful$waiting)
)

# The held-out half --------------------------------------------------------------------------------

held_out_cases <- list(
  # The studies' errors are about twice the spread of their effects.
  studies = simulated(4, {
    se <- stats::runif(30, 0.15, 0.6)
    y <- stats::rnorm(30, stats::rnorm(30, 0.3, 0.15), se)
    posterior_case(
      "normal_means", list(J = 30, y = y, se = se, prior_scale = 1, centered = 1),
      c("mu", "tau", elements("theta", 30, 6)),
      other_form = TRUE
    )
  }),
  # Groups so well informed that the non-centred form is the wrong one.
  boys = with(nlme::Oxboys, posterior_case(
    "correlated_growth",
    list(N = 234, J = 26, subject = as.integer(Subject), time = age, y = height / 10, centered = 0),
    c(
      elements("mu", 2), elements("tau", 2), "correlation", "sigma",
      sprintf("line[%d,%d]", c(1, 13, 26), rep(1:2, each = 3))
    ),
    other_form = TRUE
  )),
  seizures = with(MASS::epil, {
    treated <- trt == "progabide"
    traits <- cbind(lbase, treated, lbase * treated, lage)[!duplicated(subject), ]
    counts_case(y, subject, traits, centered = 1, of_rows = cbind(V4))
  }),
  # Passes in classes in schools.
  classes = simulated(5, {
    school <- rep(1:20, each = 4)
    intake <- stats::rnorm(80)
    pupils <- sample(10:30, 80, replace = TRUE)
    log_odds <- stats::rnorm(80, stats::rnorm(20, 0.5, 0.8)[school] + 0.4 * intake, 0.4)
    counts_case(
      stats::rbinom(80, pupils, stats::plogis(log_odds)), 1:80, cbind(intake),
      centered = 0, trials = pupils, region = school
    )
  }),
  ships = with(subset(MASS::ships, service > 0), posterior_case(
    "gamma_poisson", list(J = 34, y = incidents, exposure = service / 1000),
    c("shape", "rate", elements("lambda", 34, 6)),
    hierarchical = TRUE
  )),
  aggression = with(
    subset(lme4::VerbAgg, mode == "do" & as.integer(id) <= 80),
    items_case(tapply(r2 == "Y", list(factor(id), factor(item)), c), 1, other_form = TRUE)
  ),
  sp500 = volatility_case(utils::tail(MASS::SP500, 250), centered = 0),
  vans = gp_case(
    colSums(matrix(datasets::Seatbelts[, "VanKilled"], 6)),
    matern = 1, centered = 1, other_form = TRUE
  ),
  large_map = simulated(6, map_case(32, 33, expected = 6, sigma = 0.5, rho = 0.6)),
  # Three scales, each of which may be near 0.
  plots = simulated(8, {
    grid <- expand.grid(plant = 1:2, plot = 1:2, field = 1:3, farm = 1:6)
    terms <- with(grid, list(farm, paste(farm, field), paste(farm, field, plot)))
    effects <- lapply(terms, function(term) stats::rnorm(72, 0, 0.35)[factor(term)])
    components_case(stats::rnorm(72, Reduce(`+`, effects)), terms)
  }),
  penicillin = with(lme4::Penicillin, components_case(diameter, list(plate, sample), means = 2)),
  rats = with(nlme::BodyWeight, lines_case(weight / 10, Time / 10, Rat, centered = 0)),
  # The coefficients of B-splines follow a random walk, whose steps are the variables.
  ozone = with(
    stats::na.omit(datasets::airquality),
    splines_case(log(Ozone), cbind(Wind, Temp), function(x) {
      splines::bs(x, df = 15) %*% lower.tri(diag(15), diag = TRUE)
    })
  ),
  smi = volatility_case(utils::tail(daily_returns("SMI"), 300), centered = 0),
  tablets = simulated(9, {
    subject <- rep(1:16, each = 8)
    time <- rep(c(0.5, 1, 2, 3, 5, 8, 12, 24), 16)
    typical <- c(0, -1.9, -0.5)
    own <- exp(matrix(stats::rnorm(48, typical, c(0.7, 0.15, 0.15)), 3))[, subject]
    curve <- own[1, ] / (own[1, ] - own[2, ]) * (exp(-own[2, ] * time) - exp(-own[1, ] * time))
    y <- stats::rnorm(128, 5 * curve / own[3, ], 0.25)
    kinetics_case(y, rep(5, 128), time, subject, typical, centered = 0)
  }),
  quakes = with(
    datasets::quakes[1:250, ],
    glm_case(stations, cbind(mag, depth / 100, lat / 10), is_binary = 0)
  ),
  # The chick is still growing, so the asymptote and the midpoint lie along a curved ridge.
  chick = with(subset(datasets::ChickWeight, Chick == 1), curve_case(Time / 10, weight / 100)),
  crime = mixture_case(log(MASS::Boston$crim[c(TRUE, FALSE)]))
)

posterior_cases <- c(in_half("tuning", tuning_cases), in_half("held_out", held_out_cases))
