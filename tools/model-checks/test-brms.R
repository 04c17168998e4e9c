skip_if_not_installed("brms")

# rstan then finds the program that it compiled for the first test.
auto_write <- rstan::rstan_options(auto_write = TRUE)
withr::defer(rstan::rstan_options(auto_write = auto_write))

set.seed(1)
rows <- data.frame(x = rnorm(200), group = rep(1:10, 20))
rows$y <- 1 + rows$x + rnorm(10)[rows$group] + rnorm(200)
formula <- y ~ x + (1 | group)
brm <- function(...) suppressMessages(brms::brm(formula, rows, refresh = 0, seed = 1, ...))
from_text <- target_stan(brms::stancode(formula, rows), brms::standata(formula, rows))
point <- sin(seq_len(from_text$dim))

test_that("the code and data of brms give the posterior of brms", {
  expect_output(print(from_text), "Calls the compiled model directly")
  fit <- quietly(pdmp_sample(from_text, iter = 10000, seed = 1))
  nuts <- suppressWarnings(brm(iter = 4000))
  theirs <- posterior::as_draws_array(nuts)
  pairs <- c(b_Intercept = "b_Intercept", `b[1]` = "b_x", `sd_1[1]` = "sd_group__Intercept")
  for (name in names(pairs)) {
    draws <- posterior::extract_variable_matrix(theirs, pairs[[name]])
    expect_mean(draws_of(fit, name), mean(draws), posterior::mcse_mean(draws), label = name)
  }
  expect_equal(log_density(from_text, point), rstan::log_prob(nuts$fit, point))
  expect_equal(log_density(target_stan(nuts), point), log_density(from_text, point))
})

test_that("a brmsfit needs no draws, and no program is compiled twice", {
  fits <- list(brm(chains = 0), brm(empty = TRUE))
  local_mocked_bindings(compile_with_rstan = function(...) stop("compiled again"))
  for (fit in c(fits, lapply(fits, deep_copy))) {
    expect_equal(log_density(target_stan(fit), point), log_density(from_text, point))
  }
  instances$programs <- NULL
  fewer <- target_stan(fits[[1]], brms::standata(fits[[1]], newdata = rows[1:100, ]))
  expect_gt(log_density(fewer, point), log_density(from_text, point))
  expect_portable(target_stan(fits[[1]]))
})

test_that("code that Stan cannot read is refused with Stan's reason", {
  expect_refusal(target_stan("model { y ~ }"), "could not be compiled.*Syntax error")
})

test_that("a model of brms is normalised, and has the marginal likelihood that brms finds", {
  prior <- brms::set_prior("normal(0, 1)")
  nuts <- suppressWarnings(brm(iter = 4000, prior = prior, save_pars = brms::save_pars(all = TRUE)))
  ours <- marginal_likelihood(pdmp_sample(target_stan(nuts, normalised = TRUE), seed = 1), seed = 1)
  theirs <- bridgesampling::bridge_sampler(nuts, silent = TRUE)
  error <- sqrt(ours$se^2 + bridgesampling::error_measures(theirs)$re2)
  expect_lt(abs(ours$estimate - theirs$logml), most_errors * error)
})
