library(testthat)
library(pdmpsplit)

test_check("pdmpsplit")
