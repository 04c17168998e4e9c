# Random programs, in an order that R can run. In their templates, each `?` stands for a random
# expression, `@` for the new variable, and `POS` and `UNIT` for expressions within those ranges.
# `SHARED` is positive and the same for all rows, and `MATRIX` is positive definite.

one_of <- function(options) options[[sample.int(length(options), 1)]]

# None of these grows fast, so that nested ones stay moderate.
real_templates <- c(
  "(? + ?)", "(? - ?)", "(? - ? + ?)", "(-?)", "(0.7 * ?)", "(? / 3)", "(? * sin(?))", "(? / POS)",
  "log(POS)", "log(UNIT)", "log(1 - UNIT)", "log(POS * POS)", "log(POS / POS)", "cos(?)", "POS",
  "UNIT", "arctan(?)", "tanh(?)^2", "pow(sin(?), 3)", "max(?, ?)", "min(?, 0.3)", "abs(? + 0.1)",
  "ifelse(? > 0.123, ?, ?)", "(step(? - 0.123) * ?)", "loggam(POS)", "(0 * ?)"
)
positive_templates <- c(
  "exp(sin(?))", "(1 + exp(tanh(?)))", "(0.5 + UNIT)", "sqrt(POS)", "(1 / POS)", "(POS * POS)",
  "pow(POS, cos(?))", "pow(POS, -2)", "(1.5 + sin(?))", "exp(log(POS))", "1.3", "sqrt(1 + (?)^2)"
)
unit_templates <- c(
  "ilogit(?)", "phi(arctan(?))", "(1 / (1 + exp(-tanh(?))))", "exp(-POS)", "(1 - UNIT)", "0.4",
  "(UNIT * UNIT)", "(POS / 1e3 + 0.2 * UNIT)"
)

# `leaves` are the texts of what may be read.
fill_template <- function(text, leaves, depth = 2) {
  marks <- gregexpr("[?]|POS|UNIT", text)
  regmatches(text, marks) <- list(vapply(regmatches(text, marks)[[1]], function(mark) {
    if (mark == "?" && (depth <= 0 || runif(1) < 0.4)) {
      return(one_of(leaves))
    }
    options <- switch(mark,
      POS = positive_templates,
      UNIT = unit_templates,
      real_templates
    )
    fill_template(if (depth < 0) options[1] else one_of(options), leaves, depth - 1)
  }, ""))
  text
}

prior_templates <- c(
  "dnorm(?, POS)", "dnorm(0, 1)", "dt(?, POS, 2 + POS)", "dlogis(?, POS)", "ddexp(?, POS)",
  "dgamma(POS, POS)", "dexp(POS)", "dlnorm(?, POS)", "dweib(1 + UNIT, UNIT)", "dchisqr(POS)",
  "dbeta(POS, POS)", "dunif(-POS, POS)", "dunif(0, 2)", "dpar(POS, POS)",
  "dnorm(sin(?), UNIT) T(0, )", "dnorm(sin(?), UNIT) T(-POS, POS)", "dt(0, 1, 3) T(, sin(?))",
  "dgamma(2, UNIT) T(UNIT, 3)"
)

# Each with a function that draws its data.
response_templates <- list(
  "dnorm(?, POS)" = rnorm, "dt(?, POS, 4)" = rnorm, "dgamma(POS, POS)" = rexp,
  "dlnorm(sin(?), POS)" = rexp, "dbeta(POS, POS)" = runif,
  "dpois(POS)" = function(n) rpois(n, 2), "dbern(UNIT)" = function(n) rbinom(n, 1, 0.5),
  "dbin(UNIT, 5)" = function(n) rbinom(n, 5, 0.5), "dnegbin(UNIT, POS)" = function(n) rpois(n, 2),
  "dpois(POS) T(1, )" = function(n) 1 + rpois(n, 1),
  "dcat(c(POS, POS, 1))" = function(n) sample(3, n, TRUE)
)

# A part has `lines`, and leaves that can be read anywhere or only for a row `i`. It may have
# `data`, or else it is unknown, or `is_derived`.
program_part <- function(lines, anywhere, by_row = NULL, ...) {
  list(lines = lines, anywhere = anywhere, by_row = by_row, ...)
}

in_rows <- function(line, first = 1) sprintf("for (i in %d:n) { %s }", first, line)
of_rows <- function(lines, ...) {
  program_part(lines, c("@[2]", "mean(@[])", "mean(@[2:3])"), c("@[i]", "@[back[i]]"), ...)
}

part_makers <- list(
  scalar = function(n) program_part(paste("@ ~", one_of(prior_templates)), "@"),
  groups = function(n) {
    line <- sprintf("for (k in 1:3) { @[k] ~ %s }", one_of(prior_templates))
    by_row <- c("@[g[i]]", "@[g[back[i]]]", "(inprod(@[], x[i, ]) / 3)")
    program_part(line, c("@[1]", "sd(@[])", "max(@)"), by_row)
  },
  rows = function(n) of_rows(in_rows(paste("@[i] ~", one_of(prior_templates)))),
  walk = function(n) {
    of_rows(c("@[1] ~ dnorm(?, 1)", in_rows("@[i] ~ dnorm(UNIT * @[i - 1], POS)", 2)))
  },
  ragged = function(n) {
    line <- paste("for (j in 1:g[i]) { @[i, j] ~", one_of(prior_templates), "}")
    program_part(
      in_rows(line), "@[2, 1]", c("@[i, g[i]]", "mean(@[i, 1:g[i]])"),
      total = "sum(@[i, 1:g[i]])"
    )
  },
  derived = function(n) program_part("@ <- ?", "@", is_derived = TRUE),
  linked = function(n) {
    link <- one_of(c("", "log", "logit", "probit", "cloglog"))
    line <- if (link == "") "@[i] <- ?" else paste0(link, "(@[i]) <- sin(?)")
    of_rows(in_rows(line), is_derived = TRUE)
  },
  chain = function(n) {
    of_rows(c("@[1] <- ?", in_rows("@[i] <- UNIT * sin(@[i - 1]) + ?", 2)), is_derived = TRUE)
  },
  product = function(n) of_rows("@[1:n] <- x %*% c(?, ?, 1) / 3", is_derived = TRUE),
  simplex = function(n) program_part("@[1:3] ~ ddirch(c(POS, POS, 2))", "log(@[2])", "@[g[i]]"),
  wishart = function(n) {
    program_part("@[1:2, 1:2] ~ dwish(R, 2 + POS)", "@[1, 2]", matrix = "@[, ]")
  },
  vectors = function(n) {
    line <- in_rows("@[i, 1:2] ~ dmnorm(c(?, ?), MATRIX)")
    data <- replace(matrix(rnorm(2 * n), n), runif(2 * n) < one_of(c(0, 0.4, 1)), NA)
    program_part(line, "@[3, 2]", c("@[i, 1]", "mean(@[, 2])"), data = data)
  },
  missing = function(n) {
    line <- in_rows(paste("@[i] ~", one_of(c("dnorm(?, POS)", "dgamma(POS, POS)"))))
    of_rows(line, data = replace(runif(n, 0.2, 2), runif(n) < 0.3, NA))
  },
  response = function(n) {
    law <- one_of(names(response_templates))
    of_rows(in_rows(paste("@[i] ~", law)), data = response_templates[[law]](n))
  },
  regression = function(n) {
    line <- in_rows("@[i] ~ dnorm(? * x[i, 1] + ? + ? * x[i, 2], SHARED)")
    of_rows(line, data = rnorm(n), depth = 0)
  }
)

# Its last statements observe a sum of all unknowns, so that none leaves the density.
random_program <- function(n = 4, kinds = sample(names(part_makers), 6, TRUE)) {
  data <- list(
    n = n, g = c(3, sample(3, n - 1, TRUE)), back = sample(n), x = matrix(runif(3 * n, -1, 1), n),
    R = matrix(c(2, 0.5, 0.5, 1), 2), anchor = 0.5
  )
  anywhere <- c("0.37", "x[2, 3]")
  by_row <- c("x[i, 1]", "(i / n)")
  matrices <- "R"
  lines <- derived <- character()
  totals <- "0"
  for (k in seq_along(c(0, kinds))) {
    part <- part_makers[[c("scalar", kinds)[k]]](n)
    name <- paste0("v", k)
    named <- function(text) gsub("@", name, text, fixed = TRUE)
    for (line in named(part$lines)) {
      leaves <- c(anywhere, if (startsWith(line, "for (i")) by_row)
      line <- sub("SHARED", fill_template("POS", anywhere), sub("MATRIX", one_of(matrices), line))
      lines <- c(lines, fill_template(line, leaves, part$depth %||% 2))
    }
    anywhere <- c(anywhere, named(part$anywhere))
    by_row <- c(by_row, named(part$by_row))
    matrices <- c(matrices, named(part$matrix))
    data[[name]] <- part$data
    derived <- c(derived, if (isTRUE(part$is_derived)) name)
    totals <- c(totals, if (!isTRUE(part$is_derived)) named(part$total %||% "(sum(@) / n)"))
  }
  lines <- c(
    lines, in_rows(paste("total[i] <-", paste(totals, collapse = " + "))),
    "anchor ~ dnorm(mean(total), 0.01)", fill_template("new ~ dnorm(?, POS)", anywhere),
    fill_template("twice <- 2 * new + ?", anywhere)
  )
  list(
    lines = lines, data = data, derived = c(derived, "total", "twice"),
    monitor = c(paste0("v", seq_len(k)), "total", "new", "twice")
  )
}

# How far the compiled program is from the naive one, with its statements shuffled.
program_errors <- function(program) {
  code <- as_model(sample(program$lines))
  target <- suppressMessages(target_model(code, program$data, monitor = program$monitor))
  point <- runif(target$dim, -0.7, 0.7)
  naive <- naive_model(program$lines, program$data)
  stored <- stored_at(target, point)
  blank <- lapply(stored[program$derived], `*`, NA)
  truth <- naive(utils::modifyList(stored, blank))
  relative <- function(found, true) max(abs(found - true) / (1 + abs(true)))
  values <- relative(unlist(stored[program$derived]), unlist(mget(program$derived, truth$values)))
  errors <- vapply(pdmp_backends(), function(backend) {
    withr::local_options(pdmpsplit.backend = backend)
    engine <- open_engine(target)
    c(relative(-potential_at(engine, point), truth$log), gradient_error(engine, point))
  }, numeric(2))
  c(values = values, density = max(errors[1, ]), gradient = max(errors[2, ]))
}

# Discrete unknowns z[k] with random parents among the earlier ones, and rows that observe them.
random_network <- function(count = 5) {
  lines <- c("a ~ dnorm(0, 1)", "p ~ dbeta(2, 2)", "anchor ~ dnorm(a + p, 1)")
  domains <- list()
  data <- list(anchor = 0, P = matrix(runif(12), 4), w = c(0.2, 0.9, 0.5, 0))
  data$P[sample(12, 2)] <- 0
  laws <- list(
    "dbern(p)" = 0:1, "dbern(ilogit(a + Z - Z))" = 0:1, "dbern(p * step(Z - 1))" = 0:1,
    "dcat(P[Z + 1, ])" = 1:3, "dbin(p, Z)" = 0:3, "dcat(c(p, w[Z + 1], 0.1))" = 1:3,
    "dpois(exp(a)) T(, 2)" = 0:2, "dbern(w[Z + 1])" = 0:1, "dpois(2) T(min(Z, 1), 2)" = 0:2
  )
  observed <- list(
    "dnorm(a * Z + Z, 1 + Z)" = 0.8, "dpois(p * Z + step(Z - 1))" = 0:1, "dbin(p, Z + Z)" = 0:1,
    "dbern(p * w[Z + 1])" = 0:1, "dunif(-1, p + Z)" = c(0.2, 1.4), "dexp(1 + Z) T(a * Z, )" = 0.45,
    "dinterval(Z, 0.5)" = 0:1, "dunif(3 * p * Z - 1, 1 + Z)" = 0.5
  )
  with_parents <- function(law, k) {
    marks <- gregexpr("Z", law)
    parents <- if (k > 1) sprintf("z[%d]", seq_len(k - 1)) else "1"
    replace(law, TRUE, `regmatches<-`(law, marks, value = list(sample(parents, 3, TRUE))))
  }
  for (k in seq_len(count)) {
    law <- one_of(names(laws))
    domains[[sprintf("z[%d]", k)]] <- laws[[law]]
    response <- one_of(names(observed))
    data$y[k] <- one_of(observed[[response]])
    lines <- c(
      lines, sprintf("z[%d] ~ %s", k, with_parents(law, k)),
      sprintf("y[%d] ~ %s", k, with_parents(response, k + 1))
    )
  }
  list(lines = lines, data = data, domains = domains)
}

# A hierarchy with summed, moved, censored, missing and simulated unknowns.
varied_unknowns <- "var b[3]; data { n <- length(y) } model {
  for (j in 1:3) { b[j] ~ dnorm(mu, tau) }
  for (i in 1:n) {
    z[i] ~ dcat(w[])
    N[i] ~ dpois(exp(b[g[i]]))
    y[i] ~ dbin(p[z[i]], N[i])
    t[i] ~ dweib(2, tau)
    late[i] ~ dinterval(t[i], 1)
  }
  w[1:2] ~ ddirch(c(2, 2))
  p[1] ~ dbeta(2, 2)
  p[2] ~ dunif(p[1], 1)
  mu ~ dnorm(0, 1) T(-3, )
  tau ~ dgamma(2, 2)
  new ~ dnorm(sum(b), 1)
}"

varied_data <- list(
  y = c(1, 0, 3, NA, 2), g = c(1, 2, 3, 1, 2), t = c(0.5, NA, 0.2, NA, 0.9), late = c(0, 1, 0, 1, 0)
)

odd_numbers <- c(0, -1, 0.5, 2, 7, 1e-300, 1e300, 3e9)

mutated_text <- function(text) {
  tokens <- regmatches(text, gregexpr("[[:alnum:].]+|<-|%[*]%|\\S|\n", text))[[1]]
  kinds <- ifelse(grepl("^[[:alnum:].]", tokens), 1 + (c(tokens[-1], "") == "("), 0)
  at <- one_of(which(kinds > 0))
  others <- if (kinds[at] == 1) {
    c(odd_numbers, "", "1:2", "c(1, 2)", "t(g)", "g[]", "dim(g)", "log(0)", "0 / 0")
  } else {
    c("sum", "sort", "rep", "t", "inverse", "length", "dmulti", "dwish", "dmnorm", "dhyper", "dcat")
  }
  tokens[at] <- one_of(if (runif(1) < 0.5) others else tokens[kinds == kinds[at]])
  paste(tokens, collapse = " ")
}

mutated_value <- function(value) {
  switch(sample(5, 1),
    replace(value, sample(length(value), 1), one_of(c(odd_numbers, NA, Inf))),
    value[-1],
    array(value, c(1, length(value), 1)),
    value * NA,
    NULL
  )
}

# Whether a valid program, after a few changes to it or its data, still gives a target.
fuzzed_outcome <- function() {
  program <- switch(sample(3, 1),
    list(code = varied_unknowns, data = varied_data),
    random_program(kinds = sample(names(part_makers), 2)),
    random_network(3)
  )
  code <- program$code %||% as_model(program$lines)
  data <- program$data
  for (k in seq_len(sample(2, 1))) {
    name <- one_of(names(Filter(length, data)))
    if (runif(1) < 0.7) code <- mutated_text(code) else data[[name]] <- mutated_value(data[[name]])
  }
  tryCatch(pdmpsplit_error = function(error) FALSE, {
    target <- suppressMessages(target_model(code, data, prior_only = runif(1) < 0.1))
    engine <- open_engine(target)
    point <- rnorm(target$dim)
    length(c(gradient_at(engine, point, NULL), constrain_at(engine, point))) > 0
  })
}
