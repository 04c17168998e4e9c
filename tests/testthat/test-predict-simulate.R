brief_glm <- function(...) quietly(pdmp_glm(..., iter = 500, warmup = 200, seed = 1))

chicks <- brief_glm(weight ~ Time + (1 | Chick) + (1 | Diet), data = ChickWeight)

test_that("simulate() keeps the contract of stats", {
  withr::local_seed(3)
  before <- .Random.seed
  seeded <- simulate(chicks, 3, seed = 5)
  expect_identical(.Random.seed, before)
  expect_identical(seeded, simulate(chicks, 3, seed = 5))
  expect_identical(dimnames(seeded), list(rownames(ChickWeight), paste0("sim_", 1:3)))
  expect_identical(attr(seeded, "seed"), attr(simulate(lm(dist ~ 1, cars), seed = 5), "seed"))
  expect_identical(attr(simulate(chicks), "seed"), before)
  expect_refusal(simulate(chicks, 2001), "`nsim`")
  expect_refusal(simulate(chicks, use.u = TRUE), "use.u")
})

test_that("simulations have the form of the response, as those of glm() do", {
  data <- transform(esoph, n = ncases + ncontrols, any = factor(ncases > 0))
  cases <- list(
    list(cbind(ncases, n - ncases) ~ agegp), list(any ~ alcgp), list(ncases / n ~ agegp, data$n)
  )
  for (case in cases) {
    arguments <- list(case[[1]], binomial(), data, weights = case[2][[1]])
    ours <- simulate(do.call(brief_glm, arguments), seed = 1)$sim_1
    theirs <- simulate(do.call(glm, arguments), seed = 1)$sim_1
    expect_identical(c(colnames(ours), levels(ours)), c(colnames(theirs), levels(theirs)))
    if (is.matrix(ours)) expect_equal(rowSums(ours), data$n)
  }
  expect_true(all(ours <= 1 & is_whole(ours * data$n)))
  ordinal <- brief_glm(tobgp ~ ncases, ordinal_family(), data)
  expect_identical(simulate(ordinal)$sim_1[0], data$tobgp[0])
  expect_true(all(simulate(brief_glm(gear ~ wt, ordinal_family(), mtcars))$sim_1 %in% 3:5))
  counts <- brief_glm(cbind(a = gear, b = carb, c = cyl) ~ wt, categorical_family(), mtcars)
  drawn <- simulate(counts, 2)$sim_2
  expect_identical(colnames(drawn), c("a", "b", "c"))
  expect_equal(rowSums(drawn), with(mtcars, gear + carb + cyl))
})

test_that("rows follow `newdata` and na.exclude()", {
  fit <- brief_glm(Ozone ~ Temp, data = airquality, na.action = na.exclude)
  expect_identical(is.na(simulate(fit)$sim_1), is.na(airquality$Ozone))
  new <- data.frame(Temp = c(-1000, 1000), row.names = c("cold", "hot"))
  drawn <- simulate(fit, 2, newdata = new)
  expect_identical(rownames(drawn), rownames(new))
  expect_equal(sign(drawn$sim_2), c(-1, 1))
})

test_that("every call picks its own draws, and `same_draw` one for all", {
  withr::local_seed(1)
  fit <- brief_glm(y ~ 1, data = data.frame(y = c(-1, 0, 0.5, 2)))
  many <- data.frame(row.names = 1:400)
  center <- function(...) unname(colMeans(simulate(fit, ..., newdata = many)))
  draws <- as.matrix(fit)
  expect_gt(sd(replicate(30, center())), sd(draws[, 1]) / 3)
  expect_lt(sd(center(30, same_draw = TRUE)), sd(draws[, 1]) / 3)
})

test_that("groups keep their effects, or get new ones that their rows share", {
  draws <- as.matrix(chicks)
  variance <- \(factor) mean(draws[, sprintf("Sigma[%s:(Intercept),(Intercept)]", factor)])
  contrast <- function(first, second, ...) {
    drawn <- as.matrix(simulate(chicks, 2000, seed = 1, ...))
    drawn[first, ] - drawn[second, ]
  }
  noise <- 2 * mean(draws[, "sigma"]^2)
  # At birth: chicks 1 and 7 have one diet, and chick 21 another.
  born <- which(ChickWeight$Time == 0)
  expect_mean(contrast(born[1], born[7]), -diff(fitted(chicks)[born[c(1, 7)]]))
  expect_mean(contrast(born[1], born[7], re.form = NA)^2, noise + 2 * variance("Chick"))
  expect_mean(contrast(1, 2, re.form = NA)^2, noise + mean((2 * draws[, "Time"])^2))
  diets <- predict(chicks, re.form = ~ (1 | Diet))[born[c(1, 21)]]
  expect_mean(contrast(born[1], born[21], re.form = ~ (1 | Diet)), -diff(diets))
})

test_that("effects that cannot be drawn anew are refused", {
  slopes <- brief_glm(circumference ~ age + (scale(age) | Tree), data = Orange)
  expect_refusal(simulate(slopes, re.form = ~ (1 | Tree)), "all effects of a term of `Tree`")
  series <- brief_glm(y ~ ar1(0 + t | 1), data = data.frame(y = c(lh), t = seq_along(lh)))
  expect_refusal(simulate(series, re.form = NA), "linked")
})

test_that("simulated times are not censored, and come after any entry", {
  skip_if_not_installed("survival")
  data <- survival::heart
  fit <- brief_glm(survival::Surv(start, stop, event) ~ age, weibull_family(), data)
  drawn <- simulate(fit, seed = 1)$sim_1
  expect_s3_class(drawn, "Surv")
  expect_equal(unname(drawn[, c("start", "status")]), cbind(data$start, 1))
  expect_true(all(drawn[, "stop"] > data$start))
})

test_that("a model in the language simulates its observed nodes", {
  fit <- short_model_fit("model { for (i in 1:3) { y[i] ~ dpois(mu) }\n mu ~ dgamma(1, 1) }", list(
    y = c(4, 9, 6)
  ))
  drawn <- simulate(fit, 1500, seed = 1)
  expect_identical(rownames(drawn), paste0("y[", 1:3, "]"))
  expect_mean(unlist(drawn[2, ]), 5, posterior::mcse_mean(draws_of(fit)))
  expect_refusal(simulate(fit, newdata = cars), "newdata")
})

test_that("imputed responses are left out of errors, and imputed trials are refused", {
  sets <- list(cars, transform(cars, dist = replace(dist, 2, 60)))
  fit <- brief_glm(dist ~ speed, data = sets)
  expect_equal(residuals(fit), rowMeans(sapply(imputation_fits(fit), residuals)))
  expect_identical(which(is.na(predictive_error.pdmp_glm(fit, draws = 1))), 2L)
  expect_identical(dim(simulate(fit, 2)), c(50L, 2L))
  counts <- brief_glm(cbind(speed, dist) ~ 1, binomial(), sets)
  expect_refusal(simulate(counts), "imputed trials")
  expect_refusal(bayes_R2.pdmp_glm(counts), "imputed trials")
})
