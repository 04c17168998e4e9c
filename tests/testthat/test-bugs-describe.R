test_that("a description shows loops, named parameters and bounds", {
  program <- read_program("
    for (i in 1:n) { for (j in 1:2) { log(m[i, j]) <- (a + b) * x[i, ] } y[i] ~ dbinom(p, 3) }
    for (k in 1:2) { z[k] ~ dnorm(mu, sd = s) T(0, ) }
  ")
  expect_identical(describe_program(program), c(
    "for (i in 1:n) {", "  for (j in 1:2) {", "    m[i, j] <- exp((a + b) * x[i, ])", "  }",
    "  y[i] ~ dbin(prob = p, size = 3)", "}",
    "for (k in 1:2) {", "  z[k] ~ dnorm(mean = mu, precision = pow(s, -2)) T(0, )", "}"
  ))
})

test_that("a description reads back as the same program", {
  program <- read_program(varied_model)
  expect_identical(meaning_of(read_program(describe_program(program))), meaning_of(program))
})
