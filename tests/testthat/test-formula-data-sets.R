sets <- imputed_sets()

test_that("lists of data frames are imputations, unless the model names their elements", {
  count <- function(data, names = c("y", "x")) length(data_sets(data, names))
  named <- stats::setNames(sets, c("a", "b", "c"))
  expect_equal(c(count(sets), count(named)), c(3, 3))
  expect_equal(count(structure(named, class = c("mi", "list"))), 3)
  expect_equal(count(structure(list(imputations = named), class = "amelia")), 3)
  expect_equal(c(count(named, "a"), count(as.list(sets[[1]])), count(sets[[1]])), rep(1, 3))
  expect_equal(count(c(as.list(sets[[1]]), named)), 1)
  draws <- function(data) as.array(short_fit(y ~ x, data = data))
  expect_identical(draws(sets[1]), draws(sets[[1]]))
})

test_that("data sets that do not match are refused, with the cause", {
  refuses <- function(second, pattern, ...) {
    expect_refusal(pdmp_glm(y ~ x, data = list(sets[[1]], second), ...), pattern)
  }
  second <- sets[[2]]
  refuses(second[-1, ], "have 40 and 39 rows")
  refuses(second[40:1, ], "different orders")
  refuses(second[c("y", "z")], "both have the column `x`")
  refuses(3, "element 2 is 3")
  refuses(transform(second, x = x > 0), "different types or units of `x`")
  refuses(transform(second, x = replace(x, 2, NA)), "missing values of `x` in different rows")
  refuses(transform(second, x = replace(x, 2, Inf)), "In data set 2: `x` is Inf in row 2")
  refuses(second, "rows that `subset` chooses", subset = x > 0)
  expect_error(target_glm(y ~ x, data = sets), "holds 3 imputed data sets")
})

test_that("groups of rows, and imputations in long form, draw a warning", {
  expect_warning(data_sets(split(sets[[1]], sets[[1]]$g), "x"), "no column of the first two agrees")
  long <- cbind(.imp = rep(1:3, each = 40), do.call(rbind, sets))
  expect_warning(target_glm(y ~ x, data = long), "3 imputed data sets on top of each other")
  expect_no_warning(target_glm(y ~ x, data = long, subset = .imp == 2))
  expect_no_warning(data_sets(split(long, long$.imp), "x"))
})
