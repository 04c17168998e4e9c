# Tolerances are multiples of the Monte Carlo standard error. At 4.5, a correct sampler fails one
# comparison in 150,000, so the suite's few thousand pass whatever the seed.
most_errors <- 4.5

# How many standard errors the mean of iteration x chain `values` lies from `truth`.
error_in_mcse <- function(values, truth, truth_error = 0) {
  values <- as.matrix(values) + 0
  (mean(values) - truth) / sqrt(suppressWarnings(posterior::mcse_mean(values))^2 + truth_error^2)
}

expect_mean <- function(values, truth, truth_error = 0, label = "error in standard errors") {
  testthat::expect_lt(abs(error_in_mcse(values, truth, truth_error)), most_errors, label = label)
}

# A `law` is a list of mean, variance and a quantile function.
law_errors <- function(draws, law, probs = c(0.01, 0.1, 0.5, 0.9, 0.99)) {
  c(
    error_in_mcse(draws, law$mean), error_in_mcse((draws - law$mean)^2, law$variance),
    vapply(probs, function(p) error_in_mcse(draws < law$quantile(p), p), 0)
  )
}

expect_law <- function(draws, law, label = "worst error in standard errors") {
  testthat::expect_lt(max(abs(law_errors(draws, law))), most_errors, label = label)
}

expect_refusal <- function(code, pattern) {
  testthat::expect_error({{ code }}, pattern, class = "pdmpsplit_error")
}

expect_caution <- function(code, pattern) {
  testthat::expect_warning({{ code }}, pattern, class = "pdmpsplit_warning")
}

draws_of <- function(fit, variable = 1) matrix(as.array(fit)[, , variable], nrow(as.array(fit)))

least_ess <- function(fit) min(summary(fit)[c("ess_bulk", "ess_tail")])

# For runs that are too short to pass the end-of-run check, and are not meant to.
quietly <- function(code) without_notes(suppressWarnings(code, classes = "pdmpsplit_warning"))

# For data that are meant to strain a default prior, or to leave a coefficient to it.
without_notes <- function(code) suppressMessages(code, classes = "pdmpsplit_note")

short_run <- function(target, ..., iter = 200, warmup = 100, seed = 1) {
  quietly(pdmp_sample(target, ..., iter = iter, warmup = warmup, seed = seed))
}

# Runs a function in a new R process that has this package.
in_new_process <- function(code, ..., run = callr::r) {
  testthat::skip_if_not_installed("callr")
  run(code, list(...), libpath = c(dirname(find.package("pdmpsplit")), .libPaths()))
}

# `file` is a fixture that tools/fixtures/rstanarm-reference.R wrote for the `models`.
expect_rstanarm_posteriors <- function(models, file) {
  reference <- utils::read.csv(testthat::test_path("fixtures", file), check.names = FALSE)
  testthat::expect_setequal(reference$model, names(models))
  for (model in names(models)) {
    fit <- testthat::expect_silent(without_notes(do.call(pdmp_glm, c(models[[model]], seed = 1))))
    expect_rstanarm_moments(fit, reference[reference$model == model, ], model)
  }
}

expect_rstanarm_moments <- function(fit, theirs, model) {
  testthat::expect_equal(colnames(as.matrix(fit)), theirs$variable)
  for (k in seq_len(nrow(theirs))) {
    draws <- draws_of(fit, k)
    label <- paste(model, theirs$variable[k])
    expect_mean(draws, theirs$mean[k], theirs$mean_error[k], label)
    expect_mean((draws - theirs$mean[k])^2, theirs$variance[k], theirs$variance_error[k], label)
  }
}

# With plenty of data, a posterior is normal around the maximum likelihood `estimates`.
expect_near_estimates <- function(fit, estimates, errors) {
  draws <- as.matrix(fit)[, names(estimates)]
  testthat::expect_lt(max(abs(colMeans(draws) - estimates) / errors), 0.2)
  testthat::expect_lt(max(abs(apply(draws, 2, stats::sd) / errors - 1)), 0.1)
}

# The calls of drawing primitives that `code` makes for its last page, each with its arguments.
drawing_calls <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  lapply(grDevices::recordPlot()[[1]], function(entry) as.list(entry[[2]]))
}

# Those of one primitive, such as "text".
calls_of <- function(primitive, code) {
  is_wanted <- function(call) is.list(call[[1]]) && call[[1]]$name == paste0("C_", primitive)
  Filter(is_wanted, drawing_calls(code))
}

# The curves with a band that `code` draws, each as a table of `x`, `fit`, `lwr` and `upr`.
drawn_bands <- function(code) {
  calls <- drawing_calls(testthat::expect_silent(code))
  is_band <- function(call) is.list(call[[1]]) && call[[1]]$name == "C_polygon"
  lapply(which(vapply(calls, is_band, NA)), function(k) {
    curve <- calls[[k + 1]][[2]]
    edge <- unname(calls[[k]][[3]])
    testthat::expect_equal(calls[[k]][[2]], c(curve$x, rev(curve$x)))
    along <- seq_along(curve$x)
    data.frame(x = curve$x, fit = curve$y, lwr = edge[along], upr = rev(edge)[along])
  })
}

# `draws` has a column for each point of the band.
expect_band <- function(band, draws) {
  limits <- apply(draws, 2, stats::quantile, c(0.025, 0.975))
  testthat::expect_equal(as.matrix(band[-1]), cbind(colMeans(draws), t(limits)), ignore_attr = TRUE)
}

# A table of the ends of the lines in each call of segments().
drawn_segments <- function(code) {
  lapply(calls_of("segments", testthat::expect_silent(code)), function(call) {
    data.frame(x0 = call[[2]], y0 = call[[3]], x1 = call[[4]], y1 = call[[5]], row.names = NULL)
  })
}

# R's compiler forgives any error, so a limit that strikes while it works is lost.
local_no_compiler <- function(scope = parent.frame()) {
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level), scope)
}
