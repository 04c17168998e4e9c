# Children's test scores and their mothers' schooling and IQ: a linear model with an interaction.
kids <- transform(rstanarm::kidiq, iq = (mom_iq - 100) / 15)
plain <- stan_glm(kid_score ~ mom_hs + iq, data = kids, refresh = 0, seed = 1)
fit <- stan_glm(kid_score ~ mom_hs * iq,
  data = kids, prior = normal(0, 0.3, autoscale = TRUE), prior_intercept = normal(80, 5),
  prior_aux = exponential(0.5), refresh = 0, seed = 2
)
print(fit, digits = 2)
summary(fit, probs = c(0.1, 0.9), digits = 2)
prior_summary(fit)
cbind(coef(fit), se(fit), posterior_interval(fit, prob = 0.5)[1:4, ])
plot(fitted(fit), residuals(fit))
pp_check(fit, "intervals", x = "iq")
child <- data.frame(mom_hs = 1, iq = -1)

draws <- cbind(
  as.matrix(fit), bayes_R2(fit), loo_R2(fit), posterior_epred(fit, newdata = child),
  posterior_predict(fit, newdata = child), predictive_error(fit)[, 1:2]
)
criterion <- loo(fit)
loo_compare(loo(plain), criterion)
