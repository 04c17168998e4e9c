# Real Stan models compile too slowly for this suite. tools/model-checks/run.R tests them.

throw <- function(class, message) stop(errorCondition(message, class = c(class, "C++Error")))

# Has the parts of a stanfit that the package reads. The log of `rate` is standard normal.
mock_stanfit <- function(check = function(x) NULL, constrain = function(x) c(exp(x), x^2)) {
  instance <- list(
    num_pars_unconstrained = function() 1L,
    constrained_param_names = function(transformed, generated) c("rate", if (generated) "square"),
    unconstrained_param_names = function(...) "rate",
    param_dims = function() list(rate = NULL, square = NULL),
    log_prob = function(x, ...) c(check(x), -x^2 / 2),
    grad_log_prob = function(x, ...) c(check(x), -x),
    constrain_pars = constrain
  )
  program <- structure(list(), model_code = "parameters { real<lower=0> rate; }", model_name = "m")
  structure(list(),
    class = "stanfit", stanmodel = program, .MISC = list(stan_fit_instance = instance)
  )
}

test_that("a model that has no C++ methods is sampled through its R functions", {
  target <- target_stan(mock_stanfit())
  expect_output(print(target), "Calls rstan's R functions$")
  fit <- pdmp_sample(target, seed = 1)
  expect_law(log(draws_of(fit, "rate")), list(mean = 0, variance = 1, quantile = qnorm))
  expect_equal(draws_of(fit, "square"), log(draws_of(fit, "rate"))^2)
})

test_that("a domain error is a rejection, and any other error stops the run", {
  failing <- function(class) function(x) if (x > 1) throw(class, "too far")
  target <- target_stan(mock_stanfit(failing("std::domain_error")))
  expect_identical(log_density(target, rbind(2, 1, 3)), c(NaN, -0.5, NaN))
  expect_identical(unname(grad_log_density(target, 2)), NaN)
  fit <- short_run(target, iter = 5000)
  expect_gt(sum(sampler_stats(fit)$n_nonfinite), 0)
  expect_mean(log(draws_of(fit, "rate")), -dnorm(1) / pnorm(1))

  expect_error(log_density(target_stan(mock_stanfit(failing("std::out_of_range"))), 2), "too far")
  unwritable <- mock_stanfit(constrain = function(x) throw("std::domain_error", "no such draw"))
  expect_refusal(suppressMessages(short_run(target_stan(unwritable))), "at a draw. no such draw")
  too_few <- target_stan(mock_stanfit(constrain = exp))
  expect_refusal(suppressMessages(short_run(too_few)), "the 2 numbers")
})

test_that("a thinned run constrains only its draws, and has their moments", {
  calls <- 0
  target <- target_stan(mock_stanfit(constrain = function(x) {
    calls <<- calls + 1
    c(exp(x), x^2)
  }))
  first <- short_run(target, iter = 33, thin = 10, chains = 2)
  calls <- 0
  fit <- quietly(pdmp_continue(first, 972))
  expect_equal(calls, 2 * 97)
  draws <- as.matrix(fit)
  moments <- posterior_moments(fit)
  expect_equal(moments$mean, colMeans(draws))
  # Each draw counts for its steps.
  expect_equal(moments$sd, apply(draws, 2, sd) * sqrt(199 / 200 * 2010 / 2009))
  whole <- function(...) short_run(target, iter = 1005, chains = 2, ...)
  expect_identical(posterior_moments(whole(thin = 10, keep = FALSE)), moments)
  expect_identical(as.array(fit), as.array(whole())[1:100 * 10, , ])
})

test_that("only Rcpp's own form of a method is called directly", {
  method <- function(routine) {
    call <- bquote(.External(.(list(name = routine, address = "at")), "of", "run", .pointer, ...))
    as.function(c(formals(paste)[1], call("{", "help", call)), list2env(list(.pointer = "object")))
  }
  expect_identical(
    as.list(direct_call(method("CppMethod__invoke_notvoid"), TRUE)),
    list(.External, "at", "of", "run", "object", quote(x), TRUE)
  )
  expect_error(direct_call(method("CppMethod__invoke_void")))
  expect_error(direct_call(function(...) sum(...)))
})

test_that("Stan code is told from a path, and is compiled once", {
  program <- structure(list(), class = "stanmodel")
  withr::defer(instances$programs <- NULL)
  instances$programs <- list(list(code = "model {\n}", program = program))
  expect_identical(stan_input(c("model {", "}"), NULL)$model, program)
  expect_refusal(target_stan(c("a.stan", "b.stan")), "does not exist")
  expect_refusal(target_stan(NA_character_), "Stan code")
  expect_refusal(target_stan(structure(list(), class = "brmsfit"), mtcars), "brms::standata")
})
