# The regressions of the benchmark, with raw predictors. Each is a list of model arguments.

package_data <- function(name, package) {
  get(utils::data(list = name, package = package, envir = environment()))
}

# Every peer takes a response of zeros and ones.
binary <- function(data, response, link = "logit") {
  y <- data[[response]]
  data[[response]] <- if (is.factor(y)) as.integer(y) - 1 else y
  list(formula = stats::reformulate(".", response), family = stats::binomial(link), data = data)
}

model <- function(formula, family, data) {
  list(formula = formula, family = family, data = stats::na.omit(data))
}

# One row a person, as such data are usually held.
passengers <- as.data.frame(datasets::Titanic)
passengers <- passengers[rep(seq_len(nrow(passengers)), passengers$Freq), 1:4]

regression_cases <- list(
  pima = binary(rbind(MASS::Pima.tr, MASS::Pima.te), "type"),
  wells = binary(package_data("wells", "rstanarm"), "switch"),
  sonar = binary(package_data("Sonar", "mlbench"), "Class"),
  spam = binary(package_data("spam", "kernlab"), "type"),
  titanic = binary(passengers, "Survived"),
  births = binary(MASS::birthwt[-10], "low", "probit"),
  infertility = binary(datasets::infert[1:6], "case", "cloglog"),
  epilepsy = model(y ~ lbase * trt + lage + V4, stats::poisson(), MASS::epil),
  quakes = model(stations ~ ., stats::poisson(), datasets::quakes),
  absences = model(Days ~ ., rstanarm::neg_binomial_2(), MASS::quine),
  roaches = model(
    y ~ roach1 + treatment + senior + offset(log(exposure2)), rstanarm::neg_binomial_2(),
    package_data("roaches", "rstanarm")
  ),
  ozone = model(Ozone ~ Solar.R + Wind + Temp, stats::Gamma("log"), datasets::airquality),
  boston = model(medv ~ ., stats::gaussian(), MASS::Boston),
  children = model(kid_score ~ ., stats::gaussian(), package_data("kidiq", "rstanarm"))
)
