# Discrete unknowns that are summed out, against enumeration.

# Every model has these two continuous unknowns.
two_unknowns <- c("a ~ dnorm(0, 1)", "p ~ dbeta(2, 2)", "anchor ~ dnorm(a + p, 1)")
two_values <- list(a = 0.4, p = 0.3)

point_of <- function(target) {
  unname(c("unconstrained a" = 0.4, "unconstrained p" = qlogis(0.3))[target$unconstrained])
}

drawn_at <- function(target, count) {
  points <- matrix(point_of(target), count, 2, byrow = TRUE)
  `colnames<-`(run_tape(target$tape, "variables", points), target$names)
}

# Pearson's test of the joint values, with the rare ones pooled.
expect_joint_law <- function(draws, truth, label) {
  key <- function(rows) do.call(paste, as.data.frame(rows))
  seen <- tabulate(match(key(draws[, colnames(truth$grid)]), key(truth$grid)), nrow(truth$grid))
  expect_equal(sum(seen[truth$chances > 0]), nrow(draws), label = label)
  expected <- truth$chances * nrow(draws)
  cells <- rowsum(cbind(seen, expected)[expected > 0, , drop = FALSE], {
    ifelse(expected < 20, 0, seq_along(seen))[expected > 0]
  })
  statistic <- sum((cells[, 1] - cells[, 2])^2 / pmax(cells[, 2], 5))
  expect_gt(pchisq(statistic, nrow(cells), lower.tail = FALSE), 1e-5, label = label)
}

expect_enumeration <- function(lines, data, domains, label, draws = 4000) {
  truth <- enumerate(lines, data, domains, two_values)
  target <- suppressMessages(target_model(as_model(sample(lines)), data))
  expect_length(target$discrete, 0)
  expect_equal(log_density(target, point_of(target)), truth$log, tolerance = 1e-10, label = label)
  expect_lt(gradient_error(open_engine(target), point_of(target)), 1e-7, label = label)
  expect_joint_law(drawn_at(target, draws), truth, label)
}

summed_cases <- list(
  labels = list(
    "for (i in 1:4) { z[i] ~ dcat(c(p, 1, 0.5))\n y[i] ~ dnorm(a * m[z[i]], z[i]) }",
    list(y = c(-1, 0, 2, 1), m = c(-2, 0, 3)), domains_of("z", 4, 1:3)
  ),
  tree = list(
    c("z[1] ~ dbern(p)", "for (i in 2:7) { z[i] ~ dbern(ilogit(a + 2 * z[up[i]] - 1)) }", {
      "for (i in 1:7) { y[i] ~ dnorm(z[i], 1) }"
    }), list(y = sin(1:7), up = 1:7 %/% 2), domains_of("z", 7, 0:1)
  ),
  loops = list(
    c("for (i in 1:6) { z[i] ~ dbern(p) }", {
      "for (k in 1:9) { y[k] ~ dnorm(a + z[from[k]] - 2 * z[to[k]], 1) }"
    }), list(y = cos(1:9), from = c(1:6, 1:3), to = c(2:6, 1, 4:6)), domains_of("z", 6, 0:1)
  ),
  change_point = list(
    c("k ~ dcat(rep(1, 40))", {
      "for (i in 1:40) { y[i] ~ dpois(exp(a * step(i - k)))\n w[i] ~ dnorm(p * (i > k), exp(a)) }"
    }), list(y = rep(1:2, each = 20), w = sin(1:40)), list(k = 1:40)
  ),
  long_product = list(
    c("k ~ dcat(c(1, 2, 3))", "for (i in 1:60) { y[i] ~ dbern(p * m[k]) }"),
    list(y = rep(0:1, 30), m = c(1.5, 1.7, 0)), list(k = 1:3)
  ),
  nested_indices = list(
    c("r ~ dcat(c(p, 1))", "s ~ dcat(P[r, ])", "y ~ dnorm(a * M[r, to[s]], 1)"),
    list(y = 1, P = rbind(c(1, 0, 2), 1), M = matrix(c(1:5, NA), 2), to = c(1, 1, 2)),
    list(r = 1:2, s = 1:3)
  ),
  ruled_out = list(
    c("z[1] ~ dbern(0.9)", "for (i in 2:7) { z[i] ~ dbern(z[i - 1] * ilogit(a)) }", {
      "for (i in 1:7) { y[i] ~ dbern(z[i] * p) }"
    }), list(y = c(0, 1, 0, 1, 0, 0, 0)), domains_of("z", 7, 0:1)
  ),
  gaps = list(
    c("r ~ dbin(p, 4)", "s ~ dbin(0.5, r)", "y ~ dbern(0.5 * (r != 2))", "w ~ dnorm(a * s, 1)"),
    list(y = 1, w = 1), list(r = 0:4, s = 0:4)
  ),
  partly_observed = list(
    c("z[1] ~ dbern(p)", "for (i in 2:5) { z[i] ~ dbern(ilogit(a - 2 * z[i - 1])) }"),
    list(z = c(NA, 1, NA, NA, 0)), list("z[1]" = 0:1, "z[3]" = 0:1, "z[4]" = 0:1)
  ),
  unknown_limits = list(
    c("r ~ dbin(p, 3)", "s ~ dpois(2) T(r, 5)", "y ~ dunif(s * a - 0.5, 1.2)"),
    list(y = 0.8), list(r = 0:3, s = 0:5)
  ),
  interval = list(
    c("r ~ dbin(p, 6)", "y ~ dinterval(r, c(1, 4))", "w ~ dnorm(a * r, 1)"),
    list(y = 1, w = 1), list(r = 0:6)
  ),
  counts = list(
    c("r[1:3] ~ dmulti(c(p, 1, 0.5), 4)", "y ~ dnorm(a * r[1] + r[3], 1)"),
    list(y = 1), domains_of("r", 3, 0:4)
  )
)

test_that("sums match enumeration, and draws follow the exact joint conditional", {
  withr::local_seed(1)
  for (name in names(summed_cases)) {
    case <- summed_cases[[name]]
    expect_enumeration(c(two_unknowns, case[[1]]), c(case[[2]], anchor = 0), case[[3]], name)
  }
})

test_that("so do those of random networks", {
  withr::local_seed(1)
  for (k in 1:40) {
    network <- random_network(4)
    if (is.finite(enumerate(network$lines, network$data, network$domains, two_values)$log)) {
      expect_enumeration(network$lines, network$data, network$domains, k, draws = 1000)
    }
  }
})

test_that("long hidden Markov chains match the forward and backward recursions", {
  withr::local_seed(1)
  n <- 1500
  emissions <- list(
    "dnorm(a * z[i], 4)" = list(y = rnorm(n, 0.6), d = function(y) dnorm(y, 0.4 * 1:2, 0.5)),
    "dbern(p * z[i])" = list(y = rbinom(n, 1, 0.5), d = function(y) dbinom(y, 1, 0.3 * 1:2))
  )
  moves <- rbind(c(0.7, 0.3), c(0.1, 0.9))
  for (law in names(emissions)) {
    y <- emissions[[law]]$y
    target <- target_model(data = list(y = y, n = n, anchor = 0), as_model(c(
      two_unknowns, "P[1, 1:2] <- c(1 - p, p)\n P[2, 1:2] <- c(0.1, 0.9)\n z[1] ~ dcat(P[1, ])",
      "for (i in 2:n) { z[i] ~ dcat(P[z[i - 1], ]) }", paste("for (i in 1:n) { y[i] ~", law, "}")
    )))
    total <- naive_model(two_unknowns, list(anchor = 0))(two_values)$log
    ahead <- c(1, 1)
    for (i in n:1) {
      ahead <- drop(moves %*% (ahead * emissions[[law]]$d(y[i])))
      if (i == 2) first <- moves[1, ] * ahead * emissions[[law]]$d(y[1])
      total <- total + log(ahead[1])
      ahead <- ahead / ahead[1]
    }
    expect_equal(log_density(target, point_of(target)), total, tolerance = 1e-11)
    expect_lt(gradient_error(open_engine(target), point_of(target)), 1e-6)
    expect_mean(drawn_at(target, 1000)[, "z[1]"] == 1, first[1] / sum(first))
  }
})

test_that("a sum keeps its precision where all of its terms would underflow", {
  expect_adds("z ~ dbern(0.25)\n y ~ dnorm(u[1] + z / 100, 1)", list(y = 60), function(u) {
    logs <- dnorm(60, u[1] + 0:1 / 100, log = TRUE) + log(c(0.75, 0.25))
    logs[1] + log1p(exp(diff(logs)))
  })
})

test_that("data that no value allows, and indices that a value puts out of range, are errors", {
  expect_refusal(
    u_target("z ~ dbern(0.5)\n a ~ dbern(z)\n b ~ dbern(1 - z)", list(a = 1, b = 1)),
    "`z ~ dbern\\(0.5\\)`: the data are impossible at every value of `z`"
  )
  expect_refusal(
    u_target("z ~ dbern(0.5)\n y ~ dnorm(u[z], 1)", list(y = 1)),
    "`y ~ dnorm\\(u\\[z\\], 1\\)`: .* an index is out of range"
  )
})
