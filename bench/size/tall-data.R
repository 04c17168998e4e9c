# Subsampled regression: accuracy, cost against the number of rows, and peers. From the project's
# root, on an otherwise idle machine:
#   Rscript bench/size/tall-data.R [logistic] [poisson] [flights] [scaling] [peers]
# With no argument it runs them all. They need nycflights13, rstanarm and about 4 GB of memory.

library(pdmpsplit)
source("bench/shared/measure.R")

# Nine predictors with AR(0.5) correlation, and an intercept.
simulate_rows <- function(rows, family) {
  set.seed(1)
  data <- list(x1 = stats::rnorm(rows))
  for (j in 2:9) data[[paste0("x", j)]] <- data[[j - 1]] / 2 + sqrt(0.75) * stats::rnorm(rows)
  mean <- family$linkinv(Reduce(`+`, Map(`*`, data, seq(-0.4, 0.4, 0.1))) - 0.5)
  data$y <- if (family$link == "log") stats::rpois(rows, mean) else stats::rbinom(rows, 1, mean)
  as.data.frame(data)
}

families <- list(logistic = binomial(), poisson = poisson())
samplers <- list(zigzag = zigzag(subsample = TRUE), bps = bps(subsample = TRUE))

# Worst over the coefficients, in posterior sds for means and as a ratio for sds.
accuracy <- function(target) {
  reference <- summary(pdmp_sample(target, iter = 4000, warmup = 300, seed = 1))
  t(vapply(samplers, function(sampler) {
    found <- summary(pdmp_sample(target, sampler, seed = 2))
    longer <- summary(pdmp_sample(target, sampler, iter = 50000, seed = 2))
    errors <- function(found) {
      c(
        mean = max(abs(found$mean - reference$mean) / reference$sd),
        sd = max(abs(found$sd / reference$sd - 1))
      )
    }
    c(
      default = errors(found), tenfold = errors(longer),
      reference_mcse = max(reference$mcse_mean / reference$sd)
    )
  }, numeric(5)))
}

for (name in Filter(wanted, names(families))) {
  cat("\nErrors against a full-data adjusted run:", name, "regression, 1e6 rows\n")
  data <- simulate_rows(1e6, families[[name]])
  print(round(accuracy(target_glm(y ~ ., families[[name]], data)), 3))
}

if (wanted("flights")) {
  flights <- target_glm(
    arr_delay > 15 ~ carrier + origin + log(distance) + hour, binomial(), nycflights13::flights
  )
  cat("\nErrors for late flights:", length(flights$response), "rows,", flights$dim, "columns\n")
  print(round(accuracy(flights), 3))
}

if (wanted("scaling")) {
  cat("\nMicroseconds for an effective draw after set-up, and rows read in a step\n")
  for (name in names(families)) {
    table <- vapply(c("1e4" = 1e4, "1e5" = 1e5, "1e6" = 1e6, "1e7" = 1e7), function(rows) {
      target <- target_glm(y ~ ., families[[name]], simulate_rows(rows, families[[name]]))
      unlist(lapply(samplers, function(sampler) {
        fit <- pdmp_sample(target, sampler, iter = 1e5, thin = 2, seed = 1)
        stats <- sampler_stats(fit)
        c(
          time = 1e6 * sum(stats$time_sampling) / least_ess(as.array(fit)),
          rows = mean(stats$n_term) / 1e5
        )
      }))
    }, numeric(4))
    cat(name, "\n")
    print(signif(table, 3))
  }
}

# A whole run of rstanarm on 1e6 rows takes hours. Its effective draws per gradient come from a
# default chain on 1e4 rows, and its time per gradient from a few trajectories on all rows. Its
# set-up and warm-up are left out, which favours it.
rstanarm_ess_per_second <- function(data, family) {
  run <- function(data, ...) {
    suppressWarnings(
      rstanarm::stan_glm(y ~ ., family, data, chains = 1, seed = 1, refresh = 0, ...)
    )
  }
  gradients <- function(fit) {
    sum(rstan::get_sampler_params(fit$stanfit, inc_warmup = FALSE)[[1]][, "n_leapfrog__"])
  }
  small <- run(data[1:1e4, ])
  draws <- posterior::as_draws(as.array(small))
  ess <- min(posterior::summarise_draws(draws, "ess_bulk", "ess_tail")[-1])
  control <- list(max_treedepth = 5, stepsize = 1e-5, adapt_engaged = FALSE)
  short <- run(data, iter = 4, warmup = 1, init = 0, control = control)
  pace <- rstan::get_elapsed_time(short$stanfit)[, "sample"] / gradients(short)
  cat(sprintf(
    "rstanarm: %.3f effective draws per gradient; %.3f s each over %d gradients\n",
    ess / gradients(small), pace, gradients(short)
  ))
  ess / gradients(small) / pace
}

if (wanted("peers")) {
  cat("\nThe whole call on 1e6 rows\n")
  print(signif(digits = 3, vapply(families, function(family) {
    data <- simulate_rows(1e6, family)
    call <- function() pdmp_glm(y ~ ., family, data, sampler = samplers$zigzag, seed = 1)
    memory <- peak_heap_bytes(fit <- call())
    times <- replicate(3, c(seconds(call()), seconds(stats::glm(y ~ ., family, data))))
    ours <- stats::median(times[1, ])
    theirs <- rstanarm_ess_per_second(data, family)
    c(
      seconds = ours, over_glm_time = ours / stats::median(times[2, ]),
      ess_per_second = least_ess(as.array(fit)) / ours, rstanarm_ess_per_second = theirs,
      over_rstanarm = least_ess(as.array(fit)) / ours / theirs,
      peak_over_design = memory / (8 * 1e7)
    )
  }, numeric(6))))
}
