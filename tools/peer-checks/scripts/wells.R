# Whether households switch from a well with arsenic: logistic and probit regressions.
wells <- transform(rstanarm::wells[1:800, ], dist100 = dist / 100, choice = switch)
weak <- student_t(df = 7, location = 0, scale = 2.5)
fit <- stan_glm(choice ~ dist100 + log(arsenic),
  family = binomial(link = "logit"), data = wells, prior = weak, prior_intercept = weak,
  chains = 4, seed = 1, refresh = 0
)
probit <- update(fit, family = binomial(link = "probit"), prior = cauchy(0, 0.1))
plot(fit, "areas", prob = 0.9, pars = "dist100")
pp_check(fit, plotfun = "error_binned")
near <- posterior_linpred(fit, transform = TRUE, newdata = transform(wells, dist100 = 0))
far <- posterior_epred(fit, newdata = transform(wells, dist100 = 1))

draws <- cbind(as.matrix(fit), as.matrix(probit), rowMeans(far - near), bayes_R2(fit))
criterion <- loo(fit)
