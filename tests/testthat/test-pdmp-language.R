# The page, from the source if that is at hand, with its sections by their titles.
language_sections <- function() {
  source <- testthat::test_path("..", "..", "man", "pdmp_language.Rd")
  page <- if (file.exists(source)) tools::parse_Rd(source)
  page <- page %||% tools::Rd_db("pdmpsplit")[["pdmp_language.Rd"]]
  testthat::skip_if(is.null(page), "The help is not installed.")
  sections <- Filter(function(part) identical(attr(part, "Rd_tag"), "\\section"), page)
  stats::setNames(lapply(sections, `[[`, 2), vapply(sections, \(part) unlist(part[[1]])[1], ""))
}

rd_codes <- function(part) {
  if (isTRUE(attr(part, "Rd_tag") %in% c("\\code", "\\verb"))) {
    return(paste(unlist(part), collapse = ""))
  }
  if (is.list(part)) unlist(lapply(part, rd_codes))
}

# The code in the first column of a section's table.
first_column <- function(section) {
  cells <- Find(function(part) identical(attr(part, "Rd_tag"), "\\tabular"), section)[[2]]
  tags <- vapply(cells, attr, "", "Rd_tag")
  last <- function(tag) cummax(seq_along(tags) * (tags == tag))
  rd_codes(cells[last("\\cr") >= last("\\tab")])
}

test_that("the page's table of refusals has the names that are refused", {
  expect_setequal(first_column(language_sections()[["What is refused"]]), unsupported_in_bugs$name)
})

test_that("the page gives every distribution, with its parameters in order", {
  codes <- rd_codes(language_sections()[["Distributions"]])
  expected <- Map(function(name, record) {
    if (isTRUE(record$is_alias)) {
      return(name)
    }
    c(paste0(name, "(", toString(record$parameters), ")"), setdiff(names(record$converted), "prec"))
  }, names(distribution_spellings), distribution_spellings)
  expect_equal(setdiff(unlist(expected), codes), character())
})

test_that("the page gives every function, and no others", {
  codes <- rd_codes(language_sections()[["Functions"]])
  known <- c(bugs_functions$name, names(function_rewrites))
  words <- function(names) grep("^[a-z][a-z0-9._]*$", names, value = TRUE)
  others <- c("dcat", "dbern", "lower.tail", "log.p")
  known <- setdiff(words(known), names(distribution_functions))
  expect_setequal(setdiff(words(codes), others), known)
})

test_that("the other refusals that the page names are errors", {
  refused <- function(code, pattern, ...) expect_refusal(target_model(code, list(...)), pattern)
  refused("x ~ dcat(c(1, 2, 3)) T(2, )", "cannot be truncated")
  refused("x[1:2] ~ dmnorm(m, P) T(0, )", "cannot be truncated", m = 1:2, P = diag(2))
  refused("x[1:2] ~ dmulti(c(1, 1), 3)", "wholly observed", x = c(1, NA))
  refused("x[1:2] ~ ddirch(c(1, 1))", "wholly observed", x = c(0.5, NA))
  refused("x ~ dnorm(m, 1) I(0, ); m ~ dnorm(0, 1)", "ambiguous")
  refused("y <- log(w); y ~ dnorm(m, 1); m ~ dnorm(0, 1)", "`data` block", w = 1)
  refused("k ~ dcat(c(1, 1)); s <- sum(v[1:k])", "data alone", v = 1:2)
})

test_that("the arguments of JAGS's packages are refused with our names for them", {
  expect_refusal(
    pdmp_model("m ~ dnorm(0, 1)", inits = list(m = 0), n.iter = 10, colour = 1),
    "`colour`. For `inits`, use `init`. For `n.iter`, use `iter`."
  )
})
