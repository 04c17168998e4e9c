# The group terms of a formula, such as (1 + x | g), read as lme4 reads them. The package reformulas
# does this too, but loads Matrix (see R/base-sparse.R).

# The `fixed` formula, the `code` of each group term as it was written, the `wrappers` around these,
# and the `terms` that they stand for. Each term has the code of its `slopes` and of its `factor`.
split_formula <- function(formula, argument = "formula") {
  side <- length(formula)
  if (!has_grouping_term(formula[[side]])) {
    return(list(fixed = formula, terms = list()))
  }
  parts <- signed_parts(formula[[side]])
  grouped <- vapply(parts, function(part) has_grouping_term(part$code), NA)
  for (part in parts[grouped]) {
    if (part$sign == "-" || !function_name(part$code) %in% c("|", "||", covariance_structures)) {
      abort(
        "`", argument, "` has a group term within `", if (part$sign == "-") "- ",
        code_label(part$code), "`. Add each in brackets of its own, as in y ~ x + (1 + x | g)."
      )
    }
  }
  formula[[side]] <- join_parts(parts[!grouped])
  written <- lapply(parts[grouped], `[[`, "code")
  wrappers <- vapply(written, function_name, "")
  wrappers[!wrappers %in% covariance_structures] <- "("
  code <- lapply(written, unwrap_bar, argument)
  terms <- Map(function(bar, wrapper) {
    lapply(expand_bar(bar, argument), c, if (wrapper == "diag") list(is_diagonal = TRUE))
  }, code, wrappers)
  list(
    fixed = formula, code = code, wrappers = if (any(wrappers != "(")) wrappers,
    terms = do.call(c, terms)
  )
}

unwrap_bar <- function(code, argument) {
  name <- function_name(code)
  if (!name %in% covariance_structures) {
    return(code)
  }
  refuse <- function(...) abort("`", argument, "` has the term ", code_label(code), ". ", ...)
  if (!name %in% c("us", "diag")) {
    refuse("The covariance structure ", name, "() is not supported. Only us() and diag() are.")
  }
  if (isFALSE(code$hom)) code$hom <- NULL
  if (length(code) > 2) {
    named <- Filter(nzchar, names(code))
    others <- if (length(named) > 0) quote_names(named) else "more"
    refuse("It takes one group term, and not ", others, ".")
  }
  bar <- without_brackets(code[[2]])
  if (function_name(bar) != "|") refuse("It takes one group term, as in ", name, "(x | g).")
  bar
}

join_parts <- function(parts) {
  sum <- NULL
  for (part in parts) {
    plain <- is.null(sum) && part$sign == "+"
    sum <- if (plain) part$code else as.call(c(as.name(part$sign), sum, part$code))
  }
  sum %||% 1
}

without_brackets <- function(code) {
  while (is.call(code) && function_name(code) == "(") code <- code[[2]]
  code
}

# The parts of a sum, from the left. Brackets are opened only where they hold a group term.
signed_parts <- function(code) {
  parts <- list()
  repeat {
    is_sum <- is.call(code) && function_name(code) %in% c("+", "-")
    last <- if (is_sum) code[[length(code)]] else code
    sign <- if (is_sum) function_name(code) else "+"
    own <- if (has_grouping_term(last)) without_brackets(last) else last
    opens <- sign == "+" && !identical(own, last)
    parts <- c(if (opens) signed_parts(own) else list(list(sign = sign, code = own)), parts)
    if (!is_sum || length(code) == 2) break
    code <- code[[2]]
  }
  parts
}

expand_bar <- function(bar, argument) {
  refuse <- function(...) abort("`", argument, "` has the term (", code_label(bar), "). ", ...)
  if (has_grouping_term(bar[[2]]) || has_grouping_term(bar[[3]])) {
    refuse(
      "It may hold only one bar, and no ID as in brms's (1 | ID | g). Write nested groups as ",
      "(1 | a/b)."
    )
  }
  if ("." %in% all.vars(bar)) refuse("Name its variables in place of the dot.")
  terms <- slope_terms(bar[[2]])
  if (!is.null(attr(terms, "offset"))) refuse("An offset belongs outside the brackets.")
  if (length(slope_labels(terms)) == 0) refuse("It has no effect to vary.")
  slopes <- if (function_name(bar) == "|") {
    list(bar[[2]])
  } else {
    alone <- lapply(attr(terms, "term.labels"), function(label) call("+", 0, str2lang(label)))
    c(if (attr(terms, "intercept") == 1) 1, alone)
  }
  factors <- grouping_factors(bar[[3]])
  if (length(factors) == 0) refuse("After the bar come factors, as in g, a:b or a/b.")
  do.call(c, lapply(slopes, function(code) {
    lapply(factors, function(factor) list(slopes = code, factor = factor))
  }))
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

term_variables <- function(terms) as.list(attr(terms, "variables"))[-1]

# The formula with more variables, each as a term of its own.
with_variables <- function(formula, variables) {
  for (code in unique(variables)) formula[[3]] <- call("+", formula[[3]], code)
  formula
}

slope_variables <- function(terms) {
  do.call(c, lapply(terms, function(term) term_variables(slope_terms(term$slopes))))
}

factor_variables <- function(terms) do.call(c, lapply(lapply(terms, `[[`, "factor"), factor_parts))

# A model's formula, with any dot written out.
model_formula <- function(model) {
  formula <- stats::formula(model$terms)
  if (!is.null(model[["fixed_code"]])) {
    codes <- c(model$fixed_code, model$smooth_code)
    if (identical(codes[[1]], 1) && length(codes) > 1) codes <- codes[-1]
    formula[[3]] <- Reduce(function(a, b) call("+", a, b), codes)
  }
  for (k in seq_along(model$group_code)) {
    term <- call(model[["group_wrappers"]][k] %||% "(", model$group_code[[k]])
    formula[[3]] <- call("+", formula[[3]], term)
  }
  # update() evaluates the formula, and needs the constants of all its terms.
  groups <- model$groups[!are_smooths(model$groups)]
  readers <- do.call(c, lapply(groups, `[`, c("slope_reader", "level_reader")))
  constants_of <- function(part) as.list(environment(part$terms), all.names = TRUE)
  constants <- do.call(c, unname(lapply(readers, constants_of)))
  if (length(constants) > 0) {
    home <- parent.env(environment(formula))
    environment(formula) <- list2env(c(constants, constants_of(model)), parent = home)
  }
  formula
}
