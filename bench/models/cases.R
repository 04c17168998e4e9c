# The posteriors of models.R: for each the `model` in the folder models, and its `data`.

standardise <- function(values) as.vector(scale(values))

schools_data <- list(
  J = 8, y = c(28, 8, -3, 7, -1, 1, 18, 12), sigma = c(15, 10, 16, 11, 9, 11, 10, 18)
)
patients <- MASS::epil[!duplicated(MASS::epil$subject), ]
patient_design <- stats::model.matrix(~ lbase * trt + lage, patients)
returns <- 100 * diff(log(as.vector(datasets::EuStockMarkets[, "DAX"])))
# Holidays have returns of exactly 0, which would give stochastic volatility infinite mass.
returns <- returns[returns != 0]
crash <- MASS::mcycle[seq(1, 133, by = 4), ]
discoveries <- colSums(matrix(datasets::discoveries, 4))

model_cases <- list(
  schools = list(model = "schools", data = c(schools_data, centred = 0)),
  seizures = list(model = "seizures", data = list(
    N = nrow(MASS::epil), J = nrow(patients), K = ncol(patient_design), y = MASS::epil$y,
    patient = MASS::epil$subject, visit = MASS::epil$period - 2.5, X = patient_design
  )),
  garch = list(model = "garch", data = list(N = 500, y = utils::tail(returns, 500))),
  volatility = list(model = "volatility", data = list(N = 200, y = utils::tail(returns, 200))),
  mixture = list(
    model = "mixture", data = list(N = 272, y = standardise(datasets::faithful$waiting))
  ),
  gp = list(model = "gp", data = list(
    N = nrow(crash), t = standardise(crash$times), y = standardise(crash$accel)
  )),
  gp_counts = list(
    model = "gp_counts", data = list(N = 25, t = standardise(1:25), y = discoveries)
  ),
  funnel = list(model = "schools", data = c(schools_data, centred = 1))
)
