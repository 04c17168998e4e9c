plotted <- function(text, kinds, ...) {
  withr::local_pdf(NULL)
  plot_program(read_program(text), kinds, ...)
}

test_that("crossed plates enclose their own nodes and no others", {
  layout <- plotted("
    for (i in 1:N) { theta[i] ~ dnorm(0, tau)
      for (j in 1:J) { logit(p[i, j]) <- theta[i] - b[j] * x[j]  y[i, j] ~ dbern(p[i, j]) } }
    for (k in 1:J) { b[k] ~ dnorm(mu, 1) }  mu ~ dnorm(0, 1)  tau ~ dexp(1)
  ", c(
    theta = "unknown", b = "unknown", mu = "unknown", tau = "unknown", p = "deterministic",
    y = "partly observed"
  ), constants = TRUE)
  nodes <- layout$nodes
  plates <- layout$plates
  expect_identical(plates$label, c("i in 1:N", "j in 1:J"))
  expect_setequal(names(which(layout$members[, 2])), c("p", "y", "b", "x"))
  between <- function(values, low, high) outer(values, low, `>`) & outer(values, high, `<`)
  is_inside <- between(nodes$x, plates$left, plates$right) &
    between(nodes$y, plates$bottom, plates$top)
  expect_identical(is_inside, unname(layout$members))
  height <- stats::setNames(nodes$y, nodes$name)
  expect_true(all(height[layout$edges$from] > height[layout$edges$to]))
  expect_true(all(stats::dist(nodes$x) > 2 * max(nodes$half_width) | stats::dist(nodes$y) > 2))
})

test_that("a time series has one plate, and edges that lead back", {
  layout <- plotted("
    x[1] ~ dnorm(0, 1)
    for (t in 2:n) { m[t] <- r * x[t - 1]  x[t] ~ dnorm(m[t], 1)  s[t] <- s[t - 1] + x[t] }
    for (t in 1:n) { y[t] ~ dpois(exp(x[t])) }
  ", c(x = "unknown", m = "deterministic", s = "deterministic", y = "observed", r = "constant"))
  expect_identical(layout$plates$label, "t in 1:n")
  expect_setequal(layout$nodes$name, c("x", "m", "s", "y"))
  expect_setequal(with(layout$edges, paste(from, to)[feedback]), c("x m", "s s"))
})

test_that("a picture leaves the graphical parameters and the random stream alone", {
  withr::local_pdf(NULL)
  withr::local_seed(1)
  state <- function() list(graphics::par("mar", "xpd", "family"), get(".Random.seed", globalenv()))
  before <- state()
  program <- read_program("y ~ dnorm(m, 1) m ~ dexp(1)")
  expect_invisible(plot_program(program, c(y = "observed", m = "unknown"), family = "serif"))
  expect_identical(state(), before)
})

test_that("the smallest models are drawn", {
  expect_identical(plotted("y ~ dexp(1)", c(y = "unknown"), main = "One")$nodes$name, "y")
  expect_identical(plotted("y <- 1", character(), legend = FALSE)$nodes$kind, "constant")
  expect_refusal(plotted("y <- 1", c(y = "other")), "kinds")
})
