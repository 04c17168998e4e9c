#' Gaussian processes
#'
#' In a formula of [pdmp_glm()], `gp(x)`, `gp(x, y)` or `gp(x, y, z)` adds a Gaussian process with
#' mean 0 and a Matérn covariance. It is a curve or surface whose values are correlated over a
#' *range* that the fit estimates. It works in every family and in every formula of a model.
#'
#' @details
#' At a distance `d`, the default covariance is `Sigma * (1 + u) * exp(-u)`, where
#' `u = sqrt(8 * smoothness) * d / range`. At any smoothness the correlation is about 0.14 at the
#' range, which is twice the length scale of brms. Distances are Euclidean and in the units of the
#' coordinates, so all must have the same unit: project longitudes and latitudes first. Dates count
#' in days, and date-times in seconds.
#'
#' The variables are `Sigma[gp(x,y)]`, `range[gp(x,y)]`, and the weights of the basis, such as
#' `gp(x,y).1`. The process stays in predictions with `re.form = NA`, and `plot(fit, "terms")` draws
#' it. Its level is shared with the intercept, so read the two together.
#'
#' @section Arguments:
#' The *span* is the largest extent of the data along any coordinate.
#' * `k` is the number of basis functions, in all. The time of a step grows with its square. The
#'   default is four per distinct place, kept within 100 to 200 for one coordinate, 200 to 600 for
#'   two, and 300 to 800 for three.
#' * `boundary` is how far the basis reaches beyond the data on each side, in spans. It is 1 for one
#'   coordinate, and otherwise 0.2.
#' * `smoothness` is a multiple of 0.5, from 0.5 for the rough exponential kernel up to 5. The
#'   default is 1.5.
#' * `prior_range = c(r, p)` says that the range is below `r` with probability `p`. By default `r`
#'   is a twentieth of the span, and `p` is 0.05.
#'
#' Of brms's arguments, `cov` may be `"exponential"`, `"matern32"` or `"matern52"`. Its `k` counts
#' the functions along one axis, so square or cube it. `by`, `c`, `iso = FALSE`, `scale = TRUE` and
#' `k = NA` are refused.
#'
#' @section Priors:
#' The priors penalise complexity (Fuglstad et al., 2019): they favour a long range and a small
#' variance. With `D` coordinates, `range^(-D / 2)` is exponential.
#' The standard deviation is exponential with mean 1, or `sd(y)` under an identity
#' link, and the `shape` and `scale` of `prior_groups` change that.
#'
#' @section The approximation:
#' The process is a sum of sines that vanish on a box around the data (Solin and Särkkä, 2020;
#' Riutort-Mayol et al., 2023). These are the basis functions, and the `k` of lowest frequency are
#' kept. The fit checks this basis at the posterior median of the range. If it fails, a warning
#' names the argument to raise, and a value for it.
#' * The basis is too coarse if over 1% of the variance lies at higher frequencies, or over 10% and
#'   15% with two and three coordinates. What it leaves out passes for noise. So even below these
#'   limits, a small `sigma` comes out somewhat too large. If that matters, see whether doubling `k`
#'   changes it.
#' * The box is too small if the range is over 2.5 times its distance from the data, or over 5 times
#'   with several coordinates. A process that is nearly constant draws no such warning.
#'
#' Ranges below about a tenth of the span need thousands of functions in two dimensions. For a long
#' series with a short memory, use `ar1()` or `rw()`.
#'
#' New places are predicted by the same basis. One that is more than halfway from the data to the
#' box draws a warning, and one outside the box is an error. To predict further out, raise
#' `boundary`.
#' @references
#' Fuglstad, G.-A., Simpson, D., Lindgren, F. and Rue, H. (2019). Constructing priors that penalize
#' the complexity of Gaussian random fields. *Journal of the American Statistical Association* 114,
#' 445-452.
#'
#' Riutort-Mayol, G., Bürkner, P.-C., Andersen, M. R., Solin, A. and Vehtari, A. (2023). Practical
#' Hilbert space approximate Bayesian Gaussian processes for probabilistic programming. *Statistics
#' and Computing* 33, 17.
#'
#' Solin, A. and Särkkä, S. (2020). Hilbert space methods for reduced-rank Gaussian process
#' regression. *Statistics and Computing* 30, 419-446.
#' @seealso [pdmp_smooths]; `vignette("space-time-and-kinship")`
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' fit <- pdmp_glm(accel ~ gp(times, k = 80), data = MASS::mcycle, seed = 1)
#' fit
#' plot(fit, "terms")
#' @name pdmp_gp
NULL

# Gaussian processes with a Matern kernel, on the basis of R/term-gp-basis.R. Beside the fields that
# R/term.R lists, a term has that `basis`, the names of its `coordinates` in a model frame, its
# `smoothness`, and `prior_range`, which is a range and the prior probability of a shorter one.

define_term_gp <- function() {
  new_term_type(
    heads = "gp", claims = is_gp, parse = parse_gp, title = "Gaussian process",
    read = function(specs, data) {
      terms <- lapply(unique(specs), read_gp, data$frame)
      names <- make.unique(vapply(terms, `[[`, "", "name"))
      Map(replace, terms, "name", names)
    },
    new_rows = function(term, new) {
      places <- gp_places(term$coordinates, new$frame, refuse_newdata)
      check_new_places(term, places)
      list(rows = list(values = gp_values(term$basis, places)))
    },
    names = function(term) {
      list(
        effects = paste0(term$name, ".", seq_len(nrow(term$basis$waves))),
        hyperparameters = paste0(c("Sigma[", "range["), term$name, "]")
      )
    },
    precision = function(term) {
      c(
        list(type = "spectral", rate = range_rate(term)), term$prior[c("shape", "scale")],
        matern_spectrum(term$basis, term$smoothness)
      )
    },
    pattern = function(term) {
      diagonal <- independent_levels(nrow(term$basis$waves))
      c(diagonal, list(values = diagonal$rows))
    },
    priors = function(term) {
      bound <- signif(term$prior_range, 4)
      text <- paste0("penalised complexity, P(range < ", bound[1], ") = ", bound[2])
      stats::setNames(text, paste0("range[", term$name, "]"))
    },
    log_prior = function(term, draws) {
      root <- (draws[, 2] / term$basis$span)^(-length(term$coordinates) / 2)
      stats::dexp(root, range_rate(term), log = TRUE)
    },
    start = function(term, sd) c(covariance_start(term, sd), log(0.3)), check = check_gp_basis
  )
}

read_gp <- function(spec, frame) {
  refuse <- function(...) abort(spec$context, ...)
  places <- gp_places(spec$coordinates, frame, refuse)
  constant <- spec$coordinates[apply(places, 2, function(values) all(values == values[1]))]
  if (length(constant) > 0) refuse(quote_names(constant), " has only one value.")
  k <- spec[["k"]] %||% default_gp_size(places)
  if (8 * nrow(places) * as.double(k) > max_bytes()) {
    refuse(
      "its basis of ", count_of(nrow(places), "row"), " and ", count_of(k, "column"),
      " is too large. Lower `k`, or raise the option `pdmpsplit.max_bytes`."
    )
  }
  basis <- new_gp_basis(places, k, spec$boundary)
  limits <- stats::setNames(Map(c, basis$lower, basis$upper), spec$coordinates)
  c(spec[c("name", "coordinates", "smoothness")], list(
    basis = basis, prior_range = spec$prior_range %||% c(basis$span / 20, 0.05), columns = "",
    rows = list(values = gp_values(basis, places)),
    # The data tell least of high frequencies, so a frozen factor serves best with those first.
    blocks = list(name = spec$name, level = rev(seq_len(k))),
    curve = list(name = spec$name, limits = limits, at = list())
  ))
}

# A column for each coordinate.
gp_places <- function(coordinates, frame, refuse) {
  do.call(cbind, lapply(coordinates, function(name) {
    column <- frame[[name]] %||% frame[[gsub("`", "", name, fixed = TRUE)]]
    if (NCOL(column) > 1 || is_categorical(column)) {
      refuse("the coordinate `", name, "` must be one number for each row.")
    }
    if (any(is.infinite(column))) refuse("the coordinate `", name, "` is infinite.")
    as.double(column)
  }))
}

# Of the exponential distribution of (range / span)^(-dimension / 2).
range_rate <- function(term) {
  -log(term$prior_range[2]) * (term$prior_range[1] / term$basis$span)^(length(term$coordinates) / 2)
}
