test_that("the parts of a fit are those of glm()", {
  data <- transform(warpbreaks, size = replace(seq_along(breaks), 3, NA))
  for (family in list(poisson(), Gamma("log"), gaussian())) {
    fit <- quietly(pdmp_glm(breaks ~ wool * tension + size, family, data, iter = 20, seed = 1))
    reference <- glm(breaks ~ wool * tension + size, family, data)
    expect_equal(model.matrix(fit), model.matrix(reference), ignore_attr = c("assign", "contrasts"))
    expect_identical(labels(terms(fit)), labels(terms(reference)))
    expect_identical(family(fit)[c("family", "link")], family[c("family", "link")])
  }
  expect_refusal(model.frame(fit), "no model frame")
  expect_refusal(model.matrix(fit, data = data), "`data`")
})
