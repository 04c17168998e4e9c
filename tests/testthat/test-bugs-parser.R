test_that("operators rank as in JAGS", {
  # The values are those that JAGS 4.3 gives.
  values <- list(
    "-2^2" = -4, "2^3^2" = 512, "2^-1^2" = 0.5, "2**3" = 8, "-1:2" = -1:2, "1:3-1" = 0:2,
    "1:2*2" = c(2, 4), "12/3%*%2" = 2, "2--3" = 5, "-2*3^2" = -18, "1||0&&0" = 1, "1\n-2" = -1,
    "1 /* a \n b */ + .5" = 1.5, "1.E-3" = 0.001, "5." = 5
  )
  for (text in names(values)) {
    expect_equal(as.double(eval(value_read(text))), values[[text]], label = text)
  }
})

test_that("random expressions are parsed as R parses them", {
  withr::local_seed(1)
  random_text <- function(depth) {
    if (depth == 0) {
      return(sample(c("a", "2", "b[i, ]", "1e-3"), 1))
    }
    text <- paste(
      sample(c("", "", "-", "!"), 1), random_text(depth - 1),
      sample(c("+", "-", "*", "/", "^", "%*%", "%%", "&&", "||"), 1), random_text(depth - 1)
    )
    sprintf(sample(c("%s", "%s", "(%s)", "exp(%s)", "(%s < 1)", "(1:%s)"), 1), text)
  }
  texts <- replicate(200, random_text(3))
  in_r <- lapply(texts, function(text) first_statement(as_braces(paste("x <-", text)))$value)
  expect_identical(lapply(texts, value_read), in_r)
})

test_that("the words of the syntax are also names", {
  program <- read_program("model { y ~ dexp(1) T[1] <- 2 I <- T[1] data.x_1 <- I }")
  expect_identical(program_variables(program), c("y", "T", "I", "data.x_1"))
})

test_that("the block's name and braces may be left out", {
  expected <- read_program("model { x <- 1 }")
  for (text in c("x <- 1", "{ x <- 1; }", "model; { x <- 1 };", "x <- 1 for (i in 1:2) {}")) {
    expect_identical(read_program(text), expected)
  }
})

test_that("a syntax error gives the line, the statement and the cause", {
  expect_refusal(
    read_program("model {\n a <- 1\n y ~ dnorm(a, # mean\n  2 3)\n}"),
    "^In line 4, `y ~ dnorm\\(a, 2 3\\)`: Expected `,` or `\\)`, but found `3`.$"
  )
  causes <- c(
    "model {\n for (i in 1:2) {\n x <- 1 }" = "line 1, `model \\{`.*never closed",
    "model { x <- 1 }}" = "nothing after", "x <- 1 /* a" = "comment", "x <- 1 < 2 < 3" = "chain",
    "x <- \u22121" = "ASCII", "x <- 1L" = "after the number", "x <- exp(1)[1]" = "Only a variable",
    "model { x <- 1 } list(a = 1)" = "go in `data`", "model { x <- 1 } data { }" = "before",
    "if (a) { x <- 1 }" = "ifelse", "sqrt(x) <- 1" = "link", "log(x) ~ dexp(1)" = "left side",
    "x ~ dexp(1) T(0)" = "Bounds", "x <- exp(1, )" = "empty", "x <- 1 %in% 2" = "not an operator",
    "var a, a; x <- 1" = "twice", "var a[]; x <- 1" = "extent", "for (i 1:2) { }" = "`in`"
  )
  for (text in names(causes)) {
    expect_refusal(read_program(text), paste0("^In .*", causes[[text]]))
  }
})

test_that("nesting is read up to its limit, and refused past it", {
  chain <- function(count) paste0(strrep("a + ", count - 1), "a")
  program <- read_program(paste("x <-", chain(1000)))
  expect_identical(program_variables(program), c("x", "a"))
  expect_identical(meaning_of(read_program(describe_program(program))), meaning_of(program))
  expect_refusal(value_read(chain(1001)), "1,000 levels")
  for (opening in c("(", "-", "exp(", "a[", "2^", "a + ")) {
    expect_refusal(value_read(paste0(strrep(opening, 1e5), "1")), "1,000 levels")
  }
  for (count in c(1001, 5000)) {
    expect_refusal(read_program(as_braces(paste("x <-", chain(count)))), "1,000 levels")
  }
  loops <- function(count) paste(strrep("for (i in 1:2) ", count), "x <- 1")
  for (form in c(identity, as_braces)) {
    expect_length(first_statement(form(loops(20)))$loops, 20)
    expect_refusal(read_program(form(loops(21))), "at most 20")
  }
  # Each sign() holds its argument twice.
  expect_refusal(value_read(paste0(strrep("sign(", 60), "a", strrep(")", 60))), "Split it")
  expect_refusal(value_read(strrep("a", 1e5)), "255")
})

test_that("no text of a model is run", {
  path <- withr::local_tempfile()
  withr::local_envvar(PDMPSPLIT_RAN = "no")
  calls <- c("Sys.setenv(PDMPSPLIT_RAN = 1)", paste0("file.create(", deparse(path), ")"))
  places <- c(
    "x <- %s", "x[%s] <- 1", "x ~ dnorm(0, sd = %s)", "x ~ %s", "for (i in %s) x <- 1", "{ %s }",
    "x <- lgamma(%s)", "x <- pnorm(1, log.p = %s)", "x ~ T(dexp(1), %s, )", "x <- (%s)(1)"
  )
  for (text in outer(places, calls, sprintf)) {
    expect_refusal(read_program(text), "^In ")
    expect_refusal(read_program(as_braces(text)), "^In ")
  }
  expect_false(file.exists(path))
  expect_identical(Sys.getenv("PDMPSPLIT_RAN"), "no")
})

# A program must also read back from its own description.
survives <- function(code, ...) {
  program <- tryCatch(read_program(code, ...), pdmpsplit_error = function(error) NULL)
  is.null(program) ||
    identical(meaning_of(read_program(describe_program(program))), meaning_of(program))
}

test_that("damaged and random texts give a program or a classed error", {
  withr::local_seed(1)
  text <- paste(varied_model, collapse = "\n")
  tokens <- regmatches(text, gregexpr("[[:alnum:].]+|<-|[^ ]", text))[[1]]
  bytes <- charToRaw(text)
  texts <- replicate(400, c(
    paste(replace(tokens, sample(length(tokens), 1), sample(c(tokens, ""), 1)), collapse = " "),
    paste("x <-", paste(sample(tokens, sample(6, 1)), collapse = " ")),
    rawToChar(replace(bytes, sample(length(bytes), 1), as.raw(sample(255, 1)))),
    rawToChar(bytes[seq_len(sample(length(bytes), 1))]), rawToChar(as.raw(sample(255, 20)))
  ))
  expect_identical(expect_silent(Filter(Negate(survives), texts)), character())
})

test_that("random calls give a program or a classed error", {
  withr::local_seed(1)
  heads <- c(
    sample(names(distribution_functions), 20), names(function_rewrites), "[", "[", "-", "c", "T",
    "I", "%_%", "{", "for", "~", "<-", "log", "pnorm", "qlogis"
  )
  leaves <- c(alist(a, a, b, 1, 2L, 0.5, TRUE, NULL, "a", NA, 1i, ), list(1:2, sum))
  tags <- c(rep("", 25), "sd", "scale", "x", "q", "log", "lower.tail", "df", "size", "lower")
  random_call <- function(depth, head = sample(heads, 1)) {
    arguments <- sample(leaves, sample(0:3, 1), TRUE, prob = 1 / seq_along(leaves)^2)
    for (i in which(stats::runif(length(arguments)) < 0.2 * depth)) {
      arguments[[i]] <- random_call(depth - 1)
    }
    given <- sample(tags, length(arguments), TRUE)
    as.call(c(as.name(head), if (any(nzchar(given))) `names<-`(arguments, given) else arguments))
  }
  codes <- lapply(1:2000, function(i) {
    call("{", switch(i %% 5 + 1,
      random_call(2),
      call("<-", quote(x), random_call(2)),
      call("<-", random_call(1), 1),
      call("~", quote(x), random_call(1, sample(names(distribution_spellings), 1))),
      call("~", quote(x), call("%_%", quote(dexp(1)), random_call(1, "T")))
    ))
  })
  for (dialect in list(NULL, "bugs", "r")) {
    expect_identical(expect_silent(Filter(function(code) !survives(code, dialect), codes)), list())
  }
})
