random_layer <- function(dim, children) {
  parents <- setdiff(seq_len(dim), children)
  count <- length(children)
  pick <- \(values, rows) matrix(values[sample.int(length(values), rows * count, TRUE)], rows)
  list(
    children = children, scale_parents = pick(parents, 2), centers = stats::rnorm(dim),
    slopes = matrix(stats::rnorm(6 * count, 0, 0.5), 6), term_parents = pick(c(0L, parents), 5),
    term_bases = pick(0:2, 5), coefficients = matrix(stats::rnorm(5 * count, 0, 0.5), 5)
  )
}

test_that("layers are a bijection, with the right Jacobian and gradient", {
  withr::local_seed(1)
  for (dim in c(4, 9, 17)) {
    layers <- list(random_layer(dim, 4:dim), random_layer(dim, 2:3))
    own <- open_engine(target_gaussian(stats::rnorm(dim), cov = diag(dim) + 0.5))
    seen <- expect_exact_layers(own, layers)
    expect_equal(from_coordinates(seen$moved, layers), seen$own)
    back <- in_coordinates(in_coordinates(own, layers), NULL)
    expect_identical(potential_at(back, seen$own$points), potential_at(own, seen$own$points))
  }
})

test_that("a scale that overflows never reaches the user's function", {
  target <- target_function(function(x) if (anyNA(x - x)) stop("Not finite") else 0, dim = 2)
  layer <- list(
    children = 2L, scale_parents = matrix(1L), slopes = c(0, -2, 0, -2), centers = c(0, 0)
  )
  expect_identical(potential_at(in_coordinates(open_engine(target), list(layer)), c(800, 1)), NaN)
})

test_that("damaged coordinates are refused", {
  fit <- short_run(neal_funnel(3), warmup = 1000)
  map <- fit$tuning$coordinates[[1]]
  damages <- list(
    latent = c(4L, 1L), hyperparameters = 0L, factors = map$factors + 9L, quantiles = 1:3 / 2,
    intercept_limits = 1, parents = new_sparse(3, c(0, 0, 0), NULL, NULL)
  )
  for (name in names(damages)) {
    fit$tuning$coordinates <- list(replace(map, name, damages[name]))
    expect_refusal(pdmp_continue(fit, 10), name)
  }
  fit$tuning$coordinates <- list(replace(random_layer(3, 2:3), "children", list(3:4)))
  expect_refusal(pdmp_continue(fit, 10), "children")
})
