# Problems of kinds that cases.R lacks, for bench/posteriors/rules.R. Each names the rules that are
# meant for it, and has the arguments of pdmp_sample() and perhaps the true median of `x[1]`.

source("tests/testthat/helper-laws.R")
source("tests/testthat/helper-hierarchies.R")
source("tests/testthat/helper-warmup.R")

banana_target <- function() {
  gap <- function(x) x[2] - x[1]^2
  target_function(
    function(x) -x[1]^2 / 2 - 2 * gap(x)^2,
    function(x) c(8 * x[1] * gap(x) - x[1], -4 * gap(x)),
    dim = 2
  )
}

# Predictors in the hundreds put a random start where the rates are astronomical.
raw_poisson_target <- function() {
  design <- cbind(1, as.matrix(datasets::mtcars[c("hp", "disp", "wt")]))
  y <- datasets::mtcars$carb
  target_function(
    function(x) sum(y * (design %*% x) - exp(design %*% x), -x^2 / 200),
    function(x) drop(crossprod(design, y - exp(design %*% x))) - x / 100,
    dim = 4
  )
}

# Log scales that are half-Cauchy, and then the centred means of `y`, which has standard errors 1.
horseshoe_target <- function(y) {
  logs <- seq_along(y)
  pulls <- function(x) x[-logs] * exp(-2 * x[logs])
  target_function(
    function(x) -sum(log1p(exp(2 * x[logs])) + (x[-logs] * pulls(x) + (y - x[-logs])^2) / 2),
    function(x) c(x[-logs] * pulls(x) - 2 * stats::plogis(2 * x[logs]), y - x[-logs] - pulls(x)),
    dim = 2 * length(y)
  )
}

rule_problem <- function(rules, ..., median = NULL) {
  truth <- if (!is.null(median)) {
    data.frame(variable = "x[1]", quantile = median, prob = 0.5, ess = Inf)
  }
  list(rules = rules, arguments = list(...), truth = truth)
}

unit_problem <- function(target) rule_problem("stiffest_step", target, zigzag(metric = "unit"))
log_gamma_median <- function(shape) log(stats::qgamma(0.5, shape))
in_neck <- function(log_scale) c(0, log_scale, exp(log_scale) * sin(1:8))

one_narrow <- c(0.05, rep(1, 29))
tails <- c("outlier_weights", "slow_direction", "shrunk_correlations")
starts <- c("leave_cliff", "outlier_weights")
funnels <- c(
  "couplings", "sliver_scales", "slow_direction", "added_windows", "lost_chains",
  "heaviest_on_path", "stop_in_funnel"
)
flat <- c("flat_forces", "outlier_weights")
modes <- c("other_modes", "lost_chains", "correlation_volume")
regression <- c("stop_if_gaussian", "outlier_weights", "shrunk_correlations")

rule_problems <- simulated(1, list(
  unit_normal = unit_problem(normal_target(one_narrow)),
  unit_skewed = unit_problem(log_gamma_target(2, diag(1 / one_narrow))),
  unit_graded = unit_problem(normal_target(1:20 / 20)),
  student = rule_problem(tails, student_target(3, 0.8^abs(outer(1:10, 1:10, "-"))), median = 0),
  skewed = rule_problem(tails, log_gamma_target(0.2, diag(10)), median = log_gamma_median(0.2)),
  skewed_80 = rule_problem(tails, log_gamma_target(0.5, diag(80)), median = log_gamma_median(0.5)),
  soft_box = rule_problem(tails, power_target(20, 5), median = 0),
  banana = rule_problem(c(tails, funnels), banana_target(), median = 0),
  cliff = rule_problem(starts, log_gamma_target(2, diag(2)), init = c(-1e5, 300)),
  steep = rule_problem(starts, log_gamma_target(2, diag(10^(0:4)))),
  raw_counts = rule_problem(starts, raw_poisson_target()),
  cusp = rule_problem(starts, power_target(0.5, 5), median = 0),
  local_scales = rule_problem(funnels, local_scales_target(6), median = 0),
  horseshoe = rule_problem(funnels, horseshoe_target(c(6, -5, stats::rnorm(8)))),
  neck = rule_problem(funnels, normal_means()$target, init = in_neck(-15)),
  deep_neck = rule_problem("sliver_scales", normal_means()$target, init = in_neck(-30)),
  local_neck = rule_problem(
    funnels, local_scales_target(6),
    init = c(rep(-12, 6), exp(-12) * sin(1:6)), median = 0
  ),
  flat_side = rule_problem(flat, slab_target(0), median = 0.5),
  tilted_side = rule_problem(flat, slab_target(0.01)),
  walled_side = rule_problem(
    flat, target_bounded(normal_target(c(1e3, 1, 1)), c(0, -Inf, -Inf), c(1, Inf, Inf))
  ),
  spikes = rule_problem("without_extremes", spiked(300, c(1e-4, 1e-3, 100, 400))$target),
  one_stiff = rule_problem("without_extremes", spiked(300, 1e-6)$target),
  light_mode = rule_problem(
    modes, two_modes(1e-5),
    init = lapply(c(-10, -9, -11, 10), rep, 3), median = -10
  ),
  far_mode = rule_problem(modes, normal_mixture(rep(10, 3), rep(22, 3), 0.999), median = 22),
  pima = rule_problem(regression, target_glm(type ~ ., binomial(), MASS::Pima.tr)),
  setosa = rule_problem(regression, target_glm(I(Species == "setosa") ~ ., binomial(), iris))
))
