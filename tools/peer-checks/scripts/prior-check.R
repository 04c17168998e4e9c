# Fuel economy: what the priors alone predict, and then the posterior.
cars <- transform(mtcars, cyl = factor(cyl))
before <- stan_glm(log(mpg) ~ wt + cyl,
  data = cars, prior = normal(c(-0.2, 0, 0), c(0.2, 0.3, 0.3)), prior_intercept = normal(3, 0.5),
  prior_aux = normal(0, 0.2), prior_PD = TRUE, iter = 4000, seed = 1, refresh = 0
)
pp_check(before, nreps = 20)
fit <- update(before, prior_PD = FALSE)
pp_check(fit, "stat_grouped", group = "cyl", binwidth = 0.02)
loo_predictive_interval(fit)
kfold(fit, folds = rep(1:2, 16))
car <- data.frame(wt = 3, cyl = "6")

draws <- cbind(
  as.matrix(before), posterior_predict(before, newdata = car), as.matrix(fit),
  posterior_predict(fit, newdata = car, fun = exp)
)
criterion <- loo(fit)
