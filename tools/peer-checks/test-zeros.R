# A formula for the zeros with a group term, a smooth and an offset, beside glmmTMB's fit of it.

skip_if_not_installed("glmmTMB", "1.1.10")
for (name in c("expect", "glm", "families")) {
  source(sprintf("../../tests/testthat/helper-%s.R", name), local = TRUE)
}

peers <- list(
  "zero_inflated_poisson log" = poisson(), "hurdle_poisson log" = glmmTMB::truncated_poisson(),
  "zero_inflated_neg_binomial_2 log" = glmmTMB::nbinom2(),
  "hurdle_neg_binomial_2 log" = glmmTMB::truncated_nbinom2()
)

for (key in names(peers)) {
  test_that(paste("estimates and predictions agree with glmmTMB:", key), {
    withr::local_seed(1)
    rows <- 4000
    data <- data.frame(
      x = rnorm(rows), z = rnorm(rows), u = runif(rows), time = runif(rows, 0.5, 2),
      g = gl(50, rows / 50), h = sample(gl(40, rows / 40))
    )
    zeros <- with(data, z / 2 - 0.7 + sin(6 * u) + log(time) + rnorm(40, 0, 0.7)[h])
    own <- list(reciprocal_dispersion = 4, `zero_(Intercept)` = zeros)
    data$y <- draw_outcomes(families[[key]], 1.7 + data$x / 3 + rnorm(50, 0, 0.3)[data$g], own)
    zero <- ~ z + s(u, k = 7) + (1 | h) + offset(log(time))
    family <- eval(families[[key]]$code("log", list(zero = zero)))
    fit <- expect_silent(pdmp_glm(y ~ x + (1 | g), family, data, seed = 1))
    theirs <- glmmTMB::glmmTMB(y ~ x + (1 | g), data, peers[[key]], zero, REML = TRUE)

    # In glmmTMB's standard errors.
    gaps <- function(ours, estimates, errors) max(abs(ours - estimates) / errors)
    tables <- summary(theirs)$coefficients
    table <- rbind(tables$cond, tables$zi[1:2, ])
    ours <- as.matrix(fit)[, c("(Intercept)", "x", "zero_(Intercept)", "zero_z")]
    found <- c(coefficients = gaps(colMeans(ours), table[, 1], table[, 2]))
    expect_equal(apply(ours, 2, sd), table[, 2], tolerance = 0.1, ignore_attr = TRUE)

    effects <- as.data.frame(glmmTMB::ranef(theirs))
    effects <- effects[effects$component == "zi" & effects$grpvar == "h", ]
    found["effects"] <- gaps(ranef(fit)$zero_h[[1]], effects$condval, effects$condsd)
    sd <- attr(glmmTMB::VarCorr(theirs)$zi$h, "stddev")
    expect_equal(attr(VarCorr(fit)$zero_h, "stddev"), sd, tolerance = 0.1)

    new <- transform(data[seq(1, rows, 40), ], time = rev(time), u = runif(100, 0.05, 0.95))
    expected <- predict(theirs, new, type = "response", se.fit = TRUE)
    found["means"] <- gaps(predict(fit, new, "response"), expected$fit, expected$se.fit)
    cat("\n", key, ": ", toString(paste(names(found), round(found, 2))), "\n", sep = "")
    expect_lt(max(found), 0.5)
  })
}
