# Every form of the map's factor, with and without constraints, and the choice among them.

lattice <- function(side, prefix = "a") {
  cells <- matrix(paste0(prefix, seq_len(side^2)), side)
  cbind(c(cells[-1, ], cells[, -1]), c(cells[-side, ], cells[, -side]))
}

# Two lattices and a pair, which give three constraints.
edges <- rbind(lattice(12), lattice(4, "b"), c("c1", "c2"))
plots <- withr::with_seed(1, {
  area <- rep(unique(c(edges)), 2)
  x <- stats::rnorm(length(area))
  eta <- sin(as.integer(substring(area, 2)) / 9) + x / 3
  data.frame(
    area, x,
    y = stats::rnorm(eta, eta, 0.6), count = stats::rpois(eta, exp(eta)),
    g = sample(40, length(x), TRUE)
  )
})

with_factor <- function(form, ...) {
  withr::with_options(list(pdmpsplit.factor = form), target_glm(..., data = plots))
}

# The potential in a map's coordinates is the plain one, less the log of the volume that the map
# gives to its constrained part, and plus a standard normal's along the directions that it ignores.
map_level <- function(engine, position) {
  map <- engine$target$plan$map
  moved <- function(step) {
    apply(position + diag(step, engine$dim), 2, plain_position, engine = engine)
  }
  parts <- svd((moved(1e-5) - moved(-1e-5)) / 2e-5)
  kept <- seq_len(engine$dim - length(map$constraints$starts[-1]))
  potential_at(open_engine(without_map(engine$target)), plain_position(engine, position)) -
    sum(log(parts$d[kept])) + sum((position %*% parts$v[, -kept])^2) / 2
}

test_that("exact and tabulated factors have the right Jacobian, gradient and inverse", {
  skip_if_not_installed("mgcv")
  withr::local_seed(1)
  targets <- list(
    with_factor("exact", y ~ x + icar(area, edges)),
    with_factor("exact", y ~ x + icar(area, edges), lower = c(x = -5)),
    with_factor("tabulated", y ~ x + icar(area, edges) + (1 | g), lower = c(x = -5)),
    with_factor("tabulated", y ~ x + icar(area, edges) + (1 | g), student_family()),
    with_factor("tabulated", y ~ s(x, k = 30) + (x | g))
  )
  tables <- lapply(targets, function(target) target$plan$map$table)
  expect_equal(lengths(tables) > 0, c(FALSE, FALSE, TRUE, TRUE, TRUE))
  expect_gt(length(tables[[3]]$chosen), 0)
  for (target in targets) {
    map <- target$plan$map
    map$correction <- NULL
    target$plan$map <- map
    target[c("constraints", "region")] <- list(NULL)
    positions <- reference_position(map) + reference_spread(map) * replicate(2, rnorm(target$dim))
    levels <- apply(positions, 2, map_level, engine = open_engine(target))
    at <- c(sample(target$dim, 5), map$hyperparameters + 1, held_variables(map))
    steps <- 1e-5 * outer(seq_len(target$dim), at, "==")
    for_each_backend(function(backend) {
      engine <- open_engine(target)
      expect_equal(diff(potential_at(engine, positions)), diff(levels), tolerance = 1e-5)
      position <- positions[, 1]
      differences <- potential_at(engine, position + steps) - potential_at(engine, position - steps)
      expect_equal(gradient_at(engine, position, NULL)[at], differences / 2e-5, tolerance = 1e-5)
      one_by_one <- apply(positions, 2, gradient_at, engine = engine, NULL)
      expect_identical(gradient_at(engine, positions, NULL), one_by_one)
      plain <- plain_position(engine, position)
      expect_equal(plain_position(engine, mapped_position(engine, map, plain)), plain)
      if (!is.null(map$constraints)) {
        expect_lt(max(abs(sparse_product(map$constraints, plain[map$places + 1], TRUE))), 1e-9)
      }
    })
  }
})

test_that("a tabulated factor gives the posterior of dense algebra", {
  areas <- unique(plots$area)
  touching <- matrix(0, length(areas), length(areas), dimnames = list(areas, areas))
  touching[rbind(edges, edges[, 2:1])] <- 1
  withr::local_options(pdmpsplit.factor = "tabulated")
  fit <- quadrature_fit(y ~ icar(area, touching), plots)
  expect_gt(length(fit$target$plan$map$table$entries$index), 100)
  grid <- list(sigma = exp(seq(-0.7, 0.1, 0.02)), ratio = exp(seq(-1.5, 1, 0.04)))
  truth <- gaussian_quadrature(plots$y, plots$area, list(icar_covariance(touching)), grid)
  truth$effects <- truth$effects[c(1:5, 150:162)]
  expect_quadrature(fit, "icar(area)", truth)
})

test_that("constraints hold beside a flat intercept, a bound on it, and no data", {
  for (more in list(list(prior_intercept = prior_flat()), list(lower = c("(Intercept)" = -9)))) {
    fit <- do.call(pdmp_glm, c(list(count ~ icar(area, edges), poisson(), plots, seed = 1), more))
    expect_length(fit$problems, 0)
    expect_lt(max(abs(rowSums(as.matrix(fit)[, 1 + seq_len(162)]))), 1e-6)
  }
  fit <- pdmp_glm(count ~ icar(area, edges), poisson(), plots, prior_only = TRUE, seed = 1)
  expect_mean(sqrt(draws_of(fit, "Sigma[icar(area):(Intercept),(Intercept)]")), 1)
})

test_that("the factor is chosen by what a draw costs", {
  skip_if_not_installed("mgcv")
  withr::local_seed(2)
  form_of <- function(...) {
    map <- target_glm(...)$plan$map
    if (!is.null(map$table)) "tabulated" else if (length(map$segments) > 2) "frozen" else "exact"
  }
  # Frozen, thin plate smooths would need many times the steps.
  data <- data.frame(matrix(stats::runif(3000), 300) + 2 * stats::runif(300))
  data$y <- rowSums(sin(3 * data[1:5])) + stats::rnorm(300, 0, 0.5)
  smooths <- stats::reformulate(sprintf("s(X%d)", 1:10), "y")
  fit <- pdmp_glm(smooths, data = data, iter = 1000, seed = 1)
  expect_length(fit$target$plan$map$segments, 2)
  expect_gt(least_ess(fit), 400)
  crossed <- group_data(rows = 6000, levels = 600, crossed = 300)
  expect_equal(form_of(y ~ x + (1 | g) + (1 | h), data = crossed), "frozen")
  pedigree <- random_pedigree(1500, reach = 500, unknown = 0.02)
  values <- stats::rnorm(1500)
  parents <- sapply(pedigree[-1], match, pedigree[[1]])
  for (k in seq_along(values)) values[k] <- values[k] + sum(values[parents[k, ]], na.rm = TRUE) / 2
  data <- data.frame(id = pedigree[[1]], y = values + stats::rnorm(1500))
  expect_equal(form_of(y ~ (1 | gr(id, pedigree = pedigree)), data = data), "tabulated")
})

test_that("no table is chosen where it would hide a long tail, and a forced one warns", {
  withr::local_seed(4)
  formula <- count ~ gp(x, k = 150) + icar(area, edges)
  plots$count <- stats::rpois(nrow(plots), 3)
  expect_null(target_glm(formula, poisson(), plots)$plan$map$table)
  withr::local_options(pdmpsplit.factor = "tabulated")
  fit <- short_run(target_glm(formula, poisson(), plots), iter = 20, warmup = 20)
  expect_match(fit$problems, "may miss its tail", all = FALSE)
})

test_that("a structure whose factor would be too large is refused at once", {
  withr::local_seed(3)
  withr::local_options(pdmpsplit.max_bytes = 8e7)
  pedigree <- random_pedigree(20000, reach = 10000, unknown = 0)
  data <- data.frame(id = pedigree[[1]], y = stats::rnorm(20000))
  formula <- y ~ (1 | gr(id, pedigree = pedigree))
  expect_refusal(target_glm(formula, data = data), "too large.*20,000")
})

test_that("every form of the factor gives the same marginal likelihood", {
  withr::local_seed(1)
  found <- vapply(c("exact", "tabulated", "frozen"), function(form) {
    target <- with_factor(form, y ~ x + icar(area, edges) + (1 | g))
    unlist(log_evidence(short_run(target, iter = 2000), NULL, 1)[c("estimate", "se")])
  }, numeric(2))
  gaps <- (found[1, -1] - found[1, 1]) / sqrt(found[2, -1]^2 + found[2, 1]^2)
  expect_lt(max(abs(gaps)), most_errors)
  expect_true(all(gaps != 0, found[2, ] < 0.05))
})
