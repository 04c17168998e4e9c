data <- withr::with_seed(1, group_data(rows = 90, levels = 9))
fit <- pdmp_glm(y ~ x + (x | g) + (0 + z | g) + (1 | h), data = data, iter = 2000, seed = 1)
draws <- as.matrix(fit)

test_that("the accessors give posterior means in lme4's shapes", {
  means <- colMeans(draws)
  expect_equal(fixef(fit), means[c("(Intercept)", "x")])
  effects <- ranef(fit)
  expect_equal(lapply(effects, names), list(g = c("(Intercept)", "x", "z"), h = "(Intercept)"))
  own <- paste0("b[", names(effects$g), " g:4]")
  expect_equal(unlist(effects$g["4", ], use.names = FALSE), unname(means[own]))
  expect_equal(attr(effects$g, "postVar")[, , 4], unname(stats::cov(draws[, own])))
  long <- as.data.frame(effects)
  names <- paste0("b[", long$term, " ", long$grpvar, ":", long$grp, "]")
  expect_equal(long$condval, unname(means[names]))
  expect_equal(long$condsd, unname(apply(draws[, names], 2, stats::sd)))
  expect_equal(coef(fit)$g$x, means[["x"]] + effects$g$x)
  expect_equal(coef(fit)$g$z, effects$g$z)
  expect_equal(coef(fit)$h$x, rep(means[["x"]], 3))

  covariances <- VarCorr(fit)
  expect_named(covariances, c("g", "g.1", "h"))
  expect_equal(covariances$g["(Intercept)", "x"], means[["Sigma[g:x,(Intercept)]"]])
  sds <- as.data.frame(covariances)$sdcor
  expect_equal(sds[c(4, 6)], c(sqrt(means[["Sigma[g:z,z]"]]), sigma(fit)))
  expect_output(print(covariances), "Corr.*Residual")
  expect_equal(rownames(confint(fit)), names(fixef(fit)))
  expect_equal(vcov(fit), stats::cov(draws[, 1:2]))
})

test_that("the estimates are near lme4's where data are plentiful, through its generics too", {
  skip_if_not_installed("lme4")
  formula <- Reaction ~ Days + (Days | Subject)
  ours <- pdmp_glm(formula, data = lme4::sleepstudy, seed = 1)
  theirs <- lme4::lmer(formula, lme4::sleepstudy)
  expect_equal(lme4::fixef(ours), lme4::fixef(theirs), tolerance = 0.01)
  expect_equal(as.matrix(coef(ours)$Subject), as.matrix(coef(theirs)$Subject), tolerance = 0.02)
  expect_equal(as.data.frame(lme4::VarCorr(ours))[1:3], as.data.frame(lme4::VarCorr(theirs))[1:3])
  expect_named(as.data.frame(lme4::ranef(ours)), names(as.data.frame(lme4::ranef(theirs))))
})

test_that("summaries show standard deviations and correlations, and print() no effects", {
  table <- summary(fit, pars = c("cor", "x", "sd[h:(Intercept)]"))
  expect_equal(table$variable, c("cor[g:x,(Intercept)]", "x", "sd[h:(Intercept)]"))
  entries <- draws[, grep("^Sigma", colnames(draws))]
  correlations <- entries[, 2] / sqrt(entries[, 1] * entries[, 3])
  expect_equal(table$mean, c(mean(correlations), mean(draws[, 2]), mean(sqrt(entries[, 5]))))
  expect_equal(utils::head(summary(fit)$variable, ncol(draws)), colnames(draws))
  printed <- capture.output(print(fit, most = 1))
  expect_match(printed, "^sd\\[g:z\\]", all = FALSE)
  expect_match(printed, "1 more coefficient and 30 group effects", all = FALSE)
  expect_false(any(grepl("^b\\[|^x ", printed)))
})

test_that("a fit that stored no effects still has their means", {
  light <- update(fit, keep = c("x", "Sigma"))
  expect_equal(ranef(light, condVar = FALSE), ranef(fit, condVar = FALSE))
  expect_equal(as.data.frame(ranef(light)), as.data.frame(ranef(fit)))
  expect_output(print(light), "cor\\[g:x")
  expect_output(print(update(fit, keep = FALSE)), "Sigma\\[h:")
  expect_output(print(update(fit, keep = function(x) c(first = x[[1]]))), "first")
  expect_refusal(plot(light, "effects"), "draws of group effects")
})

test_that("a fit with no groups has coefficients only", {
  plain <- pdmp_glm(mpg ~ wt, data = mtcars, seed = 1)
  expect_equal(fixef(plain), coef(plain))
  expect_refusal(ranef(plain), "group terms")
  expect_refusal(VarCorr(plain), "group terms")
})

test_that("tidy() gives the effects that are asked for", {
  skip_if_not_installed("generics")
  expect_equal(generics::tidy(fit)$estimate, unname(fixef(fit)))
  table <- generics::tidy(fit, conf.int = TRUE, effects = c("ran_vals", "fixed", "ran_pars"))
  expect_equal(as.vector(table(table$effect)), c(2, 6, 30))
  own <- table[table$level %in% "2" & table$term == "z", ]
  expect_equal(own$conf.low, unname(stats::quantile(draws[, "b[z g:2]"], 0.025)))
  expect_equal(table$estimate[table$term == "sd__z"], mean(sqrt(draws[, "Sigma[g:z,z]"])))
  expect_refusal(generics::tidy(fit, effects = "all"), "effects")
})

test_that("the caterpillar plot has a panel for each effect, and restores the device", {
  withr::local_pdf(NULL)
  panels <- 0
  setHook("plot.new", function() panels <<- panels + 1)
  withr::defer(setHook("plot.new", NULL, "replace"))
  before <- graphics::par("mfrow", "mar")
  plot(fit, "effects")
  expect_equal(panels, 4)
  plot(fit, "effects", groups = "h")
  expect_equal(panels, 5)
  expect_equal(graphics::par("mfrow", "mar"), before)
  expect_refusal(plot(fit, "effects", groups = "school"), "school")
  expect_message(plot(fit, "intervals"), "Showing 8 of 38")
})
