shapes <- cached_stan_model("shapes.stan")
shapes_data <- list(counts = c(2, 3, 5), edge = 2.5, index = 2, largest = 1e9)
with_data <- function(...) target_stan(shapes, utils::modifyList(shapes_data, list(...)))
target <- with_data()
first_draw <- function(init, chains = 1) {
  fit <- short_run(target, zigzag(1e-9), init = init, iter = 1, warmup = 0, chains = chains)
  as.array(fit)[1, , ]
}

test_that("every kind of variable has its law, under Stan's name", {
  fit <- quietly(pdmp_sample(target, seed = 1))
  # The model rejects what lies beyond its edge, and nothing else is amiss.
  expect_true(all(grepl("not finite", fit$problems)))
  nuts <- suppressWarnings(rstan::sampling(shapes, shapes_data, chains = 1, refresh = 0, seed = 1))
  expect_identical(summary(fit)$variable, setdiff(names(nuts), "lp__"))
  cut <- -dnorm(2.5) / pnorm(2.5)
  shift <- as.matrix(nuts)[1, "given"]
  truths <- c(
    rate = 2, wait = 3 / 5, `share[1]` = 0.2, `share[3]` = 0.5, `grid[2,1]` = 21, `grid[1,3]` = 13,
    `omega[1,2]` = 0, `single[1]` = unname(shift), cut = cut, noisy = cut, events = 2
  )
  for (name in names(truths)) expect_mean(draws_of(fit, name), truths[[name]], label = name)
  expect_mean(draws_of(fit, "omega[2,1]")^2, 1 / 5)
  expect_mean((draws_of(fit, "noisy") - draws_of(fit, "cut"))^2, 1)
  expect_lt(max(draws_of(fit, "cut")), 2.5)
  expect_gt(sum(sampler_stats(fit)$n_nonfinite), 0)
  expect_equal(posterior_moments(fit)$mean, colMeans(as.matrix(fit)))
  expect_output(print(fit), "share\\[2\\]")

  point <- seq(-1, 1, length.out = target$dim)
  expect_equal(log_density(target, point), rstan::log_prob(nuts, point))
  expect_equal(grad_log_density(target, point), as.vector(rstan::grad_log_prob(nuts, point)))
  expect_true(all(check_gradient(target, point)$ok))
  expect_equal(log_density(target_stan(nuts), point), log_density(target, point))
})

test_that("a model with `~` cannot be declared normalised", {
  expect_refusal(target_stan(shapes, shapes_data, normalised = TRUE), "drop constants")
})

test_that("keep sees constrained values, and moments do not need draws", {
  all <- short_run(target)
  expect_identical(as.array(short_run(target, keep = "share")), as.array(all)[, , 2:4])
  product <- short_run(target, keep = function(x) x[["rate"]] * x[["wait"]])
  expect_equal(range(as.array(product)), c(1, 1))
  expect_equal(posterior_moments(short_run(target, keep = FALSE))$sd[1:17], apply(
    as.matrix(all)[, 1:17], 2, sd
  ))
})

test_that("init is on the constrained scale, in any of its forms", {
  grid <- matrix(1:6, 2)
  draw <- first_draw(list(rate = 7, grid = grid, share = c(0.1, 0.2, 0.7), single = 4))
  expect_equal(unname(draw[c(1:10, 15)]), c(7, 0.1, 0.2, 0.7, 1:6, 4), tolerance = 1e-6)
  for (init in list(draw[1:21], rev(draw[1:16]), unname(draw[1:16]), draw)) {
    expect_equal(first_draw(init)[1:16], draw[1:16], tolerance = 1e-6)
  }
  inits <- list(function(chain_id) list(rate = chain_id), list(list(rate = 1), list(rate = 2)))
  for (init in inits) {
    expect_equal(first_draw(init, 2)[, "rate"], 1:2, tolerance = 1e-6)
  }
  expect_refusal(first_draw(list(rate = -1)), "cannot start.*Stan says.*bounded variable is -1")
  expect_refusal(first_draw(list(rate = 0)), "on its bound")
  expect_refusal(first_draw(list(cut = 3)), "beyond the edge")
  expect_refusal(first_draw(list(grid = t(grid))), "2 x 3")
})

test_that("Stan's other errors reach the user", {
  expect_refusal(with_data(counts = c(-1, 1, 1)), "refuses `data`.*counts")
  expect_refusal(with_data(edge = NULL), "refuses `data`.*edge")
  expect_refusal(with_data(index = 4), "out of range")
  expect_refusal(short_run(with_data(edge = -1e9)), "No starting point.*beyond the edge")
  expect_refusal(suppressMessages(short_run(with_data(largest = 3))), "rate is too large")
  expect_caution(pdmp_sample(with_data(edge = 0), iter = 1000, seed = 1), "not finite")
})

test_that("a saved fit continues in a new process, and prints there without rstan", {
  file <- withr::local_tempfile()
  saveRDS(short_run(target, keep = 1:19), file)
  there <- in_new_process(function(file) {
    library(pdmpsplit)
    fit <- readRDS(file)
    capture.output(print(fit))
    list(isNamespaceLoaded("rstan"), as.array(suppressWarnings(pdmp_continue(fit, 200))))
  }, file)
  expect_false(there[[1]])
  expect_identical(there[[2]], as.array(short_run(target, keep = 1:19, iter = 400)))
})

test_that("a stanfit that died in a reload says so, and comes back with its data", {
  nuts <- suppressMessages(rstan::sampling(shapes, shapes_data, chains = 0, seed = 1))
  dead <- unserialize(serialize(nuts, NULL))
  expect_refusal(target_stan(dead), "no live model")
  point <- rep(0.1, target$dim)
  expect_equal(log_density(target_stan(dead, shapes_data), point), log_density(target, point))
  message <- in_new_process(function(target) {
    tryCatch(pdmpsplit::pdmp_sample(target), pdmpsplit_error = conditionMessage)
  }, target_stan(nuts))
  expect_match(message, "did not survive")
})

test_that("the compiled model is called directly, with the draws of rstan's R functions", {
  expect_output(print(target), "Calls the compiled model directly$")
  direct <- short_run(target, keep = 1:19)
  instances$latest <- NULL
  withr::defer(instances$latest <- NULL)
  local_mocked_bindings(direct_call = function(method, ...) quote(x))
  wrapped <- with_data()
  expect_output(print(wrapped), "Calls rstan's R functions$")
  expect_identical(as.array(short_run(wrapped, keep = 1:19)), as.array(direct))
})
