# A naive evaluation of a model, by R's own interpreter. Its statements must be in an order in which
# R can run them.

# A law has the `log` density of a value, and the log of the `stretch` from the coordinates to it.
naive_scalar <- function(name) {
  case <- scalar_cases[[name]]
  function(...) {
    limits <- switch(name,
      dbeta = 0:1,
      dunif = c(..1, ..2),
      dpar = c(..2, Inf),
      c(if (name %in% c("dnorm", "dt", "dlogis", "ddexp")) -Inf else 0, Inf)
    )
    list(
      log = function(x) log(case$d(x, ...)), p = function(x) case$p(x, ...),
      is_discrete = case$discrete, stretch = if (!case$discrete) naive_stretch(limits),
      limits = limits
    )
  }
}

naive_stretch <- function(limits) {
  function(x) {
    gaps <- abs(x - limits[is.finite(limits)])
    sum(log(gaps)) - if (length(gaps) == 2) log(diff(limits)) else 0
  }
}

naive_truncation <- function(law, cuts) {
  below <- if (is.finite(cuts[1])) law$p(cuts[1] - law$is_discrete) else 0
  mass <- (if (is.finite(cuts[2])) law$p(cuts[2]) else 1) - below
  limits <- c(max(cuts[1], law$limits[1]), min(cuts[2], law$limits[2]))
  list(
    log = function(x) if (x >= cuts[1] && x <= cuts[2]) law$log(x) - log(mass) else -Inf,
    stretch = if (!law$is_discrete) naive_stretch(limits)
  )
}

naive_arrays <- list(
  dcat = function(p) list(log = function(x) log(p[x] / sum(p))),
  dmulti = function(p, n) {
    list(log = function(x) if (sum(x) == n) dmultinom(x, n, p, log = TRUE) else -Inf)
  },
  dinterval = function(t, cuts) list(log = function(x) log(x == sum(t > cuts))),
  dmnorm = function(mu, omega) {
    list(log = function(x) {
      (log(det(omega / (2 * pi))) - drop((x - mu) %*% omega %*% (x - mu))) / 2
    })
  },
  ddirch = function(a) {
    list(
      log = function(x) lgamma(sum(a)) + sum((a - 1) * log(x) - lgamma(a)),
      stretch = function(x) sum(log(x))
    )
  },
  dwish = function(r, k) {
    d <- nrow(r)
    list(
      log = function(x) {
        (k * log(det(r / 2)) + (k - d - 1) * log(det(x)) - sum(r * x)) / 2 -
          d * (d - 1) * log(pi) / 4 - sum(lgamma((k + 1 - 1:d) / 2))
      },
      stretch = function(x) d * log(2) + sum((d:1 + 1) * log(diag(chol(x))))
    )
  }
)

naive_functions <- list(
  ilogit = plogis, phi = pnorm, pow = `^`, loggam = lgamma, arctan = atan, inverse = solve,
  step = function(x) as.numeric(x >= 0), equals = function(a, b) as.numeric(a == b),
  inprod = function(a, b) sum(a * b), `log<-` = function(x, value) exp(value),
  `logit<-` = function(x, value) plogis(value), `probit<-` = function(x, value) pnorm(value),
  `cloglog<-` = function(x, value) -expm1(-exp(value)), `%T%` = naive_truncation,
  T = function(lower = -Inf, upper = Inf) c(lower, upper)
)

# A function from a list of values to the `log` density of the coordinates and all the `values`.
# Variables whose names begin with "new" have no observed descendant, and so are left out.
naive_model <- function(statements, data) {
  code <- parse(text = gsub(") T(", ") %T% T(", statements, fixed = TRUE), keep.source = FALSE)
  total <- 0
  add_node <- function(node, law) {
    node <- substitute(node)
    name <- all.vars(node)[1]
    if (!startsWith(name, "new")) {
      x <- eval(node, parent.frame())
      is_unknown <- is.null(data[[name]]) || anyNA(eval(node, data[name], parent.frame()))
      total <<- total + law$log(x) + if (is_unknown && !is.null(law$stretch)) law$stretch(x) else 0
    }
  }
  scalars <- lapply(stats::setNames(nm = names(scalar_cases)), naive_scalar)
  language <- list2env(c(scalars, naive_arrays, naive_functions, `~` = add_node))
  function(values) {
    total <<- 0
    frame <- list2env(utils::modifyList(data, values), parent = language)
    suppressWarnings(eval(code, frame))
    list(log = if (is.nan(total)) -Inf else total, values = frame)
  }
}

as_model <- function(statements) paste(c("model {", statements, "}"), collapse = "\n")

# Numbers with names such as "b[1,2]", as a list of arrays.
as_variables <- function(numbers) {
  lapply(split(numbers, sub("[[].*", "", names(numbers))), function(own) {
    if (!grepl("[", names(own)[1], fixed = TRUE)) {
      return(unname(own))
    }
    places <- strsplit(gsub(".*[[]|[]]", "", names(own)), ",")
    places <- matrix(as.integer(unlist(places)), length(own), byrow = TRUE)
    values <- replace(array(NA_real_, apply(places, 2, max)), places, own)
    if (ncol(places) == 1) c(values) else values
  })
}

stored_at <- function(target, point) {
  as_variables(stats::setNames(c(constrain_at(open_engine(target), point)), target$names))
}

# Central differences of a function of points in columns, along each of the `directions`.
differences_along <- function(f, point, directions = diag(length(point)), step = 1e-5) {
  (f(point + step * directions) - f(point - step * directions)) / (2 * step)
}

# The greatest error of an engine's gradient along a few directions, relative to its size.
gradient_error <- function(engine, point) {
  directions <- matrix(rnorm(3 * length(point)), length(point)) / sqrt(length(point))
  gradient <- c(gradient_at(engine, point, NULL))
  slopes <- differences_along(function(x) potential_at(engine, x), point, directions)
  max(abs(slopes - gradient %*% directions)) / (1 + max(abs(gradient)))
}

# A row for each joint value of the discrete unknowns, whose `domains` are named by element, with
# its `log` density at the continuous `values`.
enumerate <- function(statements, data, domains, values = list()) {
  grid <- as.matrix(expand.grid(domains))
  naive <- naive_model(statements, data)
  places <- as_variables(stats::setNames(seq_along(domains), names(domains)))
  logs <- apply(unname(grid), 1, function(row) {
    for (name in names(places)) {
      given <- which(!is.na(places[[name]]))
      values[[name]] <- replace(data[[name]] %||% places[[name]], given, row[places[[name]][given]])
    }
    naive(values)$log
  })
  weights <- exp(logs - max(logs))
  list(grid = grid, log = max(logs) + log(sum(weights)), chances = weights / sum(weights))
}

# The same domain for elements 1 to `count` of a vector.
domains_of <- function(name, count, values) {
  stats::setNames(rep(list(values), count), sprintf("%s[%d]", name, seq_len(count)))
}

# `grid` has a column for each variable, and `weights` are proportional to the posterior.
expect_grid_moments <- function(fit, grid, weights) {
  grid <- as.data.frame(grid)
  weights <- weights / sum(weights)
  for (name in names(grid)) {
    expect_mean(draws_of(fit, name), sum(weights * grid[[name]]), label = name)
    expect_mean(draws_of(fit, name)^2, sum(weights * grid[[name]]^2), label = name)
  }
  product <- draws_of(fit, names(grid)[1]) * draws_of(fit, names(grid)[2])
  expect_mean(product, sum(weights * grid[[1]] * grid[[2]]), label = "the product")
}

midpoints <- function(from, to, count = 100) from + (to - from) * (seq_len(count) - 0.5) / count
