# The CPU time of one gradient of five models in models/, beside the same posteriors in stan/.
# From the project's root, for all five or for some by name:
#   STAN_CACHE=directory Rscript bench/bugs/gradients.R [models]
# The Stan files declare arrays in the old way, for rstan 2.21, which Stan 2.33 and later refuse.
# They are compiled with -O3 -march=native. The cache does not notice a change of flags.
#
# The script first checks that the two log densities differ by a constant over points near the mode.
# Stan's time is that of a leapfrog step of NUTS, with 1,023 steps to an iteration, less that of a
# step on a flat density of the same dimension, which is the sampler's own work.
# Ours is that of a point in one call from R for many points, with its copying:
# - "plain" is the target as read, in the same coordinates as Stan's;
# - "mapped" is the target of a fit, whose gradient also goes through the map.
# Four chains share a batch, so these are a quarter of a batch's time. A single chain pays for the
# whole batch, which the columns "alone" give. Times are microseconds, as medians over rounds that
# take the programs in turn. Stan's gradient comes with the log density, which ours does not need.

source("bench/shared/measure.R")
source("bench/shared/stan-cache.R")
source("bench/bugs/cases-tuning.R")
library(pdmpsplit)

rounds <- 5
round_seconds <- 0.3
lanes <- 4

# Eigen must allocate as in rstan's own library, or wider vectors make rstan crash in free().
flags <- "-O3 -march=native -DEIGEN_MAX_ALIGN_BYTES=16 -DEIGEN_MALLOC_ALREADY_ALIGNED=1"
makevars <- tempfile()
writeLines(paste0("CXX", c("", 14, 17), "FLAGS = ", flags), makevars)
Sys.setenv(R_MAKEVARS_USER = makevars)

# `data` turns the BUGS file's data into Stan's. `order` names our coordinates in Stan's order.
elements <- function(stem, at) paste0(stem, "[", at, "]")
cases <- list(
  herd_infection = list(
    data = function(data) c(data, list(trials = data$size)),
    order = c(
      "alpha", elements("beta", 2:4), elements("u", 1:15), elements("e", 1:56), "tau.u", "tau.e"
    )
  ),
  orange_trees = list(
    data = identity,
    order = c(
      elements("theta", outer(1:5, 1:3, paste, sep = ",")), elements("mu", 1:3),
      elements("tau", 1:3), "prec"
    )
  ),
  rasch_patterns = list(
    data = identity, order = c(elements("ability", 1:300), elements("difficulty", 1:5), "slope")
  ),
  geyser_mixture = list(
    data = identity, order = c("weight[1]", "centre[1]", "gap", elements("tau", 1:2))
  ),
  dynamic_occupancy = list(
    data = function(data) {
      count <- function(value) apply(data$y == value, c(1, 3), sum, na.rm = TRUE)
      c(data[c("nsite", "nvisit", "nyear")], list(hits = count(1), misses = count(0)))
    },
    order = c("psi1", elements("phi", 1:5), elements("gamma", 1:5), elements("p", 1:6))
  )
)

stan_program <- function(name) cached_stan_model(sprintf("bench/bugs/stan/%s.stan", name))

# The steps are so short that the chain stays by its start, and no trajectory ends early.
short_steps <- function(model, data, init, iterations) {
  suppressWarnings(rstan::sampling(
    model, data,
    chains = 1, iter = iterations, warmup = 0, init = init, seed = 1, refresh = 0,
    control = list(adapt_engaged = FALSE, stepsize = 1e-7, max_treedepth = 10)
  ))
}

# Each timer takes a number of repeats, and gives CPU seconds and the number of gradients. Stan's
# own clock is the processor's in rstan 2.21, and covers only the iterations.
stan_timer <- function(model, data, init) {
  function(repeats) {
    fit <- short_steps(model, data, init, repeats)
    steps <- rstan::get_sampler_params(fit, inc_warmup = FALSE)[[1]][, "n_leapfrog__"]
    if (any(steps != 1023)) stop("A trajectory of Stan's ended early.", call. = FALSE)
    c(rstan::get_elapsed_time(fit)[, "sample"], sum(steps + 1))
  }
}

our_timer <- function(target, points) {
  engine <- pdmpsplit:::open_engine(target)
  stopifnot(is.finite(pdmpsplit:::gradient_at(engine, points, NULL)))
  function(repeats) {
    time <- system.time(for (k in seq_len(repeats)) pdmpsplit:::gradient_at(engine, points, NULL))
    c(sum(time[c("user.self", "sys.self")]), repeats * ncol(points))
  }
}

microseconds <- function(timers) {
  repeats <- lapply(timers, function(timer) {
    count <- 4
    while ((time <- timer(count)[[1]]) < 0.02) count <- 4 * count
    max(4, ceiling(count * round_seconds / time))
  })
  times <- replicate(rounds, {
    used <- mapply(function(timer, count) timer(count), timers, repeats)
    1e6 * used[1, ] / used[2, ]
  })
  apply(times, 1, stats::median)
}

# Positions about the centre of a fit's map, where the posterior has about unit scale.
typical_positions <- function(target, count = 256) {
  noise <- matrix(stats::rnorm(target$dim * count), target$dim)
  drop(target$graph_map$starts) + 0.5 * noise
}

compare <- function(name, flat) {
  data <- tuning_cases[[name]]()$data
  plain <- target_model(file.path("bench/bugs/models", paste0(name, ".bug")), data)
  mapped <- suppressWarnings(pdmp_sample(plain, seed = 1))$target
  set.seed(1)
  positions <- typical_positions(mapped)
  points <- pdmpsplit:::map_points(mapped, positions, TRUE)
  order <- match(paste("unconstrained", cases[[name]]$order), plain$unconstrained)
  stopifnot(setequal(order, seq_len(plain$dim)))

  model <- stan_program(name)
  stan_data <- cases[[name]]$data(data)
  stan_fit <- short_steps(model, stan_data, 0, 4)
  ours <- -pdmpsplit:::potential_at(pdmpsplit:::open_engine(plain), points)
  theirs <- apply(points[order, ], 2, function(point) rstan::log_prob(stan_fit, point))
  mismatch <- diff(range(ours - theirs)) / diff(range(theirs))
  if (!isTRUE(mismatch < 1e-8)) {
    stop("The log densities of ", name, " differ by ", mismatch, " of their range.", call. = FALSE)
  }

  start <- rstan::constrain_pars(stan_fit, points[order, 1])
  times <- microseconds(list(
    step = stan_timer(model, stan_data, list(start)),
    sampler = stan_timer(flat, list(dim = plain$dim), 0),
    plain = our_timer(plain, points), mapped = our_timer(mapped, positions)
  ))
  c(
    dim = plain$dim, `Stan step` = times[["step"]], Stan = times[["step"]] - times[["sampler"]],
    times[c("plain", "mapped")], `plain alone` = lanes * times[["plain"]],
    `mapped alone` = lanes * times[["mapped"]]
  )
}

unknown <- setdiff(commandArgs(trailingOnly = TRUE), names(cases))
if (length(unknown)) stop("Unknown model: ", toString(unknown), call. = FALSE)
# rstan cannot load one compiled model twice in a process.
flat <- stan_program("flat")
times <- t(vapply(names(cases)[wanted(names(cases))], compare, numeric(7), flat = flat))
cat("The log densities agree. Microseconds:\n")
print(round(times, 2))
ratios <- times[, -(1:3), drop = FALSE] / times[, "Stan"]
cat("\nOur time over Stan's:\n")
print(round(
  rbind(ratios, `geometric mean` = exp(colMeans(log(ratios))), worst = apply(ratios, 2, max)), 2
))
