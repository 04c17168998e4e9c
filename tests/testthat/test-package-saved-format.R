test_that("fits of every format version open whole, and continue", {
  for (version in seq_len(format_version)) {
    for (saved in readRDS(test_path("fixtures", sprintf("format-%d.rds", version)))) {
      fit <- saved$fit
      expect_identical(as.array(fit), saved$draws)
      expect_equal(posterior_moments(fit), saved$moments)
      expect_equal(diff(log_density(fit$target, saved$points)), saved$density_gap)
      if (inherits(fit, "pdmp_glm")) expect_equal(predict(fit, mtcars[1:3, ]), saved$predicted)
      expect_output(print(fit), "2 chains of 25 steps")

      longer <- as.array(quietly(pdmp_continue(fit, 25)))
      expect_equal(nrow(longer), 2 * nrow(saved$draws))
      expect_identical(longer[seq_len(nrow(saved$draws)), , , drop = FALSE], saved$draws)
      expect_true(all(is.finite(longer)))
    }
  }
})

source(test_path("fixtures", "observe-regression.R"), local = TRUE)

saved_regressions <- function() {
  for (package in c("mgcv", "survival", "rstantools")) skip_if_not_installed(package)
  names <- c(
    "format-1-7f48d59", "format-1-846493a", "format-2-regressions", "format-2-parameters",
    "format-2-imputed"
  )
  lapply(stats::setNames(nm = names), \(name) readRDS(test_path("fixtures", paste0(name, ".rds"))))
}

test_that("regressions of every release give what they gave, under every plan and term", {
  withr::local_options(pdmpsplit.backend = "portable")
  releases <- saved_regressions()
  expect_equal(unname(lengths(lapply(releases, `[[`, "models"))), c(5, 14, 15, 11, 1))
  for (release in names(releases)) {
    fixture <- releases[[release]]
    for (name in names(fixture$models)) {
      saved <- fixture$models[[name]]
      # The means of a Cox model warn that they rest on the hazard after the last time.
      hush <- if (name %in% c("cox", "strata")) quietly else identity
      now <- hush(observe_regression(saved$fit, fixture$data))
      # The gradient of a step is in single precision.
      expect_equal(now$later, saved$seen$later, tolerance = 1e-5, label = paste(release, name))
      expect_equal(now[-length(now)], saved$seen[-length(now)], label = paste(release, name))
    }
  }
})

test_that("fits with structured terms, constraints and tables open, predict and continue", {
  for (package in c("mgcv", "rstantools")) skip_if_not_installed(package)
  withr::local_options(pdmpsplit.backend = "portable")
  fixture <- readRDS(test_path("fixtures", "format-2-structures.rds"))
  expect_length(fixture$models, 11)
  expect_gt(length(fixture$models$table$fit$target$plan$map$table$changes), 0)
  for (name in names(fixture$models)) {
    saved <- fixture$models[[name]]
    expect_output(print(saved$fit), "2 chains of 12 steps")
    now <- observe_regression(saved$fit, fixture$data)
    expect_equal(now$later, saved$seen$later, tolerance = 1e-5, label = name)
    expect_equal(now[-length(now)], saved$seen[-length(now)], label = name)
  }
  later <- as.matrix(quietly(pdmp_continue(fixture$models$bym2$fit, 20)))
  parts <- map_components(small_map())
  sums <- later[, paste0("u[bym2(area):", rownames(parts), "]")] %*% parts[, colSums(parts) > 1]
  expect_lt(max(abs(sums)), 1e-10)
})

test_that("a fit of car.normal opens and continues", {
  source(test_path("fixtures", "bugs-models.R"), local = TRUE)
  withr::local_options(pdmpsplit.backend = "portable")
  saved <- readRDS(test_path("fixtures", "format-2-structures.rds"))$car
  expect_output(print(saved$fit), "BUGS")
  expect_equal(observe_bugs_fit(saved$fit), saved$seen)
  expect_equal(as.array(quietly(pdmp_continue(saved$fit, 3))), saved$later, tolerance = 1e-5)
})

test_that("a regression's checkpoint of every release resumes", {
  skip_if(.Platform$endian != "little")
  for (fixture in saved_regressions()) {
    for (name in names(fixture$checkpoints)) {
      fit <- fixture$models[[name]]$fit
      for (stage in names(fixture$checkpoints[[name]])) {
        file <- withr::local_tempfile()
        writeBin(fixture$checkpoints[[name]][[stage]], file)
        expect_output(print(readRDS(file)), "regression: count ~")
        resumed <- suppressMessages(quietly(pdmp_continue(file, 2)))
        expect_equal(dim(as.array(resumed)), dim(as.array(fit)) + c(2, 0, 0))
        expect_equal(dim(predict(resumed, fixture$data, interval = "credible")), c(24, 3))
        if (stage == "last") expect_equal(as.array(resumed)[1:12, , ], as.array(fit)[, , ])
      }
    }
  }
})

test_that("every function gives for an old fit or target what it gives once that is migrated", {
  for (package in c("emmeans", "generics", "loo", "coda")) skip_if_not_installed(package)
  fixture <- saved_regressions()[[2]]
  withr::local_pdf(NULL)
  printed <- function(x) utils::capture.output(print(x))
  uses <- c(
    alist(
      printed(x), printed(x$target), vcov(x), confint(x), as.data.frame(x), residuals(x), sigma(x),
      nobs(x), formula(x), terms(x), family(x)$family, weights(x), model.matrix(x), fixef(x),
      ranef(x), VarCorr(x), inclusion_probs(x), top_models(x), plot(x)$thin,
      deparse1(update(x, evaluate = FALSE)),
      plot(x, "conditional")$thin, plot(x, "smooths")$thin, plot(x, "effects")$thin,
      plot(x, "inclusion")$thin, as.array(pdmp_sample(x$target, iter = 5, warmup = 20)),
      target_bounded(x$target, upper = c(x = 9))$region, target_sticky(x$target, 1)$region,
      check_gradient(x$target, coef(x)), generics::tidy(x, effects = c("fixed", "auxiliary")),
      generics::glance(x), generics::augment(x), loo::loo(x), loo::waic(x), coda::as.mcmc(x),
      posterior::as_draws_df(x), summary(emmeans::emmeans(x, "x")), fit_find_formula(x),
      fit_get_predict(x), fit_get_data(x), fit_ngrps(x), fit_se(x)
    ),
    lapply(getNamespaceExports("rstantools"), function(name) {
      if (exists(paste0(name, ".pdmp_glm"))) bquote(getExportedValue("rstantools", .(name))(x))
    })
  )
  for (name in c("atoms", "smooths", "zeros_groups")) {
    old <- fixture$models[[name]]$fit
    for (use in uses) {
      results <- lapply(list(old, check_fit(old)), function(x) {
        refusal <- function(error) conditionMessage(error)
        withr::with_seed(1, tryCatch(suppressMessages(suppressWarnings(eval(use))),
          pdmpsplit_error = refusal
        ))
      })
      expect_equal(results[[1]], results[[2]], label = paste(name, deparse1(use)))
    }
  }
})

test_that("images of format version 1 open whole, and continue", {
  saved_images <- readRDS(test_path("fixtures", "format-1-images.rds"))
  expect_length(saved_images, 4)
  for (name in names(saved_images)) {
    saved <- saved_images[[name]]
    result <- saved$result
    expect_output(print(result), "2 chains of 25 steps")
    fit <- result$channels[[1]] %||% result
    expect_equal(posterior_moments(fit), saved$moments)
    expect_equal(diff(log_density(fit$target, saved$points)), saved$density_gap)

    longer <- quietly(pdmp_continue(result, 25))
    expect_identical(class(longer), class(result))
    expect_identical(longer$tv_weight, result$tv_weight)
    expect_identical(dim(longer$sd), dim(result$sd))
    expect_output(print(longer), "2 chains of 50 steps")
    # As the release that saved them continued, with AVX-512. In so few steps, back ends differ only
    # by rounding, except that the order of ULA's normal variables follows the width of a vector.
    if (name != "smoothed" || pdmp_backends()[1] == "avx512") {
      expect_equal(posterior_moments(longer$channels[[1]] %||% longer)$mean, saved$later_mean)
    }
  }
})

test_that("multilevel fits of format version 1 open whole, and continue", {
  fixture <- readRDS(test_path("fixtures", "format-1-multilevel.rds"))
  expect_length(fixture$models, 2)
  for (saved in fixture$models) {
    expect_output(print(saved$fit), "2 chains of 20 steps")
    expect_equal(predict(saved$fit, fixture$data[1:3, ]), saved$predicted)
    expect_equal(ranef(saved$fit), saved$effects)
    # Back ends differ in the rounding of the single-precision gradient.
    expect_equal(as.array(quietly(pdmp_continue(saved$fit, 5))), saved$later, tolerance = 1e-6)
  }
})

test_that("fits of the other families, priors, coordinates and metrics open whole, and continue", {
  skip_if_not_installed("mgcv")
  skip_if_not_installed("survival")
  fixture <- readRDS(test_path("fixtures", "format-1-models.rds"))
  expect_length(fixture$models, 14)
  for (name in names(fixture$models)) {
    saved <- fixture$models[[name]]
    fit <- saved$fit
    expect_identical(as.array(fit), saved$draws, label = name)
    expect_output(print(fit), "2 chains of 20 steps")
    expect_equal(diff(log_density(fit$target, saved$points)), saved$density_gap, label = name)
    if (inherits(fit, "pdmp_glm")) {
      expect_equal(predict(fit, fixture$data[1:3, ], "response"), saved$predicted, label = name)
    }
    later <- as.array(quietly(pdmp_continue(fit, 5)))
    expect_equal(later, saved$later, tolerance = 1e-6, label = name)
  }
})

test_that("a fit under a learnt map opens and continues", {
  withr::local_options(pdmpsplit.backend = "portable")
  saved <- readRDS(test_path("fixtures", "format-2-learnt.rds"))
  expect_output(print(saved$fit), "the scales of 7 variables follow `x[2]`", fixed = TRUE)
  expect_equal(as.array(quietly(pdmp_continue(saved$fit, 5))), saved$later, tolerance = 1e-6)
})
