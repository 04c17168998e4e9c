# Group terms are read from a formula as lme4 reads them. The package reformulas does this too, but
# loads Matrix (see R/base-sparse.R).

misplaced_group_advice <- "Add each in brackets of its own, as in y ~ x + (1 + x | g)."

# A spec for each term that the `code` stands for, with the code of its `slopes` and its `factor`.
parse_group <- function(code, scope, refuse) {
  name <- function_name(code)
  if (!name %in% c("|", "||", covariance_structures)) {
    refuse("It has a group term within it. ", misplaced_group_advice)
  }
  bar <- if (name %in% covariance_structures) unwrap_structure(code, refuse) else code
  factors <- bar_factors(bar, refuse)
  do.call(c, lapply(bar_slopes(bar, refuse), function(slopes) {
    lapply(factors, function(factor) {
      list(
        slopes = slopes, factor = factor, is_diagonal = name == "diag",
        own_variables = term_variables(slope_terms(slopes)), labels = factor_parts(factor)
      )
    })
  }))
}

unwrap_structure <- function(code, refuse) {
  name <- function_name(code)
  if (!name %in% c("us", "diag")) {
    refuse(
      "The covariance structure ", name, "() is not supported. These are: us(), diag(), cs() and ",
      "ar1()."
    )
  }
  # R/term-cs.R has claimed diag() with any other `hom`.
  unwrap_bar(code, refuse, if (name == "diag" || isFALSE(code[["hom"]])) "hom")
}

# The bar within a call such as cs(x | g), which may also have some `settings`.
unwrap_bar <- function(code, refuse, settings = NULL, example = "x | g") {
  for (name in intersect(settings, names(code))) code[[name]] <- NULL
  if (length(code) > 2) {
    named <- Filter(nzchar, names(code))
    others <- if (length(named) > 0) quote_names(named) else "more"
    refuse("It takes one group term, and not ", others, ".")
  }
  bar <- if (length(code) == 2) without_brackets(code[[2]])
  if (!is.call(bar) || function_name(bar) != "|") {
    refuse("It takes one group term, as in ", function_name(code), "(", example, ").")
  }
  bar
}

is_homogeneous <- function(code, scope, refuse, default) {
  hom <- term_setting(code[["hom"]] %||% default, scope, refuse)
  if (!isTRUE(hom) && !isFALSE(hom)) refuse("Its `hom` must be TRUE or FALSE.")
  hom
}

bar_factors <- function(bar, refuse) {
  if (has_grouping_term(bar[[2]]) || has_grouping_term(bar[[3]])) {
    refuse(
      "It may hold only one bar, and no ID as in brms's (1 | ID | g). Write nested groups as ",
      "(1 | a/b)."
    )
  }
  if ("." %in% all.vars(bar)) refuse("Name its variables in place of the dot.")
  factors <- grouping_factors(bar[[3]])
  if (length(factors) == 0) refuse("After the bar come factors, as in g, a:b or a/b.")
  factors
}

bar_slopes <- function(bar, refuse) {
  terms <- slope_terms(bar[[2]])
  if (!is.null(attr(terms, "offset"))) refuse("An offset belongs outside the brackets.")
  if (length(slope_labels(terms)) == 0) refuse("It has no effect to vary.")
  if (function_name(bar) == "|") {
    return(list(bar[[2]]))
  }
  alone <- lapply(attr(terms, "term.labels"), function(label) call("+", 0, str2lang(label)))
  c(if (attr(terms, "intercept") == 1) 1, alone)
}

slope_terms <- function(slopes) {
  with_context("A group term is not valid: ", stats::terms(stats::as.formula(call("~", slopes))))
}

slope_labels <- function(terms) {
  c(if (attr(terms, "intercept") == 1) "(Intercept)", attr(terms, "term.labels"))
}

# The terms of `code`, read as a formula. Where it has a/b, the finest come first, and are written
# from the inside. NULL if any part of it is no factor.
grouping_factors <- function(code) {
  factors <- nested_factors(code)
  parts <- do.call(c, lapply(factors, factor_parts))
  if (!all(vapply(parts, is.language, NA))) {
    return(NULL)
  }
  if (!any(vapply(Filter(is.call, parts), function_name, "") %in% c(formula_operators, "offset"))) {
    return(factors)
  }
  terms <- slope_terms(code)
  if (!is.null(attr(terms, "offset"))) {
    return(NULL)
  }
  factors <- lapply(attr(terms, "term.labels"), str2lang)
  if (!"/" %in% all.names(code)) {
    return(factors)
  }
  inside_out <- function(factor) Reduce(function(a, b) call(":", a, b), rev(factor_parts(factor)))
  rev(lapply(factors, inside_out))
}

# a/b stands for b:a and a.
nested_factors <- function(code) {
  code <- without_brackets(code)
  if (!is.call(code) || function_name(code) != "/") {
    return(list(code))
  }
  outer <- nested_factors(code[[2]])
  c(lapply(nested_factors(code[[3]]), function(inner) call(":", inner, outer[[1]])), outer)
}

# The variables whose combinations are the levels.
factor_parts <- function(code) {
  code <- without_brackets(code)
  if (is.call(code) && function_name(code) == ":") {
    c(factor_parts(code[[2]]), factor_parts(code[[3]]))
  } else {
    list(code)
  }
}

# Whether `code` calls one of these `heads` of a term, and not a function of the user's own.
is_term_call <- function(code, scope, heads) {
  is.call(code) && function_name(code) %in% heads &&
    (has_grouping_term(code) || is.null(called_function(code, scope)))
}

# The value of the `code` of a term's argument that is not a variable.
term_setting <- function(code, scope, refuse) {
  on_error(eval(code, scope), function(error) {
    refuse("Cannot find the value of `", code_label(code), "`: ", conditionMessage(error))
  })
}
