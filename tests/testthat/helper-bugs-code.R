# The first statement of a model, and the value of an expression as a program holds it.
first_statement <- function(code, ...) read_program(code, ...)$model[[1]]
value_read <- function(text) first_statement(paste("x <-", text))$value

as_braces <- function(text) str2lang(paste("{", text, "}"))

law_read <- function(code, ...) {
  statement <- first_statement(code, ...)
  code_text(as.call(c(as.name(statement$distribution), statement$arguments)))
}

# A program without the lines and texts, which depend on how it was written.
meaning_of <- function(program) {
  for (block in c("data", "model")) {
    program[[block]] <- lapply(program[[block]], `[`, -(1:2))
  }
  program
}

varied_model <- c(
  "var b[2, K], total;",
  "data { for (i in 1:N) { z[i] <- log(y[i] + 1.0E-3) } }",
  "model {",
  "  for (i in 1:N) { # rows",
  "    for (j in first[i]:(K - 1)) {",
  "      logit(p[i, j]) = -b[1, j]^2 + inprod(b[2, ], x[i, 1:K]) /* slopes */",
  "      r[i, j] ~ dbin(p[i, j], n[g[i]]);",
  "    }",
  "    z[i] ~ dnorm(mu, sd = s) T(low, )",
  "    w[i] ~ dweib(2, step(mu >= 0 && s != 1)) I(, 4)",
  "  }",
  "  total <- pnorm(mu, lower.tail = FALSE) * (lgamma(s) - 1) mu ~ dt(0, 1, 3)",
  "}"
)
