# Each case is an expression of the language, which R evaluates with these meanings. Its variables
# are those of arrays_at(), a vector p of probabilities and a matrix M that is not square.
r_meanings <- list(
  arccos = acos, arccosh = acosh, arcsin = asin, arcsinh = asinh, arctan = atan, arctanh = atanh,
  cloglog = function(p) log(-log1p(-p)), icloglog = function(x) -expm1(-exp(x)),
  logit = qlogis, ilogit = plogis, probit = qnorm, phi = pnorm, logfact = lfactorial,
  loggam = lgamma, pow = `^`, equals = `==`, step = function(x) x >= 0, `&&` = `&`, `||` = `|`,
  round = function(x) floor(x + 0.5), inprod = function(a, b) sum(a * b), inverse = solve,
  logdet = log_determinant_of, rank = function(x) rank(x, ties.method = "first"),
  interp.lin = function(x, knots, heights) approx(knots, heights, x, rule = 2)$y
)

function_statements <- c(array_statements, "p <- v / 3", "M <- S[1:2, 1:3]")

r_value <- function(expression, u) {
  arrays <- arrays_at(u)
  variables <- c(arrays, list(p = arrays$v / 3, M = arrays$S[1:2, ]))
  as.numeric(eval(str2lang(expression), c(variables, r_meanings)))
}

jags_cases <- c(
  sprintf("%s(u)", c(
    "abs", "arccos", "arcsin", "arcsinh", "arctan", "arctanh", "cos", "cosh", "sin", "sinh", "step",
    "tan", "tanh", "-", "sort", "rank", "order", "mean", "sd", "length"
  )),
  sprintf("c(%1$s(u[1]), %1$s(u[2]))", c("exp", "icloglog", "ilogit", "phi")),
  sprintf("%s(v)", c("log", "logfact", "loggam", "sqrt")),
  sprintf("%s(p)", c("cloglog", "logit", "probit")),
  sprintf("%s(7 * u)", c("round", "trunc")),
  sprintf("%s(u, v)", c("c", "max", "min", "prod", "sum")),
  sprintf("v %s u[1:3]", c("+", "-", "*", "/", "^")),
  sprintf("c(u, 1) %s c(0, 0, u[2:3], 1)", c("<", "<=", ">", ">=", "==", "!=")),
  sprintf("(u > 0) %s (abs(u) > 0.5)", c("&&", "||")),
  "equals(step(u), 1)", "arccosh(1 + v)", "pow(u, 3)", "pow(v, -1.3)", "pow(2, u)",
  "pow(u, 2)", "pow(v, -2)", "pow(v, 0.5)", "pow(step(u) * cosh(u), v[1])",
  "ifelse(u > 0, sin(u), u * u)", "round(c(-1.5, 0.5, 2.5) + step(u[1]))",
  "rank(step(u))", "order(step(u))", "sort(c(u, v, -u, 0))", "order(c(u, v, -u, 0))",
  "rep(v, 2)", "rep(v, c(2, 0, 1))", "inprod(v, u[1:3])", "interp.lin(v[1], sort(v) - 0.2, p)",
  "interp.lin(u[1], c(1, 2), v[1:2])", "interp.lin(9 + u[1], c(1, 2), v[1:2])",
  "M %*% v", "v[1:2] %*% M", "M %*% S", "v %*% v", "t(v) %*% S %*% v", "t(M)", "dim(M)",
  "inverse(S)", "inverse(v[1])", "logdet(S)"
)

own_cases <- c(
  "floor(7 * u)", "ceiling(7 * u)", "pmax(u, 0)", "pmin(v, 2 * u[1:3])", "(7 * u) %% v[1]",
  "(7 * u) %/% v[1]", "(49 * step(u)) %/% 49", "(49 * step(u)) %% (48 + step(u[1]))",
  "!step(u)", "ifelse(u > 0, log(abs(u) + u), 1)", "ifelse(u > 0, sqrt(abs(u) + u), 1)",
  "log(ilogit(60 * u))", "log(phi(20 * u))", "logit(ilogit(u))", "log(1 - icloglog(u))"
)

# An observation whose mean weighs the elements brings the value into the log density.
expect_value <- function(expression, reference, statements = function_statements,
                         data = array_data) {
  w <- 1 / (1 + seq_along(reference(some_u)))
  observed <- sprintf("y ~ dnorm(inprod(c(%s), w), 1)", expression)
  expect_adds(c(observed, statements), c(data, list(y = -3, w = w)), function(u) {
    dnorm(-3, sum(w * reference(u)), log = TRUE)
  }, expression)
}

law_functions <- c(
  outer(c("d", "p", "q", "logdensity."), substring(names(scalar_cases), 2), paste0),
  paste0("logdensity.", substring(names(array_cases), 2))
)

test_that("every function of the vocabulary has a case", {
  used <- all.names(str2expression(c(jags_cases, own_cases)))
  expect_equal(setdiff(bugs_functions$name, c(used, law_functions)), character())
})

test_that("functions of unknowns have R's values, and their gradients", {
  for (expression in c(jags_cases, own_cases)) {
    expect_value(expression, function(u) r_value(expression, u))
  }
})

test_that("functions of constants have the same values", {
  cases <- c(jags_cases, own_cases)
  all <- sprintf("c(%s)", toString(cases))
  values <- unlist(lapply(cases, r_value, some_u))
  fix <- function(text) gsub("\\bu\\b", "fixed", text)
  data <- c(array_data, list(fixed = some_u))
  expect_value(fix(all), function(u) values, fix(function_statements), data)
})

test_that("the values of the cases are JAGS's", {
  skip_if_not_installed("rjags")
  data <- c(array_data, list(u = some_u))
  for (expression in jags_cases) {
    theirs <- jags_value(expression, data, function_statements)
    expect_equal(theirs, r_value(expression, some_u), label = expression)
  }
})

test_that("densities, distribution functions and quantiles are functions", {
  chances <- c(0.02, 0.45, 0.9)
  for (name in names(scalar_cases)) {
    case <- scalar_cases[[name]]
    x_at <- function(u) case$x + if (case$discrete) 0 else u[4] / 8
    quantile_at <- function(chance, at) {
      excess <- function(x) case_value(case, "p", x, at) - chance
      if (case$discrete) {
        return(Position(function(x) excess(x) >= 0, 0:99) - 1)
      }
      uniroot(excess, range(case$x), extendInt = "upX", tol = 1e-14)$root
    }
    x <- if (case$discrete) "x" else "x + u[4] / 8"
    calls <- sprintf(
      "%s%s(%s, %s)", c("d", "logdensity.", "p", "q"), substring(name, 2),
      c(x, x, x, "chances + u[4] / 80"), moved_parameters(case)
    )
    expect_value(toString(calls), function(u) {
      at <- moved_at(case, u)
      density <- case_value(case, "d", x_at(u), at)
      quantiles <- vapply(chances + u[4] / 80, quantile_at, 0, at)
      c(density, log(density), case_value(case, "p", x_at(u), at), quantiles)
    }, character(), list(x = case$x, chances = chances))
  }
})

test_that("the log densities of arrays are functions", {
  for (name in names(array_cases)) {
    case <- array_cases[[name]]
    expect_value(
      sprintf("logdensity.%s(x, %s)", substring(name, 2), case$arguments),
      function(u) array_log_density(case, u),
      data = c(array_data, list(x = case$x))
    )
  }
})

test_that("outside a support, a density is 0 and a distribution function 0 or 1", {
  outside <- c(
    "dgamma(-v[1], v[2], 1)" = 0, "pgamma(-v[1], v[2], 1)" = 0, "dbeta(v[1], 2, v[2])" = 0,
    "pbeta(v[1], 2, v[2])" = 1, "dpois(v[1], v[2])" = 0, "ppois(-1, v[2])" = 0,
    "dbin(6, p[1], 5)" = 0, "pbin(6 + u[1], p[1], 5)" = 1, "pbin(u[2], p[1], 5)" = 0,
    "dlnorm(0, u[1], 1)" = 0, "plnorm(0, u[1], 1)" = 0, "punif(3, 0, v[1])" = 1,
    "pweib(u[2], v[1], 1)" = 0, "qpois(0, v[1])" = 0, "qbin(1, p[1], 5)" = 5,
    "qpois(ppois(3, v[1]), v[1])" = 3
  )
  for (expression in names(outside)) expect_value(expression, function(u) outside[[expression]])
})

test_that("tails and quantiles are precise for extreme parameters", {
  grid <- expand.grid(a = c(0.01, 1, 30, 1e5), chance = c(1e-3, 0.5, 0.999))
  grid <- c(grid, list(x = qgamma(grid$chance, grid$a), t = qt(grid$chance, grid$a + 0.1)))
  grid$share <- qbeta(grid$chance, grid$a + 0.1, 3)
  ratios <- c(
    "pgamma(x, a, 1) / chance", "qgamma(chance, a, 1) / x", "pt(t, 0, 1, a + 0.1) / chance",
    "(qt(chance, 0, 1, a + 0.1) + 1) / (t + 1)", "pbeta(share, a + 0.1, 3) / chance",
    "qbeta(chance, a + 0.1, 3) / share"
  )
  for (ratio in ratios) expect_value(ratio, function(u) rep(1, 12), character(), grid)
})

test_that("a long vector of constants is sorted quickly", {
  x <- withr::with_seed(1, round(rnorm(5000), 2))
  picked <- "inprod(sort(x) - x[order(x)], x), inprod(rank(x), x) / 1e6"
  reference <- c(0, sum(rank(x, ties.method = "first") * x) / 1e6)
  expect_value(picked, function(u) reference, character(), list(x = x))
})

test_that("arguments of the wrong shape are refused", {
  wrong <- c(
    "u * v" = "one shape", "inprod(u, v)" = "one length", "M %*% M" = "as many columns",
    "inverse(M)" = "symmetric", "logdet(-S0)" = "positive definite", "sd(u[1])" = "two elements",
    "rep(u, v[1])" = "fixed, whole", "rep(u, 1e9)" = "too long", "sort(S)" = "needs a vector",
    "interp.lin(u[1], v0, v)" = "increasing", "logdensity.mnorm(u, v, S)" = "shape"
  )
  for (expression in names(wrong)) {
    statements <- c(sprintf("y ~ dnorm(sum(%s), 1)", expression), function_statements)
    expect_refusal(u_target(statements, c(array_data, y = 1)), wrong[[expression]])
  }
})
