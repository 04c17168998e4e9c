# Where the posterior of glmmTMB's template has infinite mass. The likelihood tends to a positive
# constant in some tails, as when a standard deviation falls to 0, and only a prior can close those.
# Priors are read from the template's data, since glmmTMB may apply one to other elements than its
# class suggests. Tails that are open only for some data, as under separation, are not found.

# The trait `open_tails` for the variables of these `names`, or NULL for any other template.
glmmtmb_open_tails <- function(env, names) {
  data <- env$data
  if (!is.list(data) || !all(c("terms", "termszi", "family", "link") %in% names(data))) {
    return(NULL)
  }
  tails <- list(lower = integer(), upper = integer())
  flat <- flat_likelihood_tails(data)
  for (vector in intersect(names(flat), names)) {
    # `map` fixes some elements and makes others share one variable. It counts from 0.
    variable <- 1 + (attr(env$parameters[[vector]], "map") %||% (seq_along(flat[[vector]]) - 1))
    if (length(variable) != length(flat[[vector]])) next
    priors <- prior_tails(data, vector, length(variable))
    for (k in seq_len(max(variable))) {
      open <- open_sides(flat[[vector]][variable == k], priors[variable == k, , drop = FALSE])
      for (side in open) tails[[side]] <- c(tails[[side]], which(names == vector)[k])
    }
  }
  if (length(unlist(tails)) > 0) c(lapply(tails, sort), advice = glmmtmb_advice)
}

glmmtmb_advice <- paste(
  "Give glmmTMB() `priors` that close those tails, as ?target_tmb lists them. It adds no Jacobian,",
  "so a gamma prior needs a shape above 1."
)

# For each element of each vector of parameters, the tail in which the likelihood levels off:
# "lower", "upper", "both" or "none".
flat_likelihood_tails <- function(data) {
  family <- names(data$family) %||% ""
  of_terms <- function(terms) unlist(lapply(terms, flat_covariance_tails), use.names = FALSE)
  # Towards the Poisson, the binomial or, for compois, the geometric law.
  dispersion <- switch(sub("^truncated_", "", family),
    nbinom1 = , nbinom12 = "lower",
    nbinom2 = , betabinomial = , compois = "upper",
    "none"
  )
  # Other families have no zeros of their own, so that the data need the extra ones.
  has_zeros <- family %in% c(
    "gaussian", "t", "skewnormal", "binomial", "betabinomial", "ordbeta", "poisson", "genpois",
    "compois", "nbinom1", "nbinom2", "nbinom12", "tweedie", "bell"
  )
  list(
    theta = of_terms(data[["terms"]]), thetazi = of_terms(data[["termszi"]]),
    thetadisp = of_terms(data[["termsdisp"]]),
    betazi = flat_coefficient_tails(data, "Xzi", if (has_zeros) "lower" else "none"),
    betadisp = flat_coefficient_tails(data, "Xdisp", dispersion),
    # Before glmmTMB 1.1.10.
    betad = flat_coefficient_tails(data, "Xd", dispersion),
    psi = switch(family, t = , nbinom12 = "upper", skewnormal = "both", "none")
  )
}

# A term's log standard deviations come first, and then what sets its correlations.
flat_covariance_tails <- function(term) {
  count <- term$blockNumTheta
  after_sds <- function(sds, rest = "both") rep(c("lower", rest), c(sds, count - sds))
  # Beyond two times, a Toeplitz matrix stays positive only if its correlations near 1 together.
  toeplitz <- if (term$blockSize == 2) "both" else "upper"
  switch(names(term$blockCode) %||% "",
    diag = , us = , cs = , hetar1 = , equalto = after_sds(term$blockSize),
    homdiag = , homcs = , ar1 = , ou = , exp = , gau = , mat = after_sds(1),
    toep = after_sds(term$blockSize, toeplitz),
    homtoep = after_sds(1, toeplitz),
    propto = c(rep("none", count - 1), "lower"),
    rep("none", count)
  )
}

# A column of one sign takes all its rows to the `side` of the linear predictor that is flat.
flat_coefficient_tails <- function(data, name, side) {
  design <- if (NCOL(data[[name]]) > 0) data[[name]] else data[[paste0(name, "S")]]
  other <- c(lower = "upper", upper = "lower", none = "none")[[side]]
  vapply(seq_len(ncol(design) %||% 0), function(column) {
    values <- design[, column]
    if (all(values >= 0)) side else if (all(values <= 0)) other else "none"
  }, "")
}

# How the priors on each element x of a vector decay: the counts of `normal` and `gamma` ones, the
# `slope` of the log density towards -Inf, and the `power` of 1 / |x|. The codes are the template's.
prior_tails <- function(data, vector, count) {
  tails <- matrix(0, count, 4, dimnames = list(NULL, c("normal", "gamma", "slope", "power")))
  code <- c(betazi = 1, betadisp = 2, betad = 2, theta = 10, thetazi = 20, psi = 30)[vector]
  for (k in which(data$prior_whichpar == code)) {
    values <- data$prior_params[sum(data$prior_npar[seq_len(k - 1)]) + seq_len(data$prior_npar[k])]
    at <- which(seq_len(count) > data$prior_elstart[k] & seq_len(count) <= data$prior_elend[k] + 1)
    decay <- switch(as.character(data$prior_distrib[k]),
      "0" = list(normal = 1),
      "1" = list(power = values[3] + 1),
      "2" = list(power = 2),
      # The gamma density of exp(x), by mean and shape, with no Jacobian.
      "10" = list(gamma = 1, slope = values[2] - 1),
      "30" = list(power = lkj_powers(values, length(at)))
    )
    for (part in names(decay)) tails[at, part] <- tails[at, part] + decay[[part]]
  }
  tails
}

# The elements fill the rows of a triangle, and a row r has the density (1 + |r|^2)^(1 - shape),
# again with no Jacobian. A row of k elements needs a power above k, so each gets its share.
lkj_powers <- function(shape, count) {
  rows <- seq_len(floor((sqrt(1 + 8 * count) - 1) / 2))
  c(2 * (shape - 1) / rep(rows, rows), numeric(count - sum(rows)))
}

# For one variable, from the elements that share it.
open_sides <- function(flat, priors) {
  total <- as.list(colSums(priors))
  closed <- total$normal > 0 | c(
    lower = total$slope > 0 || total$slope == 0 && total$power > 1,
    upper = total$gamma > 0 || total$power > 1
  )
  Filter(function(side) all(flat %in% c(side, "both")), c("lower", "upper")[!closed])
}
