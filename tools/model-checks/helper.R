source("../../tests/testthat/helper-expect.R", local = TRUE)
source("../../inst/bench/stan-cache.R", local = TRUE)
