# Roaches caught in traps: counts with an exposure, and a check of their zeros.
roaches <- transform(rstanarm::roaches, before = sqrt(roach1) / 10)
fit <- stan_glm(y ~ before + treatment + senior,
  offset = log(exposure2), data = roaches, family = neg_binomial_2, prior = normal(0, 2.5),
  prior_intercept = normal(0, 5), prior_aux = cauchy(0, 0.1), seed = 1, refresh = 0
)
zeros <- function(y) mean(y == 0)
pp_check(fit, plotfun = "stat", stat = zeros, binwidth = 0.01)
flats <- data.frame(before = 0.5, treatment = 0:1, senior = 0)
predictive_interval(fit, newdata = flats, offset = c(0, 0), prob = 0.8)

draws <- cbind(
  as.matrix(fit), apply(posterior_predict(fit), 1, zeros),
  posterior_epred(fit, newdata = flats, offset = log(c(1, 2)))
)
criterion <- loo(fit, k_threshold = 0.7)
