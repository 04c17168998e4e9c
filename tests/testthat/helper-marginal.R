# Small fits of every family, and their expected responses by hand, for emmeans and marginaleffects.

# Calls `check(fit, expected, label)` for every family, with a plain response and no offset, and
# with a computed response and both kinds of offset. `expected(row)` gives the draws of a row's
# expected response, or of the probability of each category.
for_each_marginal_fit <- function(check) {
  for_each_family(function(record, key) {
    # The mean of a Cox model warns that it rests on the hazard after the last time.
    if (record$family == "cox") check <- hushed(check)
    data <- withr::with_seed(1, {
      rows <- data.frame(f = gl(2, 30), x = sin(1:60), u = 1 + 1:60 %% 3 / 4, v = 1 + 1:60 / 120)
      cbind(rows, y = draw_outcomes(record, 0.3 * rows$x + 0.4 * (rows$f == 2)), one = 1)
    })
    run <- function(formula, ...) {
      given <- with_example(record, list(formula, data = data, ..., iter = 100, seed = 1))
      quietly(do.call(pdmp_glm, given))
    }
    data$y <- as_response(record, data$y)
    fit <- run(y ~ f + x)
    check(fit, expected_by_hand(fit, record, function(row) 0), key)
    formula <- stats::reformulate(c("f", "x", "offset(log(u))"), computed_response(record))
    fit <- run(formula, offset = str2lang("v / 2"))
    check(fit, expected_by_hand(fit, record, \(row) log(row$u) + row$v / 2), paste(key, "computed"))
  })
}

hushed <- function(check) {
  force(check)
  function(...) suppressWarnings(check(...), classes = "pdmpsplit_warning")
}

computed_response <- function(record) {
  if (record$family == "beta_binomial") {
    quote(y + 0)
  } else if (record$has_trials) {
    switch(record$link,
      logit = quote(I(y > 0.5)), probit = quote(factor(y)), cloglog = quote(cbind(y, 2 - y)),
      quote(as.logical(y))
    )
  } else if (record$has_cutpoints) {
    quote(ordered(y))
  } else if (record$has_categories) {
    quote(factor(y))
  } else if (record$takes_censoring && requireNamespace("survival", quietly = TRUE)) {
    quote(survival::Surv(y, x < 0.8))
  } else if (grepl("poisson|neg_binomial", record$family)) {
    quote(round(y))
  } else {
    quote(pmax(y, -100) / one)
  }
}

expected_by_hand <- function(fit, record, offset) {
  draws <- plain_draws(fit)
  function(row, shift = offset(row), latent = FALSE) {
    eta <- draws$f2 * (row$f == 2) + draws$x * row$x + shift + (draws[["(Intercept)"]] %||% 0)
    reference <- reference_of(record)
    if (latent) {
      eta
    } else if (record$has_categories) {
      chance <- function(k) exp(reference$log_lik(rep(k, length(eta)), eta, draws))
      vapply(seq_along(model_of(fit)$categories), chance, eta)
    } else {
      reference$mean(eta, draws)
    }
  }
}
