# The regressions of the benchmark, with raw predictors. Each is a list of model arguments.

package_data <- function(name, package) {
  get(utils::data(list = name, package = package, envir = environment()))
}

simulated_logistic <- function(rows, columns) {
  set.seed(1)
  x <- matrix(stats::rnorm(rows * (columns - 1)), rows)
  for (j in 2:ncol(x)) x[, j] <- 0.5 * x[, j - 1] + sqrt(0.75) * x[, j]
  eta <- drop(x %*% stats::rnorm(ncol(x), 0, 1 / sqrt(columns)))
  data.frame(y = stats::rbinom(rows, 1, stats::plogis(eta)), x)
}

# Every peer takes a response of zeros and ones.
binary <- function(data, response, link = "logit") {
  y <- data[[response]]
  data[[response]] <- if (is.factor(y)) as.integer(y) - 1 else y
  list(formula = stats::reformulate(".", response), family = stats::binomial(link), data = data)
}

regression_cases <- list(
  pima = binary(rbind(MASS::Pima.tr, MASS::Pima.te), "type"),
  wells = binary(package_data("wells", "rstanarm"), "switch"),
  sonar = binary(package_data("Sonar", "mlbench"), "Class"),
  spam = binary(package_data("spam", "kernlab"), "type"),
  simulated = binary(simulated_logistic(10000, 100), "y"),
  epilepsy = list(
    formula = y ~ lbase * trt + lage + V4, family = stats::poisson(), data = MASS::epil
  ),
  births = binary(MASS::birthwt[-10], "low", "probit"),
  boston = list(formula = medv ~ ., family = stats::gaussian(), data = MASS::Boston)
)
