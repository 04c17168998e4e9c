# Batting averages early in a season: partial pooling of binomial counts.
players <- rstanarm::bball1970
fit <- stan_glmer(cbind(Hits, AB - Hits) ~ (1 | Player),
  data = players, family = binomial("logit"), prior_intercept = normal(-1, 1),
  prior_covariance = decov(shape = 2, scale = 0.3), adapt_delta = 0.99, seed = 1, refresh = 0
)
print(fit)
list(fixef(fit), ranef(fit), coef(fit), VarCorr(fit), ngrps(fit))
rest <- transform(players, Hits = RemainingHits, AB = RemainingAB)

draws <- cbind(
  as.matrix(fit, regex_pars = c("Clemente", "Sigma")), posterior_epred(fit, re.form = NA)[, 1],
  posterior_predict(fit, newdata = rest)[, 1:3], log_lik(fit, newdata = rest)[, 1:2]
)
criterion <- loo(fit)
