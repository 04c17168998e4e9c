# Multilevel regressions on real data: the arguments that pdmp_glm() and stan_glmer() share.

data_of <- function(name, package) {
  home <- new.env()
  utils::data(list = name, package = package, envir = home)
  as.data.frame(home[[name]])
}

multilevel_case <- function(formula, name, package, family = stats::gaussian()) {
  function() list(formula = formula, family = family, data = data_of(name, package))
}

logit <- stats::binomial()

multilevel_cases <- list(
  Dyestuff2 = multilevel_case(Yield ~ (1 | Batch), "Dyestuff2", "lme4"),
  sleepstudy = multilevel_case(Reaction ~ Days + (Days | Subject), "sleepstudy", "lme4"),
  Pastes = multilevel_case(strength ~ (1 | batch / cask), "Pastes", "lme4"),
  Penicillin = multilevel_case(diameter ~ (1 | plate) + (1 | sample), "Penicillin", "lme4"),
  Exam = multilevel_case(normexam ~ standLRT + sex + (standLRT | school), "Exam", "mlmRev"),
  ScotsSec = multilevel_case(
    attain ~ verbal + sex + (1 | primary) + (1 | second), "ScotsSec", "mlmRev"
  ),
  cbpp = multilevel_case(
    cbind(incidence, size - incidence) ~ period + (1 | herd), "cbpp", "lme4", logit
  ),
  Contraception = multilevel_case(
    use ~ age + I(age^2) + livch + urban + (urban | district), "Contraception", "mlmRev", logit
  ),
  VerbAgg = multilevel_case(
    r2 ~ Anger + Gender + btype + situ + (1 | id) + (1 | item), "VerbAgg", "lme4", logit
  ),
  guImmun = multilevel_case(
    immun ~ kid2p + mom25p + ord + ethn + momEd + husEd + momWork + rural + pcInd81 +
      (1 | comm / mom),
    "guImmun", "mlmRev", logit
  ),
  bacteria = multilevel_case(
    y ~ trt + week + (1 | ID), "bacteria", "MASS", stats::binomial("probit")
  ),
  OME = multilevel_case(
    cbind(Correct, Trials - Correct) ~ Loud + Noise + Age + (1 | ID), "OME", "MASS",
    stats::binomial("cloglog")
  ),
  epil = multilevel_case(
    y ~ lbase * trt + lage + V4 + (1 | subject), "epil", "MASS", stats::poisson()
  ),
  grouseticks = multilevel_case(
    TICKS ~ YEAR + cHEIGHT + (1 | LOCATION) + (1 | BROOD) + (1 | INDEX), "grouseticks", "lme4",
    stats::poisson()
  ),
  Arabidopsis = multilevel_case(
    total.fruits ~ factor(nutrient) * amd + (1 | popu / gen), "Arabidopsis", "lme4",
    rstanarm::neg_binomial_2()
  ),
  ChickWeight = multilevel_case(
    weight ~ Time + (Time || Chick), "ChickWeight", "datasets", stats::Gamma("log")
  )
)

# Those of over 20,000 rows, which take rstanarm hours, are compared with lme4.
large_cases <- list(
  InstEval = multilevel_case(y ~ service + (1 | s) + (1 | d) + (1 | dept), "InstEval", "lme4"),
  Chem97 = multilevel_case(score ~ gcsecnt + gender + (1 | lea / school), "Chem97", "mlmRev"),
  star = multilevel_case(
    math ~ gr + sx + eth + cltype + (yrs | id) + (1 | tch) + (yrs | sch), "star", "mlmRev"
  ),
  MplsStops = multilevel_case(
    personSearch ~ race + gender + problem + (1 | neighborhood), "MplsStops", "carData", logit
  ),
  InstEval_binary = multilevel_case(
    y > 3 ~ service + (1 | s) + (1 | d) + (1 | dept), "InstEval", "lme4", logit
  )
)

# The cases that MCMCglmm can fit, as its `fixed`, `random` and `family`, with the `sizes` of the
# terms. Its logit and Poisson models have an effect for each row, which only grouseticks wants.
gibbs_case <- function(fixed, random, sizes, family = "gaussian") {
  list(fixed = fixed, random = random, sizes = sizes, family = family)
}

gibbs_cases <- list(
  Dyestuff2 = gibbs_case(Yield ~ 1, ~Batch, 1),
  sleepstudy = gibbs_case(Reaction ~ Days, ~ us(1 + Days):Subject, 2),
  Pastes = gibbs_case(strength ~ 1, ~ batch + sample, c(1, 1)),
  Penicillin = gibbs_case(diameter ~ 1, ~ plate + sample, c(1, 1)),
  Exam = gibbs_case(normexam ~ standLRT + sex, ~ us(1 + standLRT):school, 2),
  ScotsSec = gibbs_case(attain ~ verbal + sex, ~ primary + second, c(1, 1)),
  bacteria = gibbs_case(y ~ trt + week, ~ID, 1, "threshold"),
  grouseticks = gibbs_case(TICKS ~ YEAR + cHEIGHT, ~ LOCATION + BROOD, c(1, 1), "poisson")
)
