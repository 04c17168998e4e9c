test_that("a statement holds its place, loops, target and law", {
  program <- read_program(varied_model)
  expect_identical(program$declarations, list(b = list(2, quote(K)), total = list()))
  expect_identical(program$data[[1]]$value, quote(log(y[i] + 0.001)))
  expect_identical(program$model[[3]], list(
    line = 9L, text = "z[i] ~ dnorm(mu, sd = s) T(low, )",
    loops = list(list(counter = "i", range = quote(1:N))), target = quote(z[i]), value = NULL,
    distribution = "dnorm", arguments = list(quote(mu), quote(pow(s, -2))), lower = quote(low),
    upper = NULL, censors = FALSE
  ))
  expect_identical(program$model[[1]]$value, quote(ilogit(-b[1, j]^2 + inprod(b[2, ], x[i, 1:K]))))
  expect_identical(vapply(program$model[[2]]$loops, `[[`, "", "counter"), c("i", "j"))
  expect_identical(program$model[[4]][8:10], list(lower = NULL, upper = 4, censors = TRUE))
  expect_identical(vapply(program$model, `[[`, 0L, "line"), c(6L, 7L, 9L, 10L, 12L, 12L))
})

test_that("files, strings and connections give one program, whatever their bytes", {
  expected <- read_program(varied_model)
  path <- withr::local_tempfile(fileext = ".bug")
  from_bytes <- function(...) {
    writeBin(c(...), path)
    read_program(path)
  }
  joined <- function(end) charToRaw(paste(varied_model, collapse = end))
  expect_identical(from_bytes(as.raw(c(0xEF, 0xBB, 0xBF)), joined("\r\n")), expected)
  expect_identical(from_bytes(joined("\r"), as.raw(0x1A)), expected)
  expect_identical(from_bytes(as.raw(c(0xFF, 0xFE)), rbind(joined("\n"), as.raw(0))), expected)
  expect_identical(from_bytes(joined("\n"), charToRaw(" # caf"), as.raw(0xE9)), expected)
  expect_identical(read_program(file(path)), expected)
  expect_identical(read_program(c(varied_model, "# caf\xe9", "# \u00e9")), expected)
  expect_identical(read_program(withr::local_connection(textConnection(varied_model))), expected)
})

test_that("functions and braces mean what the same text means", {
  expected <- meaning_of(read_program("for (i in 1:3) { log(m[i]) <- 1 y[i] ~ dnorm(0, 2) T(0,) }"))
  for (bounded in c("dnorm(0, 2) %_% T(0, )", "dnorm(0, 2); T(0, )", "T(dnorm(0, 2), 0, )")) {
    code <- as_braces(paste("for (i in 1L:3) { log(m[i]) = (TRUE); y[i] ~", bounded, "}"))
    expect_identical(meaning_of(read_program(as.function(list(code)))), expected)
    expect_identical(meaning_of(read_program(code, "bugs")), expected)
  }
})

test_that("a program from R code has its lines, but not its source", {
  code <- parse(text = "{\n\n for (i in 1:2) {\n y[i] ~ dexp(1) }}", keep.source = TRUE)[[1]]
  expect_identical(first_statement(code)$line, 4L)
  expect_length(grepRaw("srcref", serialize(read_program(code), NULL)), 0)
  expect_identical(first_statement(as_braces("y ~ dexp(1)"))$line, NA_integer_)
})

test_that("braces are never evaluated, and anything else is", {
  take <- function(code) model_code(substitute(code), code)
  expect_identical(head_name(take({
    stop("evaluated")
  })), "{")
  held <- as_braces("y ~ dexp(1)")
  expect_identical(take(held), held)
  expect_identical(take(paste0("a", ".bug")), "a.bug")
})

test_that("what is no model is refused", {
  expect_refusal(read_program("~/absent.bug"), "neither a file.*absent.bug")
  expect_refusal(read_program(tempdir()), "neither a file")
  for (code in list(NULL, 1, NA_character_, y ~ x, sum, list())) {
    expect_refusal(read_program(code), "`code` must be")
  }
  expect_refusal(read_program("model {}"), "no statements")
  expect_refusal(read_program(character()), "no statements")
  expect_refusal(read_program("x <- 1", "stan"), "dialect")
  expect_refusal(read_program("x <- 1", "r"), "for code in braces")
})

test_that("R code outside the language is refused with its statement", {
  causes <- c(
    "if (a) x <- 1" = "ifelse", "x <- if (a) 1 else 2" = "ifelse", "print(x)" = "A statement has",
    "x <- d$y" = "no `\\$`", "x <- 'a'" = "not a number", "x <- NA" = "not a number",
    "x <- base::exp(1)" = "not a number", "x <- c(1, 2)[1]" = "Only a variable",
    "x <- y[1, drop = FALSE]" = "no names", "x <- y <- 1" = "not an operator",
    "x ~ dexp(1) + 1" = "must follow", "'x' <- 1" = "left side", "x ~ T(dexp(1), 0)" = "Bounds"
  )
  for (text in names(causes)) {
    expect_refusal(read_program(as_braces(text)), paste0("^In `.*`: .*", causes[[text]]))
  }
})
