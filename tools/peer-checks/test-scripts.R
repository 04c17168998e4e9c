suppressMessages(library(rstanarm))

# Each script leaves some `draws` and a `criterion` from loo().
run_script <- function(lines) {
  withr::local_pdf(NULL)
  withr::local_seed(1)
  results <- new.env(parent = globalenv())
  utils::capture.output(suppressMessages(suppressWarnings(
    source(exprs = parse(text = lines), local = results, print.eval = TRUE)
  )))
  results
}

# To first order. loo's own figure leaves out the covariances between the rows.
elpd_variance <- function(results) {
  values <- rstanarm::log_lik(results$fit)
  weights <- stats::weights(suppressWarnings(loo::psis(-values, r_eff = NA)), log = FALSE)
  posterior::mcse_mean(nrow(values) * rowSums(weights))^2
}

for (file in list.files("scripts", full.names = TRUE)) {
  test_that(paste(file, "runs with only the name changed, and agrees"), {
    lines <- readLines(file)
    ours <- run_script(gsub("stan_glm(er)?", "pdmp_glm", lines))
    theirs <- run_script(lines)
    expect_s3_class(ours$fit, "pdmp_glm")
    expect_same_draws(ours$draws, theirs$draws, file)
    error <- sqrt(elpd_variance(ours) + elpd_variance(theirs))
    gap <- ours$criterion$estimates[1, 1] - theirs$criterion$estimates[1, 1]
    expect_lt(abs(gap) / error, most_errors)
  })
}
