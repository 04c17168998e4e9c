# The models that are reported apart: pdmp_model() is not to be tuned on them. The functions are
# like those of cases-tuning.R.

held_out_cases <- list()

held_out_cases$seizure_counts <- function() {
  patients <- MASS::epil[MASS::epil$period == 1, ]
  list(
    data = list(
      N = 59, y = matrix(MASS::epil$y, 59, byrow = TRUE), base = patients$base, age = patients$age,
      drug = as.integer(patients$trt == "progabide")
    ),
    parameters = c("a0", "a.base", "a.drug", "a.age", "a.last", "sd.patient", "sd.visit"),
    inits = NULL
  )
}

held_out_cases$dental_wishart <- function() {
  list(
    data = list(
      N = 27, M = 4, Y = matrix(nlme::Orthodont$distance, 27, byrow = TRUE),
      sex = rep(1:2, c(16, 11)), age = c(8, 10, 12, 14), R = diag(4)
    ),
    parameters = c("beta", "sds", "cor.ends", "slope.gap"), inits = NULL
  )
}

held_out_cases$ship_damage <- function() {
  ships <- MASS::ships[MASS::ships$service > 0, ]
  list(
    data = list(
      N = nrow(ships), incidents = ships$incidents, months = ships$service,
      period = 1 + (ships$period == 75)
    ),
    parameters = c("shape", "scale", "mean.rate", "worst", "total.rep", "new.rate"), inits = NULL
  )
}

held_out_cases$drug_kinetics <- function() {
  samples <- datasets::Theoph[datasets::Theoph$Time > 0, ]
  first <- which(!duplicated(samples$Subject))
  list(
    data = list(
      n = 12, offset = c(first, nrow(samples) + 1), conc = samples$conc, time = samples$Time,
      dose = samples$Dose[first], R = diag(0.2, 3)
    ),
    parameters = c("mu", "omega", "sigma", "half.life"),
    inits = function(chain) {
      mu <- c(-3, -1, 0.5) + (chain - 2) / 10
      list(mu = mu, theta = matrix(mu, 12, 3, byrow = TRUE), tau = 1)
    }
  )
}

held_out_cases$two_parameter_items <- function() {
  set.seed(205)
  eta <- outer(stats::rnorm(150), seq(-1.2, 1.2, length.out = 8), "-")
  eta <- eta * stats::runif(8, 0.6, 1.2)[col(eta)]
  y <- matrix(stats::rbinom(1200, 1, stats::pnorm(eta)), 150)
  y[sample(1200, 60)] <- NA
  list(
    data = list(persons = 150, items = 8, y = y),
    parameters = c("a", "b", "mu.b", "sigma.b", "first.person"), inits = NULL
  )
}

held_out_cases$motor_inspections <- function() {
  motors <- MASS::motors
  failed <- motors$cens == 1
  limits <- cbind(motors$time - 96, motors$time)
  list(
    data = list(
      N = 40, temp = motors$temp, limits = limits, interval = ifelse(failed, 1, 2),
      life = rep(NA_real_, 40)
    ),
    parameters = c("beta0", "beta1", "sigma", "log.median.130", "lasts.130", "log.life.1"),
    inits = function(chain) list(life = motors$time + ifelse(failed, -10, 100) * chain, beta0 = 8)
  )
}

held_out_cases$piecewise_hazard <- function() {
  trial <- survival::veteran
  cuts <- c(0, 30, 60, 90, 120, 180, 270, 400, 1000)
  last <- findInterval(trial$time, cuts, left.open = TRUE)
  deaths <- outer(last, 1:8, "==") * trial$status
  deaths[col(deaths) > last] <- NA
  x <- cbind(trial$karno, trial$trt - 1, trial$celltype == "smallcell", trial$celltype == "adeno")
  list(
    data = list(
      N = 137, K = 8, P = 4, cuts = cuts, last = last, time = trial$time, dN = deaths, x = x
    ),
    parameters = c("beta", "h", "sigma", "survive.90"), inits = NULL
  )
}

held_out_cases$housing_probit <- function() {
  cells <- MASS::housing[MASS::housing$Sat == "Low", ]
  counts <- matrix(MASS::housing$Freq, 24, byrow = TRUE)
  list(
    data = list(
      cells = 24, counts = counts, total = rowSums(counts), influence = as.integer(cells$Infl),
      type = as.integer(cells$Type), contact = as.integer(cells$Cont) - 1
    ),
    parameters = c("cut", "b.influence", "b.type", "b.contact", "X2"),
    inits = function(chain) list(cut = c(-0.2, 0.2) * chain)
  )
}

held_out_cases$exposure_error <- function() {
  set.seed(209)
  smoker <- stats::rbinom(200, 1, 0.35)
  intake <- stats::rnorm(200, 3 + 0.5 * smoker)
  ill <- stats::rbinom(200, 1, stats::plogis(-3.2 + 0.8 * intake + 0.7 * smoker))
  report <- intake + matrix(stats::rnorm(400, 0, 0.7), 200)
  report[sample(200, 80), 2] <- NA
  smoker[sample(200, 40)] <- NA
  list(
    data = list(N = 200, ill = ill, smoker = smoker, report = report),
    parameters = c("b0", "b.intake", "b.smoker", "m0", "m1", "q", "reliability", "smokers"),
    inits = NULL
  )
}

held_out_cases$fish_lengths <- function() {
  set.seed(210)
  means <- sample(c(14, 23, 32), 200, replace = TRUE, prob = c(0.45, 0.35, 0.2))
  list(
    data = list(n = 200, K = 3, len = round(stats::rnorm(200, means, 0.1 * means), 1)),
    parameters = c("mu", "share", "cv", "oldest"),
    inits = function(chain) list(mu.raw = c(12, 22, 32) + chain / 2, cv = 0.1)
  )
}

held_out_cases$broken_stick <- function() {
  set.seed(211)
  x <- sort(round(stats::runif(50, 10, 40), 1))
  y <- 12 + 0.2 * x + 0.9 * pmax(x - 27, 0) + 0.7 * (stats::rexp(50) - stats::rexp(50))
  list(
    data = list(N = 50, x = x, y = y), parameters = c("level", "slope", "knot", "s"),
    inits = function(chain) list(level = mean(y), knot = 20 + 2 * chain, s = 2)
  )
}

held_out_cases$fault_network <- function() {
  set.seed(212)
  flip <- function(chances, given) stats::rbinom(200, 1, chances[given + 1])
  old <- stats::rbinom(200, 1, 0.4)
  worn <- flip(c(0.15, 0.6), old)
  leak <- flip(c(0.1, 0.5), worn)
  list(
    data = list(
      N = 200, flat = c(1, 1), old = replace(old + 1, seq(5, 200, 10), NA),
      worn = replace(worn + 1, 61:200, NA), noisy = flip(c(0.1, 0.8), worn),
      wet = flip(c(0.05, 0.9), leak), weak = flip(c(0.1, 0.75), pmax(worn, leak))
    ),
    parameters = c("p.old", "p.worn", "p.leak", "p.noisy", "p.weak", "n.faulty", "last.leaks"),
    inits = NULL
  )
}

held_out_cases$site_occupancy <- function() {
  set.seed(213)
  elev <- stats::rnorm(200)
  forest <- stats::runif(200, -1, 1)
  date <- matrix(stats::rnorm(600), 200)
  visits <- sample(2:3, 200, replace = TRUE, prob = c(0.2, 0.8))
  z <- stats::rbinom(200, 1, stats::plogis(0.2 - elev + 0.8 * forest))
  y <- matrix(stats::rbinom(600, 1, z * stats::plogis(0.3 + 0.6 * date - 0.4 * date^2)), 200)
  y[col(y) > visits] <- NA
  date[col(y) > visits] <- NA
  list(
    data = list(M = 200, visits = visits, y = y, elev = elev, forest = forest, date = date),
    parameters = c("mean.psi", "mean.p", "alpha", "beta", "n.occ", "fit", "fit.rep"),
    inits = function(chain) list(z = apply(y, 1, max, na.rm = TRUE))
  )
}

held_out_cases$community_occupancy <- function() {
  set.seed(214)
  habitat <- stats::rnorm(30)
  eta <- cbind(1, habitat) %*% rbind(stats::rnorm(22, -0.5, 1), stats::rnorm(22, 0.5, 0.7))
  p <- stats::plogis(stats::rnorm(22, -0.5, 0.7))[col(eta)]
  y <- matrix(stats::rbinom(660, 4, p * stats::rbinom(660, 1, stats::plogis(eta))), 30)
  y <- cbind(y[, colSums(y) > 0], matrix(0, 30, 10))
  list(
    data = list(
      n.site = 30, n.visit = 4, n.seen = ncol(y) - 10, n.extra = 10, y = y, habitat = habitat
    ),
    parameters = c(
      "omega", "psi.mean", "p.mean", "mu.beta", "sd.psi", "sd.p", "sd.beta", "richness",
      "first.site"
    ),
    inits = function(chain) list(w = rep(1, ncol(y)), z = (y > 0) + 0)
  )
}

held_out_cases$marray_survival <- function() {
  set.seed(215)
  frost <- stats::rnorm(11)
  phi <- stats::plogis(0.3 - 0.4 * frost + stats::rnorm(11, 0, 0.3))
  m <- matrix(0, 11, 12)
  for (t in 1:11) {
    chances <- cumprod(phi[t:11]) * 0.4^(0:(11 - t)) * 0.6
    m[t, t:12] <- stats::rmultinom(1, 50 + sum(m[, t - 1]), c(chances, 1 - sum(chances)))
  }
  list(
    data = list(T = 12, m = m, released = rowSums(m), frost = frost),
    parameters = c("mean.phi", "beta", "sigma", "mean.p", "phi"), inits = NULL
  )
}

held_out_cases$multistate_recapture <- function() {
  set.seed(216)
  first <- rep(1:5, each = 36)
  moves <- rbind(c(0.56, 0.24, 0.2), c(0.28, 0.42, 0.3), c(0, 0, 1))
  z <- matrix(NA, 180, 6)
  for (i in 1:180) {
    z[i, first[i]] <- 1 + i %% 2
    for (t in (first[i] + 1):6) z[i, t] <- sample(3, 1, prob = moves[z[i, t - 1], ])
  }
  y <- ifelse(col(z) == first | stats::runif(length(z)) < c(0.7, 0.5, 0)[z], z, 3)
  list(
    data = list(n = 180, K = 6, f = first, y = y), parameters = c("phi", "move", "p"),
    inits = function(chain) list(z = ifelse(col(y) > first, ifelse(y == 3, 1 + chain %% 2, y), NA))
  )
}

held_out_cases$inflated_counts <- function() {
  set.seed(217)
  depth <- stats::rnorm(80)
  site <- rep(1:80, sample(3:5, 80, replace = TRUE))
  observer <- sample(8, length(site), replace = TRUE)
  animals <- stats::rbinom(80, 1, 0.7) * stats::rpois(80, exp(1.4 + 0.5 * depth))
  p <- stats::plogis(stats::rnorm(8, 0.9, 0.6))
  count <- stats::rbinom(length(site), animals[site], p[observer])
  list(
    data = list(
      n.site = 80, n.obs = 8, n.count = length(site), depth = depth, site = site,
      observer = observer, count = count
    ),
    parameters = c("omega", "beta0", "beta1", "mean.p", "sd.obs", "total", "n.suitable"),
    inits = function(chain) list(suitable = rep(1, 80), N = as.vector(tapply(count, site, max)) + 1)
  )
}

held_out_cases$gompertz_counts <- function() {
  set.seed(218)
  rain <- stats::rnorm(50)
  x <- 3 + stats::filter(0.15 * rain + stats::rnorm(50, 0, 0.25), 0.6, "recursive")
  list(
    data = list(T = 50, rain = rain, count = replace(stats::rpois(50, exp(x)), c(8, 20, 21), NA)),
    parameters = c("level", "b", "g", "sigma", "final", "missed"), inits = NULL
  )
}
