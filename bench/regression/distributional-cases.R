# More cases for families.R: formulas for other parameters, known standard deviations, unordered
# categories, hazards and delayed entry.

# `formulas` are a list, which brms takes too unless it needs `theirs`.
distributional_case <- function(formulas, family, data, their_family, theirs = formulas, ...) {
  list(
    ours = c(list(formulas, family, data = data), eval(substitute(alist(...)))),
    brms = function() do.call(brms::bf, c(theirs, list(family = their_family)))
  )
}

distributional_cases <- local({
  returns <- data.frame(100 * diff(log(EuStockMarkets)), year = 1:1859 / 260)
  air <- stats::na.omit(airquality)
  boston <- transform(MASS::Boston, poor = lstat / 100)
  trials <- metafor::escalc("RR", tpos, tneg, cpos, cneg, data = metadat::dat.bcg)
  schools <- metadat::dat.konstantopoulos2011
  housing <- MASS::housing[rep(seq_len(72), MASS::housing$Freq), ]
  housing$Sat <- factor(housing$Sat, ordered = FALSE)
  anger <- droplevels(lme4::VerbAgg[as.integer(lme4::VerbAgg$id) <= 60, ])
  anger$resp <- factor(anger$resp, ordered = FALSE)
  residents <- boot::channing[boot::channing$exit > boot::channing$entry, ]
  list(
    sigma_smooth = distributional_case(
      list(accel ~ s(times, k = 20), sigma ~ s(times)), gaussian(), MASS::mcycle, gaussian()
    ),
    sigma_groups = distributional_case(
      list(Reaction ~ Days + (Days | Subject), sigma ~ Days + (1 | Subject)), gaussian(),
      lme4::sleepstudy, gaussian()
    ),
    dispersion_groups = distributional_case(
      list(
        SiblingNegotiation ~ FoodTreatment + offset(logBroodSize) + (1 | Nest),
        shape ~ FoodTreatment + (1 | Nest)
      ),
      negative_binomial(), glmmTMB::Owls, brms::negbinomial()
    ),
    student_df = distributional_case(
      list(DAX ~ FTSE + CAC, sigma ~ year, nu ~ year), student_family(), returns, brms::student()
    ),
    gamma_shape = distributional_case(
      list(Ozone ~ Temp + Wind + Solar.R, shape ~ Temp), Gamma("log"), air, Gamma("log")
    ),
    beta_phi = distributional_case(
      list(poor ~ crim + nox + rm + age + dis, phi ~ rm + age), beta_family(), boston, brms::Beta()
    ),
    meta_regression = distributional_case(
      list(yi ~ ablat + (1 | trial)), gaussian(), as.data.frame(trials), gaussian(),
      list(yi | se(sqrt(vi)) ~ ablat + (1 | trial)),
      known_sd = sqrt(vi)
    ),
    meta_three_levels = distributional_case(
      list(yi ~ (1 | district / school)), gaussian(), as.data.frame(schools), gaussian(),
      list(yi | se(sqrt(vi)) ~ (1 | district / school)),
      known_sd = sqrt(vi)
    ),
    categorical = distributional_case(
      list(Sat ~ Infl + Type + Cont), categorical_family(), housing, brms::categorical()
    ),
    categorical_groups = distributional_case(
      list(resp ~ Gender + btype + situ + (1 | id)), categorical_family(), anger,
      brms::categorical()
    ),
    cox = distributional_case(
      list(survival::Surv(rfstime, status) ~ age + size + grade + nodes + hormon), cox_family(),
      survival::gbsg, brms::brmsfamily("cox"),
      list(rfstime | cens(1 - status) ~ age + size + grade + nodes + hormon)
    ),
    cox_strata = distributional_case(
      list(survival::Surv(time, status) ~ trt + karno + age + strata(celltype)), cox_family(),
      survival::veteran, brms::brmsfamily("cox"),
      list(time | cens(1 - status) + bhaz(gr = celltype) ~ trt + karno + age)
    ),
    cox_frailty = distributional_case(
      list(survival::Surv(futime, status) ~ trt + type + (1 | id)), cox_family(),
      survival::retinopathy, brms::brmsfamily("cox"),
      list(futime | cens(1 - status) ~ trt + type + (1 | id))
    ),
    delayed_entry = distributional_case(
      list(survival::Surv(entry, exit, cens) ~ sex), weibull_family(), residents, brms::weibull(),
      list(exit | cens(1 - cens) + trunc(lb = entry) ~ sex)
    ),
    beta_binomial = distributional_case(
      list(cbind(incidence, size - incidence) ~ period + (1 | herd)), beta_binomial(), lme4::cbpp,
      brms::brmsfamily("beta_binomial"), list(incidence | trials(size) ~ period + (1 | herd))
    ),
    hurdle_gamma = distributional_case(
      list(er ~ age + meno + grade, hu ~ grade), hurdle(Gamma("log")), survival::gbsg,
      brms::hurdle_gamma()
    ),
    hurdle_lognormal = distributional_case(
      list(pgr ~ age + meno + grade, hu ~ grade, sigma ~ meno), hurdle(lognormal_family()),
      survival::gbsg, brms::hurdle_lognormal()
    )
  )
})
