#' Effects of neighbouring areas
#'
#' In a formula of [pdmp_glm()], `icar(area, graph)` and `bym2(area, graph)` give each area of a map
#' an effect that tends to be like those of its neighbours. A disease map is
#' `cases ~ x + offset(log(expected)) + bym2(area, graph)`, with `family = poisson()`. Both work in
#' every family and in the formula of any parameter. They are only words in a formula, and not
#' functions.
#'
#' @section The models:
#' `icar()` is the intrinsic conditional autoregression of Besag, York and Mollié (1991). Its log
#' density falls with the sum of the squared differences between neighbours. As Freni-Sterrantino,
#' Ventrucci and Rue (2018) advise:
#' * The effects sum to 0 in each connected part of the map.
#' * Each part is scaled so that the geometric mean of its areas' variances is `Sigma`. So `Sigma`
#'   means the same on any map, and is not the conditional variance that some packages report.
#' * An island, which has no neighbour, has an independent effect with the variance `Sigma`.
#'
#' `bym2()` adds independent effects (Riebler et al., 2016), and is the usual choice. An area's
#' effect is `u + v`, where `u` is as for `icar()` with the variance `phi * Sigma`, and `v` is
#' independent with the variance `(1 - phi) * Sigma`. So `phi` is the share that is spatial.
#'
#' @section Priors:
#' The standard deviation, `sqrt(Sigma)`, has the prior of [prior_covariance()]. By default that is
#' exponential, which is the penalised-complexity prior. To say that it exceeds 1 with probability
#' 0.01 in a Poisson model, set `prior_groups = prior_covariance(scale = -1 / log(0.01))`.
#'
#' `phi` has a uniform prior. `bym2(area, graph, prior_phi = c(a, b))` gives it the beta
#' distribution with those shapes. The data often say little about it.
#'
#' @section The graph:
#' `graph` says which areas are neighbours, as one of these:
#' * A list of class `nb` or `listw`, from the spdep package. The areas' names are its `names()`,
#'   or else its `region.id`.
#' * A list that is named after the areas, and holds the names of each one's neighbours. Numbers
#'   that are not its names are positions in the list, as for mgcv's `bs = "mrf"`.
#' * An adjacency matrix with row names, dense or of the Matrix package.
#' * A data frame or matrix with two columns, and a row of names for each pair of neighbours, in one
#'   order or both. An island has a row with `NA` as its neighbour.
#'
#' Lists and matrices must be symmetric. All neighbours count alike, so weights that differ within a
#' row are an error. The graph is looked up where the main formula was written, or in `data` if that
#' is a list and not a data frame, and the fit keeps what it needs of it.
#'
#' Areas are matched by name and never by position. Unless told otherwise, spdep names them after
#' the numbers of the map's rows, from 1 or from 0. Those can match other codes by accident, so a
#' message then says how they were read. `names(graph) <- map$code` settles the matter.
#'
#' An area may have any number of rows. One with none still gets an effect, informed by its
#' neighbours, and [predict()][predict.pdmp_glm] takes it in `newdata`. An area that the graph lacks
#' is an error.
#'
#' @section Names:
#' The terms are called `icar(area)` and `bym2(area)`, in [ranef()], [VarCorr()] and `prior_groups`.
#' `re.form = ~ bym2(area)` predicts with that term alone. The variables of `bym2()` are:
#' * `b[(Intercept) bym2(area):Kent]`, the whole effect of an area, which `ranef()` gives;
#' * `u[bym2(area):Kent]`, its spatial part;
#' * `Sigma[bym2(area):(Intercept),(Intercept)]` and `phi[bym2(area)]`.
#'
#' To draw the effects on a map of the sf package, join them to it by name, as in
#' `merge(map, as.data.frame(ranef(fit)), by.x = "code", by.y = "grp")`, and plot its column
#' `condval`, the posterior mean.
#'
#' @references
#' Besag, J., York, J. and Mollié, A. (1991). Bayesian image restoration, with two applications in
#' spatial statistics. *Annals of the Institute of Statistical Mathematics* 43, 1-20.
#'
#' Freni-Sterrantino, A., Ventrucci, M. and Rue, H. (2018). A note on intrinsic conditional
#' autoregressive models for disconnected graphs. *Spatial and Spatio-temporal Epidemiology* 26,
#' 25-34.
#'
#' Riebler, A., Sørbye, S. H., Simpson, D. and Rue, H. (2016). An intuitive Bayesian spatial model
#' for disease mapping that accounts for scaling. *Statistical Methods in Medical Research* 25,
#' 1145-1165.
#' @seealso [pdmp_kinship] for pedigrees, trees and known covariances;
#'   `vignette("space-time-and-kinship")`
#' @examples
#' # A map of 8 x 8 squares, with a risk that rises to the east.
#' set.seed(1)
#' map <- expand.grid(east = 1:8, north = 1:8)
#' map$code <- paste0(LETTERS[map$east], map$north)
#' touching <- as.matrix(dist(map[1:2])) == 1
#' dimnames(touching) <- list(map$code, map$code)
#' map$expected <- 20
#' map$cases <- rpois(64, map$expected * exp((map$east - 4.5) / 6 + rnorm(64, sd = 0.1)))
#'
#' fit <- pdmp_glm(cases ~ offset(log(expected)) + bym2(code, touching), poisson(), map, seed = 1)
#' fit
#' effects <- merge(map, as.data.frame(ranef(fit)), by.x = "code", by.y = "grp")
#' image(xtabs(condval ~ east + north, effects))
#' @name pdmp_areas
#' @aliases icar bym2
NULL

# Both are like a group term with one column, and their `structure` (R/term-structure.R) also has
# each area's `component`. The effects of bym2() are the totals, and then their spatial parts.

define_term_icar <- function() {
  new_area_type("icar", function(area, graph) NULL,
    names = group_names, precision = function(term) covariance_precision(term, icar_rank(term)),
    pattern = function(term) covariance_pattern(1, term$structure$precision),
    constraints = function(term) component_sums(term, 0),
    start = function(term, sd) covariance_start(term, sd)
  )
}

define_term_bym2 <- function() {
  new_area_type("bym2", function(area, graph, prior_phi) NULL,
    names = function(term) {
      spatial <- paste0("u[", term$name, ":", gsub(" ", "_", term$levels, fixed = TRUE), "]")
      Map(c, group_names(term), list(spatial, phi_name(term)))
    },
    precision = function(term) {
      c(term$prior[c("shape", "scale")], list(
        type = "bym2", areas = length(term$levels), rank = icar_rank(term),
        phi_shapes = as.vector(term$prior_phi)
      ))
    },
    pattern = bym2_pattern, constraints = function(term) component_sums(term, length(term$levels)),
    priors = function(term) {
      stats::setNames(paste0("beta(", toString(signif(term$prior_phi, 4)), ")"), phi_name(term))
    },
    log_prior = function(term, draws) {
      stats::dbeta(draws[, 2], term$prior_phi[1], term$prior_phi[2], log = TRUE)
    },
    start = function(term, sd) c(covariance_start(term, sd), diff(log(rev(term$prior_phi + 1))))
  )
}

# `usage` is a function with the arguments that the term takes.
new_area_type <- function(head, usage, ...) {
  new_term_type(
    heads = head, claims = function(code, scope) is_term_call(code, scope, head),
    parse = function(code, scope, refuse) list(parse_areas(code, usage, refuse)),
    read = function(specs, data) {
      specs <- with_structures(specs, function(spec) {
        read_argument("graph", spec$source, data$input, read_area_structure)
      })
      lapply(specs, read_areas, data)
    },
    new_rows = function(term, new) {
      list(rows = area_rows(new_levels(term, new$data, nrow(new$frame))))
    },
    title = "spatial term", follows_sigma = TRUE, ...
  )
}

area_rows <- function(level) group_rows(level, matrix(rep(1, length(level)), ncol = 1))

phi_name <- function(term) paste0("phi[", term$name, "]")

# `re.form` may leave the graph out.
parse_areas <- function(code, usage, refuse) {
  head <- function_name(code)
  known <- names(formals(usage))
  others <- setdiff(names(code), c("", known))
  given <- if (length(others) == 0) on_error(as.list(match.call(usage, code))[-1])
  factors <- if (is.language(given$area) && !has_grouping_term(given$area)) {
    if (!"." %in% all.vars(given$area)) grouping_factors(given$area)
  }
  if (length(factors) != 1) {
    refuse(
      "Write it as ", head, "(", toString(known), "), with one variable for the area",
      if (length(others) > 0) paste0(" and no ", quote_names(others)), "."
    )
  }
  if (!is.null(given$graph)) check_structure_code(given$graph, "graph", refuse)
  name_with <- function(more) deparse1(as.call(c(as.name(head), factors[[1]], more)))
  list(
    factor = factors[[1]], labels = factor_parts(factors[[1]]), source = given$graph,
    name = name_with(given$graph), short_name = name_with(NULL), objects = value_names(given[-1]),
    prior_phi = if ("prior_phi" %in% known) given$prior_phi %||% c(1, 1)
  )
}

read_areas <- function(spec, data) {
  if (is.null(spec[["structure"]])) {
    abort("`", spec$name, "` needs a `graph` of the areas' neighbours. See ?pdmp_areas.")
  }
  grouping <- read_grouping(spec, data)
  if (spec$structure$is_numbered) tell_of_numbered_areas(spec, grouping$level)
  if (isTRUE(spec$structure$has_zero)) warn_of_unused_zero(spec, grouping$level)
  term <- c(grouping$fields, list(
    columns = "(Intercept)", rows = area_rows(grouping$level),
    readers = list(levels = grouping$reader)
  ))
  if (!is.null(spec$prior_phi)) {
    term$prior_phi <- read_argument("prior_phi", spec$prior_phi, data$input, read_beta_shapes)
  }
  term
}

read_beta_shapes <- function(value, refuse) {
  if (!is.numeric(value) || length(value) != 2 || !all(is.finite(value) & value > 0)) {
    refuse("must be two positive numbers, which are the shapes of a beta distribution.")
  }
  as.double(value)
}

# The data cannot show whether their numbers are those of the map's rows.
tell_of_numbered_areas <- function(spec, level) {
  names <- spec$structure$levels
  ends <- range(read_numbers(names))
  text <- paste0(
    "`", attr(spec$structure, "argument")$key, "` numbers its areas from ", ends[1], " to ",
    exact_text(ends[2]), ", so ", quote_text(names[level[1]]), " in `", deparse1(spec$factor),
    "` is taken to be its area in place ", level[1], ". If the data have other codes, give the ",
    "graph those as its names."
  )
  if (ends[1] == 0 && !"0" %in% names[level]) {
    warn(text, " The data have no area 0, so they may count from 1.")
  } else {
    inform(text, class = "pdmpsplit_note")
  }
}

warn_of_unused_zero <- function(spec, level) {
  if (!"0" %in% spec$structure$levels[level]) {
    warn(
      "`", attr(spec$structure, "argument")$key, "` has an area 0, which the data lack. If that ",
      "marks an island, write NA. If the table counts from 0 and the data from 1, make them agree."
    )
  }
}

read_area_structure <- function(value, refuse) {
  graph <- read_graph(value, refuse)
  laplacian <- graph_laplacian(graph)
  found <- laplacian_variances(laplacian, refuse)
  sizes <- tabulate(found$component)
  is_island <- sizes[found$component] == 1
  scales <- exp(rowsum(log(replace(found$variances, is_island, 1)), found$component)[, 1] / sizes)
  precision <- triangle_entries(laplacian)
  precision$weights <- unname(scales)[found$component[precision$rows]] *
    (precision$weights + is_island[precision$rows])
  advice <- if (graph$is_numbered) {
    "Those may be only the numbers of the map's rows, so give it the areas' codes as its names."
  } else {
    "Put every area there before the fit. In a table, an island has NA as its neighbour."
  }
  doubts <- graph[intersect(c("is_numbered", "has_zero"), names(graph))]
  c(new_structure(graph$names, precision, advice), found["component"], doubts)
}

icar_rank <- function(term) length(term$levels) - sum(tabulate(term$structure$component) > 1)

# The sum over each component but the islands, of the effects that follow the first `skipped`.
component_sums <- function(term, skipped) {
  component <- term$structure$component
  sizes <- tabulate(component)
  areas <- order(component)
  areas <- areas[sizes[component[areas]] > 1]
  new_sparse(skipped + length(component), sizes[sizes > 1], skipped + areas - 1, 1 + 0 * areas)
}

# The first value is the precision of a total given its spatial part, and the second that of the
# spatial parts.
bym2_pattern <- function(term) {
  totals <- seq_along(term$levels)
  parts <- totals + length(totals)
  own <- term$structure$precision
  list(
    rows = c(totals, parts, parts, parts[own$rows]),
    columns = c(totals, totals, parts, parts[own$columns]),
    values = rep(1:2, c(3 * length(totals), length(own$rows))),
    weights = c(rep(c(1, -1, 1), each = length(totals)), own$weights)
  )
}
