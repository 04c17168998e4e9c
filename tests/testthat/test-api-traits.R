test_that("a trait that has no default is an error, and one whose default is NULL is not", {
  expect_null(target_trait(target_quartic(), "statistic"))
  expect_error(target_trait(target_quartic(), "statistics"), "no trait `statistics`")
  expect_error(with_traits(default_target_traits, plain = TRUE, plane = TRUE), "no trait `plane`")
  cleared <- with_traits(default_target_traits, has_density = NULL)
  expect_named(cleared, names(default_target_traits))
})
