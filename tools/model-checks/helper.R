source("../../tests/testthat/helper-expect.R", local = TRUE)
source("../../bench/stan-cache.R", local = TRUE)
