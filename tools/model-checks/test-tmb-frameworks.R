# Tapes are rebuilt in different ways under TMB's two frameworks of differentiation.

libraries <- c(CppAD = "groups", TMBad = "groups_tmbad")
Map(load_template, libraries, names(libraries))

test_that("an object gives its density whether it is new, evaluated or reloaded", {
  options <- list(list(), list(random = "u"), list(random = "u", profile = "beta"))
  for (library in libraries) {
    for (option in options) {
      make <- function() do.call(make_object, c(option, list(map = list(), library = library)))
      evaluated <- make()
      x <- point_for(evaluated$par)
      marginal <- own_values(evaluated, x)
      joint <- own_values(make_object(map = list(), library = library), point_for(1:8))
      objects <- list(make(), evaluated, deep_copy(make()), deep_copy(evaluated))
      for (k in seq_along(objects)) {
        expect_values(target_tmb(objects[[k]], laplace = TRUE), x, marginal, elsewhere = k == 1)
        expect_values(target_tmb(objects[[k]]), point_for(1:8), joint, elsewhere = k == 1)
      }
    }
  }
})

test_that("new objects give the draws of a local run on workers", {
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"))
  for (library in libraries) {
    for (laplace in c(FALSE, TRUE)) {
      target <- deep_copy(target_tmb(make_object("u", library = library), laplace))
      run <- function(...) as.array(short_run(target, iter = 20, warmup = 20, chains = 2, ...))
      expect_identical(run(future = TRUE), run())
    }
  }
})

test_that("random effects that TMB has integrated out are never called exact", {
  grid <- list(method = "marginal_sr", x = seq(-5, 5, 0.1), w = rep(0.1, 101))
  quadrature <- list(method = "marginal_gk", dim = 1, adaptive = FALSE, debug = FALSE)
  cases <- list(
    "the Laplace approximation" = list("u", intern = TRUE),
    "numerical integration" = list("u", integrate = list(u = grid)),
    "numerical integration" = list("u", integrate = list(u = quadrature)),
    "numerical integration and the Laplace approximation" =
      list(c("u", "beta"), integrate = list(u = grid))
  )
  for (k in seq_along(cases)) {
    arguments <- c(cases[[k]], list(map = list(), library = "groups_tmbad"))
    make <- function() do.call(make_object, arguments)
    expect_refusal(target_tmb(make()), "already integrated out")
    target <- target_tmb(make(), laplace = TRUE)
    expect_output(print(target), paste0("under ", names(cases)[k], "\n"))
    x <- point_for(make()$par)
    expect_values(target, x, own_values(make(), x))
  }
  expect_output(print(target_tmb(make_object(profile = "u"), TRUE)), "under profiling")
})

test_that("a replaced fn may call a second new object", {
  for (library in libraries) {
    combine <- function(first, second) {
      list(
        par = first$par, env = first$env,
        fn = function(x) first$fn(x) + second$fn(x), gr = function(x) first$gr(x) + second$gr(x)
      )
    }
    environment(combine) <- baseenv()
    make <- function() make_object("u", library = library)
    object <- do.call(combine, list(make(), make()))
    expect_values(target_tmb(object, TRUE), c(1, 1), 2 * own_values(make(), c(1, 1)))
  }
})
