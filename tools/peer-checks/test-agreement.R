# Formulas for other parameters, categories and known standard deviations, beside the estimates of
# glmmTMB, mgcv, nnet and metafor. test-cox.R has coxph().

grouped_data <- function(rows = 4000) {
  data <- data.frame(x = rnorm(rows), z = rnorm(rows), o = runif(rows), g = gl(50, rows / 50))
  data$h <- sample(gl(40, rows / 40))
  data$eta <- 0.5 + data$x / 2
  data$spread <- data$z / 3 + data$o
  data
}

# For each family: ours, glmmTMB's, the name of the parameter, and outcomes given its logarithm.
dispersions <- list(
  Gaussian = list(gaussian(), gaussian(), "sigma", \(eta, s) rnorm(length(s), eta, exp(s - 1))),
  Gamma = list(Gamma("log"), Gamma("log"), "shape", function(eta, s) {
    rgamma(length(s), exp(s), exp(s - eta))
  }),
  `negative binomial` = list(
    negative_binomial(), quote(glmmTMB::nbinom2()), "reciprocal_dispersion",
    function(eta, s) rnbinom(length(s), exp(s), mu = exp(eta + 2))
  ),
  beta = list(beta_family(), quote(glmmTMB::beta_family()), "phi", function(eta, s) {
    rbeta(length(s), exp(s + 2.5) * plogis(eta), exp(s + 2.5) * plogis(-eta))
  }),
  `beta-binomial` = list(beta_binomial(), quote(glmmTMB::betabinomial()), "phi", function(eta, s) {
    trials <- sample(10:40, length(s), TRUE)
    yes <- rbinom(length(s), trials, rbeta(s, exp(s + 1) * plogis(eta), exp(s + 1) * plogis(-eta)))
    cbind(yes, trials - yes)
  }),
  `hurdle Gamma` = list(
    hurdle(Gamma("log"), ~x), quote(glmmTMB::ziGamma("log")), "shape",
    function(eta, s) rgamma(length(s), exp(s), exp(s - eta)) * rbinom(length(s), 1, plogis(eta))
  )
)

for (name in names(dispersions)) {
  test_that(paste("a formula for the dispersion agrees with glmmTMB's:", name), {
    skip_if_not_installed("glmmTMB", "1.1.10")
    withr::local_seed(1)
    case <- setNames(dispersions[[name]], c("ours", "theirs", "parameter", "random"))
    zero <- if (startsWith(name, "hurdle")) ~x else ~0
    for (grouped in c(FALSE, TRUE)) {
      data <- grouped_data()
      effects <- function(group, sd) grouped * rnorm(nlevels(group), 0, sd)[group]
      data$y <- case$random(data$eta + effects(data$g, 0.3), data$spread + effects(data$h, 0.4))
      main <- if (grouped) y ~ x + (1 | g) else y ~ x
      other <- if (grouped) ~ z + offset(o) + (1 | h) else ~ z + offset(o)
      fit <- agreement_fit(setNames(list(main, other), c("", case$parameter)), case$ours, data)
      theirs <- glmmTMB::glmmTMB(main, data, eval(case$theirs), zero, other)
      table <- do.call(rbind, summary(theirs)$coefficients)
      parts <- c("", if (startsWith(name, "hurdle")) "zero_")
      names <- c(outer(c("(Intercept)", "x"), parts, \(term, part) paste0(part, term)))
      names <- c(names, paste0(case$parameter, c("_(Intercept)", "_z")))
      label <- paste0(name, if (grouped) " with groups")
      expect_agreement(label, as.matrix(fit)[, names], table[, 1], table[, 2])
      if (grouped) {
        sds <- sqrt(unlist(glmmTMB::VarCorr(theirs)[c("cond", "disp")]))
        expect_agreement(paste(label, "(sds)"), group_sds(fit), sds)
      }
      new <- data[1:50, ]
      expected <- predict(theirs, new, type = "response")
      ours <- predict(fit, new, "response", draws = TRUE)
      expect_agreement(paste(label, "(means)"), ours, expected)
    }
  })
}

test_that("smooths of the mean and of sigma agree with mgcv's gaulss()", {
  skip_if_not_installed("mgcv")
  withr::local_seed(2)
  data <- data.frame(x = rnorm(4000), u = runif(4000), v = runif(4000))
  data$y <- with(data, rnorm(4000, x + sin(6 * u), exp(x / 4 + cos(5 * v) / 2)))
  fit <- agreement_fit(list(y ~ x + s(u), sigma ~ x + s(v)), gaussian(), data)
  theirs <- mgcv::gam(list(y ~ x + s(u), ~ x + s(v)), mgcv::gaulss(b = 0), data)
  new <- data.frame(x = c(-1, 1), u = 1:40 / 41, v = 1:40 / 41)
  expected <- predict(theirs, new, se.fit = TRUE)
  for (k in 1:2) {
    dpar <- c("mu", "sigma")[k]
    ours <- predict(fit, new, dpar = dpar, draws = TRUE)
    expect_agreement(paste("gaulss", dpar), ours, expected$fit[, k], expected$se.fit[, k])
  }
})

test_that("categories and their counts agree with nnet's multinom()", {
  skip_if_not_installed("nnet")
  withr::local_seed(3)
  data <- data.frame(x = rnorm(3000), f = gl(3, 1000))
  odds <- exp(model.matrix(~ x + f, data) %*% cbind(0, matrix(rnorm(16, 0, 0.5), 4)))
  data$label <- factor(letters[apply(odds, 1, \(row) sample(5, 1, prob = row))])
  data$counts <- t(apply(odds, 1, \(row) rmultinom(1, sample(6, 1), row)))
  colnames(data$counts) <- letters[1:5]
  for (formula in c(label ~ x + f, counts ~ x + f)) {
    fit <- agreement_fit(formula, categorical_family(), data)
    theirs <- nnet::multinom(formula, data, trace = FALSE, Hess = TRUE, reltol = 1e-12)
    errors <- sqrt(diag(vcov(theirs)))
    label <- paste("multinom", formula[[2]])
    ours <- as.matrix(fit)[, sub(":", "_", names(errors))]
    expect_agreement(label, ours, c(t(coef(theirs))), errors)
    new <- data[c(1, 1500, 3000), ]
    chances <- matrix(predict(fit, new, "probs", draws = TRUE), nrow(ours))
    expect_agreement(paste(label, "(probabilities)"), chances, c(predict(theirs, new, "probs")))
  }
})

study_data <- function() {
  data <- data.frame(x = rnorm(400), se = runif(400, 0.1, 0.5), study = 1:400, site = gl(80, 5))
  true <- 0.3 + data$x / 5 + rnorm(80, 0, 0.2)[data$site] + rnorm(400, 0, 0.25)
  data$y <- rnorm(400, true, data$se)
  data
}

test_that("a common effect and a meta-regression agree with metafor's rma()", {
  skip_if_not_installed("metafor")
  withr::local_seed(4)
  data <- study_data()
  common <- metafor::rma(y ~ x, sei = se, data = data, method = "EE")
  fit <- agreement_fit(y ~ x, gaussian(), data, known_sd = se)
  expect_agreement("rma, common", as.matrix(fit), coef(common), common$se)

  theirs <- metafor::rma(y ~ x, sei = se, data = data)
  fit <- agreement_fit(y ~ x + (1 | study), gaussian(), data, known_sd = se)
  expect_agreement("rma", as.matrix(fit)[, 1:2], coef(theirs), theirs$se)
  expect_agreement("rma (tau)", group_sds(fit), sqrt(theirs$tau2))
  own <- metafor::blup(theirs)
  expect_agreement("rma (studies)", predict(fit, draws = TRUE), own$pred, own$se)
})

test_that("three levels and the interval for a new study agree with metafor's rma.mv()", {
  skip_if_not_installed("metafor")
  withr::local_seed(5)
  data <- study_data()
  theirs <- metafor::rma.mv(y ~ x, se^2, random = ~ 1 | site / study, data = data)
  formula <- y ~ x + (1 | site) + (1 | study)
  fit <- agreement_fit(formula, gaussian(), data, known_sd = se, iter = 5000)
  expect_agreement("rma.mv", as.matrix(fit)[, 1:2], coef(theirs), theirs$se)
  sds <- group_sds(fit)
  expect_agreement("rma.mv (sds)", sds[, order(colnames(sds))], sqrt(theirs$sigma2))

  limits <- with(predict(theirs, newmods = mean(data$x)), c(pi.lb, pi.ub))
  new <- data.frame(x = mean(data$x), site = "new", study = 0)
  line <- grep("new study", capture.output(print(fit)), value = TRUE)
  found <- rbind(
    predict(fit, new, interval = "credible")[, -1],
    scan(text = sub(".* from (.*) to (\\S*) .*", "\\1 \\2", line), quiet = TRUE)
  )
  gaps <- abs(t(found) - limits) / sd(predict(fit, new, draws = TRUE))
  cat(sprintf("\nA new study: the worst of 4 limits is %.2f sds from metafor's\n", max(gaps)))
  expect_lt(max(gaps), 0.15)
})
