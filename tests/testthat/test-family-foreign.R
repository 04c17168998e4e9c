# As those packages build them. tools/peer-checks/run.R tries the real objects.
foreign <- function(family, link, class = NULL, ...) {
  structure(list(family = family, link = link, ...), class = c(class, "family"))
}

test_that("the families of other packages are taken where they mean the same", {
  expect_same <- function(theirs, ours) expect_equal(check_family(theirs), check_family(ours))
  expect_same(foreign("cumulative", "probit", "brmsfamily"), ordinal_family("probit"))
  expect_same(foreign("lognormal", "identity", "brmsfamily"), lognormal_family())
  expect_same(foreign("hurdle_negbinomial", "log", "brmsfamily"), hurdle(negative_binomial()))
  expect_same(foreign("t", "identity"), student_family())
  expect_same(foreign("beta", "logit"), beta_family())
  skip_if_not_installed("mgcv")
  expect_same(mgcv::ocat(R = 4), ordinal_family())
  expect_same(mgcv::nb(), negative_binomial())
})

test_that("they are refused where they do not", {
  expect_refusal(check_family(foreign("weibull", "log", "brmsfamily")), "weibull_family")
  expect_refusal(check_family(foreign("lognormal", "log")), "logarithm of the mean")
  even <- foreign("cumulative", "logit", "brmsfamily", threshold = "equidistant")
  expect_refusal(check_family(even), "flexible")
  skip_if_not_installed("mgcv")
  expect_refusal(check_family(mgcv::betar(theta = 3)), "fixes `theta`")
  expect_refusal(check_family(mgcv::betar(link = "probit")), "not supported")
})

test_that("an argument of mgcv's families that would be lost is named", {
  skip_if_not_installed("mgcv")
  expect_refusal(check_family(mgcv::scat(min.df = 5)), "`min.df`")
  expect_message(check_family(mgcv::scat()), "`min.df` of 3")
  expect_silent(check_family(mgcv::scat(min.df = 0)))
  expect_refusal(check_family(mgcv::betar(eps = 0.01)), "`eps`")
  expect_silent(check_family(mgcv::betar()))
  grades <- function(count) target_glm(I(gear - 2) ~ wt, mgcv::ocat(R = count), mtcars)
  expect_length(grades(3)$model$categories, 3)
  expect_refusal(grades(4), "`R` = 4, but the response has 3")
})
