# The cost of a step, and the memory of a whole call, at ten times the rows or the categories. From
# the project's root, on an otherwise idle machine with the callr and survival packages:
#   Rscript bench/size/families.R [cases]

source("bench/shared/measure.R")

# The arguments of pdmp_glm() for a model with five predictors and, for its groups, 50 rows a level.
simulated_case <- function(model, rows, categories) {
  set.seed(1)
  x <- matrix(stats::rnorm(rows * 5), rows)
  g <- factor(rep_len(seq_len(rows / 50), rows))
  eta <- drop(x %*% c(0.5, -0.3, 0.2, 0, 0))
  if (endsWith(model, "groups")) eta <- eta + stats::rnorm(nlevels(g), 0, 0.5)[g]
  right <- if (endsWith(model, "groups")) quote(x + (1 | g)) else quote(x)
  formula_for <- function(left) eval(call("~", left, right), baseenv())
  data <- list(x = x, g = g, h = gl(4, 1, rows))
  if (startsWith(model, "sigma")) {
    data$y <- stats::rnorm(rows, eta, exp(eta / 2))
    return(list(list(formula_for(quote(y)), formula_for(quote(sigma))), data = data))
  }
  if (startsWith(model, "categorical")) {
    noise <- -log(stats::rexp(rows * categories))
    data$y <- factor(max.col(outer(eta, stats::rnorm(categories, 0, 0.5)) + noise))
    return(list(formula_for(quote(y)), pdmpsplit::categorical_family(), data))
  }
  start <- stats::runif(rows, 0, 0.3) * (model == "cox_entry_strata")
  stop <- (start^1.5 + stats::rexp(rows, exp(eta)))^(1 / 1.5)
  data$y <- survival::Surv(start, pmin(stop, 1.5), stop < 1.5)
  if (model == "cox_entry_strata") right <- quote(x + strata(h))
  list(formula_for(quote(y)), pdmpsplit::cox_family(), data)
}

# In a new process, whose memory holds nothing of another.
cost <- function(model, rows, categories) {
  callr::r(function(simulated_case, model, rows, categories) {
    source("bench/shared/measure.R")
    fit_to <- function(case) do.call(pdmpsplit::pdmp_glm, c(case, iter = 1000, seed = 1))
    suppressWarnings(fit_to(simulated_case(model, 500, 3)))
    case <- simulated_case(model, rows, categories)
    bytes <- peak_heap_bytes(run <- timed_run(fit_to(case)))
    stats <- pdmpsplit::sampler_stats(run$fit)
    c(
      step_us = 1e6 * sum(stats$time_sampling) / 4000, seconds = run$time, megabytes = bytes / 1e6,
      warned = run$warned
    )
  }, list(simulated_case, model, rows, categories))
}

models <- c("sigma", "sigma_groups", "categorical", "cox", "cox_entry_strata", "cox_groups")
cases <- rbind(
  data.frame(model = models, tenfold = "rows", rows = 1e4, categories = 4),
  data.frame(
    model = c("categorical", "categorical_groups"), tenfold = "categories", rows = 2000,
    categories = 4
  )
)
table <- do.call(rbind, lapply(which(wanted(cases$model)), function(k) {
  case <- cases[k, ]
  larger <- replace(case, case$tenfold, 10 * case[[case$tenfold]])
  costs <- lapply(list(case, larger), \(size) cost(size$model, size$rows, size$categories))
  growth <- (costs[[2]] / costs[[1]])[1:3]
  cbind(case, t(signif(c(larger = costs[[2]], growth = growth), 3)))
}))
print(table, row.names = FALSE)
