# A real data set for each family of families.R: the arguments of pdmp_glm(), and brms's model.

family_case <- function(formula, family, data, their_family, their_formula = formula, ...) {
  list(
    ours = list(formula, family, data = data),
    brms = function() brms::bf(their_formula, ..., family = their_family)
  )
}

family_cases <- local({
  housing <- MASS::housing[rep(seq_len(72), MASS::housing$Freq), ]
  election <- transform(carData::BEPS, economy = ordered(economic.cond.national))
  work <- transform(carData::Womenlf, work = ordered(partic, c("not.work", "parttime", "fulltime")))
  boston <- transform(MASS::Boston, poor = lstat / 100)
  roaches <- transform(rstanarm::roaches, before = sqrt(roach1))
  salamanders <- glmmTMB::Salamanders
  list(
    ordinal_logit = family_case(
      Sat ~ Infl + Type + Cont, ordinal_family(), housing, brms::cumulative()
    ),
    ordinal_probit = family_case(
      economy ~ vote + age + gender + Europe + political.knowledge, ordinal_family("probit"),
      election, brms::cumulative("probit")
    ),
    ordinal_cloglog = family_case(
      work ~ hincome + children + region, ordinal_family("cloglog"), work,
      brms::cumulative("cloglog")
    ),
    student = family_case(
      medv ~ crim + chas + nox + rm + dis + ptratio + lstat, student_family(), boston,
      brms::student()
    ),
    beta = family_case(poor ~ crim + nox + rm + age + dis, beta_family(), boston, brms::Beta()),
    inflated_poisson = family_case(
      count ~ spp + mined, zero_inflated(poisson(), ~mined), salamanders,
      brms::zero_inflated_poisson(), count ~ spp + mined, zi ~ mined
    ),
    inflated_negative_binomial = family_case(
      y ~ before + treatment + senior + offset(log(exposure2)),
      zero_inflated(negative_binomial(), ~before), roaches, brms::zero_inflated_negbinomial(),
      y ~ before + treatment + senior + offset(log(exposure2)), zi ~ before
    ),
    hurdle_poisson = family_case(
      count ~ spp + mined + (1 | site), hurdle(poisson(), ~ spp + mined), salamanders,
      brms::hurdle_poisson(), count ~ spp + mined + (1 | site), hu ~ spp + mined
    ),
    hurdle_negative_binomial = family_case(
      TICKS ~ YEAR + cHEIGHT, hurdle(negative_binomial(), ~ YEAR + cHEIGHT), lme4::grouseticks,
      brms::hurdle_negbinomial(), TICKS ~ YEAR + cHEIGHT, hu ~ YEAR + cHEIGHT
    ),
    weibull = family_case(
      survival::Surv(time, status) ~ age + sex + ph.ecog, weibull_family(),
      survival::lung[!is.na(survival::lung$ph.ecog), ], brms::weibull(),
      time | cens(2 - status) ~ age + sex + ph.ecog
    ),
    lognormal = family_case(
      survival::Surv(rfstime, status) ~ age + size + grade + nodes + hormon, lognormal_family(),
      survival::gbsg, brms::lognormal(),
      rfstime | cens(1 - status) ~ age + size + grade + nodes + hormon
    ),
    smooth = family_case(accel ~ s(times, k = 20), gaussian(), MASS::mcycle, gaussian())
  )
})
