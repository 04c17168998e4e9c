# Models on which the packages that report a fit are checked, each as our fit and as that of
# rstanarm or brms. Stan takes a minute to compile a model, so its fits are kept in the folder that
# the environment variable PEER_CACHE names.

# No name is also that of a data set of R's, which other packages would find first.
autos <- transform(mtcars, cyl = factor(cyl))
drivers <- lme4::sleepstudy
bacteria <- transform(MASS::bacteria, y = as.integer(y == "y"))
cbpp <- lme4::cbpp
housing <- MASS::housing[rep(seq_len(nrow(MASS::housing)), MASS::housing$Freq), 1:4]
rownames(housing) <- NULL
lung <- transform(stats::na.omit(survival::lung[c("time", "status", "age", "sex")]),
  sex = factor(sex, labels = c("male", "female")), censored = 2 - status
)
# glmmTMB warns as it loads if it was built with another version of TMB.
delayedAssign("salamanders", suppressWarnings(glmmTMB::Salamanders))

published_calls <- list(
  gaussian = alist(
    ours = pdmp_glm(mpg ~ wt + cyl, data = autos),
    theirs = rstanarm::stan_glm(mpg ~ wt + cyl, data = autos)
  ),
  slopes = alist(
    ours = pdmp_glm(Reaction ~ Days + (Days | Subject), data = drivers),
    theirs = rstanarm::stan_lmer(Reaction ~ Days + (Days | Subject), data = drivers)
  ),
  bernoulli = alist(
    ours = pdmp_glm(y ~ trt + week + (1 | ID), binomial(), bacteria),
    theirs = rstanarm::stan_glmer(y ~ trt + week + (1 | ID), bacteria, binomial())
  ),
  binomial = alist(
    ours = pdmp_glm(cbind(incidence, size - incidence) ~ period + (1 | herd), binomial(), cbpp),
    theirs = rstanarm::stan_glmer(
      cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial()
    )
  ),
  ordinal = alist(
    ours = pdmp_glm(Sat ~ Infl + Cont, ordinal_family(), housing),
    theirs = brms::brm(Sat ~ Infl + Cont, housing, brms::cumulative(), prior = wide)
  ),
  zeros = alist(
    ours = pdmp_glm(count ~ mined + cover, zero_inflated(poisson(), ~mined), salamanders),
    theirs = brms::brm(
      brms::bf(count ~ mined + cover, zi ~ mined), salamanders, brms::zero_inflated_poisson(),
      prior = c(wide, brms::set_prior("normal(0, 5)", dpar = "zi"))
    )
  ),
  survival = alist(
    ours = pdmp_glm(survival::Surv(time, status) ~ age + sex, lognormal_family(), lung),
    theirs = brms::brm(time | cens(censored) ~ age + sex, lung, brms::lognormal(), prior = wide)
  )
)

# `side` is "ours" or "theirs". The priors of brms differ from ours, but the data outweigh both.
published_fit <- function(name, side = "ours") {
  call <- published_calls[[name]][[side]]
  call$seed <- 1
  if (side == "ours") {
    return(eval(call))
  }
  saved <- file.path(Sys.getenv("PEER_CACHE", tempdir()), paste0(name, ".rds"))
  if (!file.exists(saved)) {
    call[c("refresh", "iter", "warmup")] <- list(0, 3000, 1000)
    saveRDS(eval(call, list(wide = brms::set_prior("normal(0, 5)"))), saved)
  }
  readRDS(saved)
}
