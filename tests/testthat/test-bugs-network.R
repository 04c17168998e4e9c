# How statements become a network: shapes, blocks, errors and limits.

shape_data <- list(
  x = c(1, 2, 3), g = c(2, 1, 2), n = 2, M = matrix(1:6, 2), R = matrix(1:3, 1), C = matrix(1:3),
  A = matrix(c(2, 1, 0, 5, 3, 1, 7, 1, 4), 3), B = array(1:12, c(2, 1, 6)), gap = c(1, NA, 3)
)

# `text` defines `r`, after any `var` or `data` block, which ends in "|".
with_unknown <- function(text) {
  sub("^([^|]*[|])?", "\\1model { free ~ dnorm(0, 1)\n", paste(text, "}")) |>
    sub(pattern = "|", replacement = " ", fixed = TRUE)
}

r_of <- function(text, data = shape_data) {
  target <- suppressMessages(target_model(with_unknown(text), data, monitor = "r"))
  stats::setNames(c(constrain_at(open_engine(target), 0)), target$names)
}

test_that("shapes, loops and blocks mean what they do in JAGS", {
  skip_if_not_installed("rjags")
  texts <- c(
    paste("r <-", c(
      "t(x) %*% A %*% x", "(t(x) - t(g)) %*% A", "R %*% C", "C %*% R", "R", "B", "t(M)", "x[]",
      "dim(R)", "dim(R[, ])", "dim(M[1, ])", "dim(B[, , 2:3])", "dim(n)", "length(M[, 2:3])",
      "length(gap)", "n[1]", "x[g]", "A[g, g]", "x[g[x[2]]:3]", "x + R", "rep(x, g)", "c(M, 1)"
    )),
    "r[1] <- 3", "r[2] <- 3", "r[1, 1:3] <- x", "r[2, 1] <- 3", "k <- n + 1; r <- x[k]",
    "for (i in c(3, 1)) { r[i] <- i }", "for (i in n) { r[i] <- i }",
    "for (n in 1:n) { r[n] <- n }",
    "for (i in 1:n + 1) { r[i] <- i }", "for (i in 3:2) { r[i] <- x[9] }\n r[1] <- 1",
    "for (i in 1:3) { for (j in 2:g[i]) { r[i, j] <- i } }", "gap[2] <- 5; r <- gap",
    "r <- dim(z); z[2, 3] <- 1", "for (i in 1:3) { r[4 - i] <- s[i] + 1; s[i] <- x[i] }",
    "var n;|r <- n", "var r[3];|r[] <- x", "var r[n, 3];|r[, ] <- M", "var r[3];|r[2] <- n",
    "data { D <- dim(M) }|for (i in 1:D[2]) { r[i] <- i }", "data { gap[2] <- 7 }|r <- gap",
    "var z[3]; data { z[1] <- 2; z[2] <- 4 }|z[3] <- 1; r <- z"
  )
  for (text in texts) {
    code <- textConnection(with_unknown(text))
    model <- suppressWarnings(rjags::jags.model(code, shape_data, n.adapt = 0, quiet = TRUE))
    close(code)
    theirs <- as.matrix(rjags::coda.samples(model, "r", 1, progress.bar = "none"))
    expect_equal(r_of(text), stats::setNames(c(theirs), colnames(theirs)), label = text)
  }
})

test_that("loops and indices may follow from other statements", {
  expect_equal(unname(r_of("for (i in 1:k) { r[i] <- i }\n k <- sum(g)")), 1:5)
  expect_equal(unname(r_of("for (i in 1:3) { r[k[i]] <- i; k[i] <- 4 - i }")), 3:1)
  expect_equal(r_of("r <- sum(M[])"), c(r = 21))
  chain <- "r <- s[1]; for (i in 1:1e5) { s[i] <- s[i + 1] + 1 }\n s[100001] <- 0"
  expect_equal(r_of(chain), c(r = 1e5))
})

test_that("an error gives the line, the statement, the counters and the cause", {
  expect_refusal(
    r_of("r <- 1\n\n for (i in 1:2) { for (j in 1:4) { s[i, j] <- M[i, j] } }"),
    paste(
      "^In line 4, `s\\[i, j\\] <- M\\[i, j\\]`, at i = 1, j = 4:",
      "index 2 of `M` is 4, which is outside its range of 1 to 3"
    )
  )
  causes <- c(
    "r <- 1; r <- 2" = "`r` is defined twice",
    "for (i in 1:2) { r ~ dexp(1) }" = "defined twice. Does its left side lack a loop's counter",
    "r[1:3] <- x; r[2] ~ dexp(1)" = "`r\\[2\\]` is defined twice. .* `data` block",
    "r <- 1; x[2] <- 1" = "`x\\[2\\]` is defined twice: here, and in the data",
    "r <- absent" = "`absent` is never defined",
    "s[1] <- 1; s[3] <- 1; r <- sum(s)" = "`s\\[2\\]` is never defined",
    "r <- s; s <- r" = "`[rs]` depends on itself",
    "r[1] <- r[2]; r[2] <- r[1]" = "`r\\[.\\]` depends on itself",
    "r[1] ~ dnorm(s[1], 1); s[1] <- 2 * r[1]" = "`r` depends on itself",
    "r[1] ~ dexp(r[2]); r[2] ~ dexp(r[1]); n ~ dpois(r[1])" = "`r\\[.\\]` depends on itself",
    "r <- x[0]" = "index 1 of `x` is 0", "r <- 1; x[4] ~ dexp(1)" = "index 1 of `x` is 4",
    "r <- x[1.5]" = "an index must be a whole number .* not 1.5",
    "r <- A[4]" = "`A` has 2 dimensions, but 1 index is given",
    "r <- sum(x[3:2])" = "this part of `x` is empty",
    "k ~ dpois(1); for (i in 1:k) { r[i] <- 1 }" = "must follow from the data alone",
    "k ~ dcat(x); r[k] <- 1" = "an index on the left must follow from the data alone",
    "r ~ dnorm(gap[2], 1)" = "`gap\\[2\\]` is NA in the data, and has no distribution",
    "r ~ dbeta(1, 1); for (i in 1:3) { x[i] ~ dbin(r, 2) }" =
      "at i = 3: `x\\[3\\]` is 3, which is outside the support of `dbin`",
    "r ~ dexp(1); n ~ dexp(r) T(3, )" = "`n` is 2, which is outside the support",
    "r ~ dnorm(0, -1)" = "the parameters of `dnorm` are not valid for `r`",
    "r ~ dexp(1); n ~ dinterval(r, c(-2, -1, 0))" = "no value of `r` is possible|outside",
    "r <- 1; gap[] ~ dmulti(x, 9)" = "wholly observed, or wholly NA",
    "r[1:2] ~ ddirch(x)" = "the left side has 2 elements, but a value of `ddirch` has 3",
    "r[1:3] ~ ddirch(x) T(0, )" = "`ddirch` cannot be truncated",
    "r ~ dnorm(free, 1) I(0, )" = "I\\(, \\) is ambiguous",
    "r[1:2] <- x" = "the left side has 2 elements, and the right side 3",
    "r[1:2, 1:3] <- t(M)" = "the two sides have different dimensions",
    "r <- x %*% t(x)" = "cannot have t\\(\\) of a vector on its right",
    "r <- t(x)" = "cannot hold t\\(\\) of a vector",
    "r <- M + t(M)" = "different shapes"
  )
  for (text in names(causes)) {
    expect_refusal(r_of(text), paste0("^In line 2, `.*", causes[[text]]))
  }
  expect_refusal(r_of("var x[4];|r <- x"), "declaration of `x`: .* another shape")
  expect_refusal(r_of("data { n <- 3 }|r <- n"), "line 1, `n <- 3`: `n` is defined twice")
  expect_refusal(target_model("model { y ~ dexp(1) }", list(y = 1)), "no unknowns")
})

test_that("a model that is too large or too deep is refused at once", {
  withr::local_options(pdmpsplit.max_nodes = 1e6)
  too_many <- "over 1000000 nodes.*pdmpsplit.max_nodes"
  causes <- c(
    "for (i in 1:1e12) { r[i] ~ dexp(1) }" = "below 2\\^31",
    "for (i in 1:1e5) { for (j in 1:1e5) { r[i, j] ~ dexp(1) } }" = too_many,
    "r[1:1e9] ~ dexp(1)" = too_many, "r[1e9] <- 1" = too_many, "r <- sum(x[1:1e9])" = too_many,
    "r[1:1e5, 1:1e5] <- 1" = too_many, "var r[1e6, 1e6];|r[1, 1] <- 1" = too_many,
    "r <- A[rep(1, 1e5), rep(1, 1e5)]" = too_many, "r <- rep(1, 1e9)" = "too long"
  )
  causes[paste(sprintf("for (i%d in 1:1) {", 1:21), collapse = " ") |>
    paste("r <- 1", strrep("}", 21))] <- "20"
  causes[paste0("r <- s1;", paste0("s", 1:600, " <- s", 2:601, ";", collapse = ""), "s601 <- 1")] <-
    "nested over 2000 deep"
  for (text in names(causes)) {
    expect_lt(system.time(expect_refusal(r_of(text), causes[[text]]), FALSE)[["user.self"]], 5)
  }
  withr::local_options(pdmpsplit.max_nodes = 300)
  dear <- "for (i in 1:99) { r[i] <- sum(sin(free + i * 1:99)) }"
  expect_refusal(r_of(dear), "over 6000 operations")
  linked <- "for (i in 1:90) { r[i] ~ dbern(0.5)\n y[i] ~ dnorm(sum(r), 1) }"
  expect_refusal(r_of(linked, list(y = 1:90)), "discrete unknowns in over 6000 ways")
})

test_that("a time limit stops the reading of a model", {
  local_no_compiler()
  read <- function(text) {
    setTimeLimit(elapsed = 0.2)
    on.exit(setTimeLimit())
    r_of(text)
  }
  slow <- c(
    "for (i in 1:1e6) { r[i] <- sum(1:i) }",
    "for (i in 1:2e6) { r[i] ~ dnorm(sin(free * i), 1) }\n n ~ dnorm(sum(r), 1)"
  )
  for (text in slow) {
    expect_lt(system.time(expect_error(read(text), "time limit"), FALSE)[["user.self"]], 3)
  }
})
