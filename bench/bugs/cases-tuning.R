# The models on which pdmp_model() may be tuned. Each function is named as its file in models/, and
# returns the data, the stems of the variables to check, and inits if JAGS needs them.

tuning_cases <- list()

tuning_cases$herd_infection <- function() {
  herds <- lme4::cbpp
  list(
    data = list(
      N = nrow(herds), H = nlevels(herds$herd), cases = herds$incidence, size = herds$size,
      period = as.integer(herds$period), herd = as.integer(herds$herd)
    ),
    parameters = c("alpha", "beta", "odds.ratio", "sigma.u", "sigma.e"), inits = NULL
  )
}

tuning_cases$sleep_wishart <- function() {
  list(
    data = list(
      S = 18, D = 10, Y = matrix(lme4::sleepstudy$Reaction, 18, byrow = TRUE), day = 0:9,
      zero = c(0, 0), vague = diag(1e-6, 2), R = diag(c(500, 30))
    ),
    parameters = c("b.mean", "sd.b", "rho", "sigma"), inits = NULL
  )
}

tuning_cases$litter_beta <- function() {
  set.seed(103)
  born <- 5 + stats::rpois(38, 6)
  chance <- c(stats::rbeta(20, 9, 2), stats::rbeta(18, 3, 2))
  list(
    data = list(G = 2, first = c(1, 21, 39), born = born, alive = stats::rbinom(38, born, chance)),
    parameters = c("a", "b", "survival", "icc", "difference"), inits = NULL
  )
}

tuning_cases$seal_lengths <- function() {
  set.seed(104)
  age <- sort(ceiling(60 * stats::runif(35)^1.5) / 2)
  list(
    data = list(age = age, len = round(190 - 85 * 0.84^age + 5 * stats::rt(35, 4))),
    parameters = c("adult", "gain", "rho", "sigma", "half.grown"),
    inits = function(chain) list(adult = 170 + 10 * chain, gain = 50, rho = 0.8, tau = 0.01)
  )
}

tuning_cases$orange_trees <- function() {
  list(
    data = list(
      trees = 5, ages = 7, girth = matrix(datasets::Orange$circumference, 5, byrow = TRUE),
      age = datasets::Orange$age[1:7]
    ),
    parameters = c("mu", "between", "within"),
    inits = function(chain) {
      mu <- c(5, 6.5, 6) + (chain - 2) / 20
      list(mu = mu, theta = matrix(mu, 5, 3, byrow = TRUE), tau = rep(20, 3), prec = 0.01)
    }
  )
}

tuning_cases$rasch_patterns <- function() {
  set.seed(106)
  eta <- outer(stats::rnorm(300, 0, 1.1), c(-2, -1, -0.3, 0.4, -1.4), "-")
  answers <- matrix(stats::rbinom(1500, 1, stats::plogis(eta)), 300)
  counts <- table(answers %*% 2^(0:4))
  pattern <- outer(as.integer(names(counts)), 2^(0:4), "%/%") %% 2
  list(
    data = list(
      N = 300, K = 5, R = nrow(pattern), pattern = pattern, before = c(0, cumsum(as.vector(counts)))
    ),
    parameters = c("difficulty", "relative", "slope"), inits = NULL
  )
}

tuning_cases$catheter_weibull <- function() {
  kidney <- survival::kidney
  censored <- kidney$status == 0
  list(
    data = list(
      N = 76, P = 38, t = ifelse(censored, NA, kidney$time), censored = as.integer(censored),
      limit = ifelse(censored, kidney$time, 1000), age = kidney$age, female = kidney$sex - 1,
      patient = kidney$id
    ),
    parameters = c("b0", "b.age", "b.female", "shape", "sigma", "median.man"),
    inits = function(chain) {
      list(t = ifelse(censored, kidney$time + chain, NA), shape = 1, b0 = -4, tau = 1)
    }
  )
}

tuning_cases$remission_cox <- function() {
  trial <- MASS::gehan
  grid <- c(sort(unique(trial$time[trial$cens == 1])), max(trial$time) + 1)
  list(
    data = list(
      N = 42, J = length(grid) - 1, grid = grid, time = trial$time, relapsed = trial$cens,
      treated = as.integer(trial$treat == "6-MP")
    ),
    parameters = c("beta", "hazard.ratio", "halfway", "dH"), inits = NULL
  )
}

tuning_cases$taste_ordinal <- function() {
  set.seed(109)
  design <- expand.grid(warm = 0:1, sweet = 0:1, bottle = 1:2, judge = 1:15)
  liking <- 2 * design$warm + design$sweet + stats::rnorm(15)[design$judge] + stats::rlogis(120)
  list(
    data = list(
      N = 120, K = 5, J = 15, X = cbind(design$warm, design$sweet), judge = design$judge,
      rating = 1 + findInterval(liking, c(-1, 0.8, 2.2, 3.8))
    ),
    parameters = c("beta", "cut", "sigma"),
    inits = function(chain) list(cut0 = c(-1, 0, 1, 2) + chain / 4)
  )
}

tuning_cases$ozone_missing <- function() {
  air <- datasets::airquality
  list(
    data = list(
      n = nrow(air), y = log(air$Ozone), sun = air$Solar.R, wind.read = air$Wind, temp = air$Temp
    ),
    parameters = c("b", "g", "sigma", "sd.sun", "mu.wind", "sd.wind", "sun.may5", "ozone.may5"),
    inits = NULL
  )
}

tuning_cases$geyser_mixture <- function() {
  list(
    data = list(N = 272, wait = datasets::faithful$waiting, ones = c(1, 1)),
    parameters = c("centre", "sigma", "weight", "n.short"),
    inits = function(chain) list(centre = c(50 + chain, NA), gap = 25, tau = c(0.03, 0.03))
  )
}

tuning_cases$coal_change <- function() {
  list(
    data = list(T = 112, explosions = tabulate(floor(boot::coal$date) - 1850, 112)),
    parameters = c("b", "year", "rate.ratio"),
    inits = function(chain) list(change = 20 + 10 * chain, b = c(0, 0))
  )
}

tuning_cases$fertility_indicators <- function() {
  x <- matrix(scale(datasets::swiss[-1]), 47)
  list(
    data = list(N = 47, P = 5, X = x, y = datasets::swiss$Fertility),
    parameters = c("alpha", "beta", "included", "share", "sigma", "model.size"), inits = NULL
  )
}

tuning_cases$dynamic_occupancy <- function() {
  set.seed(114)
  z <- matrix(stats::rbinom(100, 1, 0.55), 100, 6)
  for (t in 2:6) {
    chance <- ifelse(z[, t - 1] == 1, stats::runif(1, 0.6, 0.9), stats::runif(1, 0.1, 0.3))
    z[, t] <- stats::rbinom(100, 1, chance)
  }
  p <- stats::runif(6, 0.3, 0.7)
  y <- array(0, c(100, 3, 6))
  for (t in 1:6) y[, , t] <- stats::rbinom(300, 1, z[, t] * p[t])
  y[sample(1800, 90)] <- NA
  list(
    data = list(nsite = 100, nvisit = 3, nyear = 6, y = y),
    parameters = c("psi", "phi", "gamma", "p", "n.occupied"),
    inits = function(chain) list(z = matrix(1, 100, 6))
  )
}

tuning_cases$cjs_states <- function() {
  set.seed(115)
  first <- rep(1:7, each = 30)
  sex <- rep(1:2, 105)
  phi <- stats::plogis(outer(c(0.4, 0.9), stats::rnorm(7, 0, 0.5), "+"))
  z <- outer(first, 1:8, "==") + 0
  for (t in 2:8) z[, t] <- z[, t] + stats::rbinom(210, 1, z[, t - 1] * phi[sex, t - 1])
  y <- z * (stats::rbinom(length(z), 1, 0.55) | col(z) == first)
  list(
    data = list(n.ind = 210, n.occ = 8, first = first, sex = sex, y = y),
    parameters = c("mean.phi", "p", "sigma", "alive.at.end"),
    inits = function(chain) list(z = ifelse(col(y) > first, 1, NA))
  )
}

tuning_cases$closed_augmentation <- function() {
  set.seed(116)
  caught <- stats::rbinom(90, 8, stats::plogis(stats::rnorm(90, -0.7, 0.8)))
  caught <- caught[caught > 0]
  list(
    data = list(M = 180, nights = 8, caught = c(caught, rep(0, 180 - length(caught)))),
    parameters = c("N", "omega", "mean.p", "sigma"),
    inits = function(chain) list(real = rep(1, 180))
  )
}

tuning_cases$point_counts <- function() {
  set.seed(117)
  cover <- stats::runif(100, -1, 1)
  wind <- matrix(stats::runif(300, -1, 1), 100)
  birds <- stats::rpois(100, exp(1.2 + 0.8 * cover - 0.6 * cover^2))
  counts <- matrix(stats::rbinom(300, birds, stats::plogis(0.2 - 1.2 * wind)), 100)
  list(
    data = list(R = 100, J = 3, C = counts, cover = cover, wind = wind),
    parameters = c("alpha", "beta", "total", "fit", "fit.new", "exceeds"),
    inits = function(chain) list(N = apply(counts, 1, max) + 1)
  )
}

tuning_cases$census_state_space <- function() {
  set.seed(118)
  size <- 250 * exp(cumsum(stats::rnorm(25, -0.01, 0.1)))
  counts <- round(size * exp(stats::rnorm(25, 0, 0.1)))
  list(
    data = list(T = 30, y = log(c(counts, rep(NA, 5)))),
    parameters = c("mean.r", "sigma.proc", "sigma.obs", "N.last", "N.forecast", "decline"),
    inits = NULL
  )
}
