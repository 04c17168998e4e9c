# A predictor is a sum of terms, and each term has a type. A type is a record: its file defines a
# function define_term_<type>() that returns new_term_type(). This file is loaded after those, and
# collects them.
#
# A term may add columns to its predictor's design, whose *coefficients* have independent priors. It
# may also have *effects*, which are jointly normal around 0 with a sparse precision that depends on
# the term's *hyperparameters*.
#
# A term is plain data, since fits save it. Its type's read() gives it these fields, and any others
# that the type needs:
#   name      a short label, such as that of its grouping factor
#   design    any columns, as a matrix. It moves into the predictor.
#   rows      for any effects: matrices with a row for each row of the data. That row's predictor
#             gains sum(values * effects[index]). With no `index`, column j belongs to effect j.
#   columns   only if its first hyperparameters are a covariance: the names of that matrix's
#             columns. The term then takes `prior_groups`, and shows in VarCorr().
#   variances only if those hyperparameters are less than a whole covariance, but begin with its
#             variances: the place among them of each column's
#   levels    only if its first effects are those columns for each level of a factor. The term then
#             shows in ranef() and obeys `re.form`. Unless it `links_levels`, these are independent,
#             and an `index` beyond its effects means a new level.
#   stratum   only if it divides the rows among `strata`, which it labels: each row's place there
#   curve     only if it is a function of some variables that can be drawn or left out: its `name`,
#             the `limits` of each number, and the values of any others `at` which to draw it
#
# The model adds its `type`, its `place` among all terms, the number of its `predictor`, and that
# predictor's `prefix` for names, which its `label` has before its `name`. It also adds the `unit`
# by which precision() should scale its default prior, and the `prior` of any covariance. If the
# term is `in_sigma`, C gives its precision the logarithm of sigma as `log_unit`.
new_term_type <- function(
    # function(specs, data): a list of the terms of this type in one predictor. `data$frame` is the
    # model frame, with a column for each of the specs' `variables`, named as deparse1() writes it.
    read,
    # function(term, new): the `design`, `rows` and `stratum` of new data. `new$frame` is their
    # model frame, and `new$data` are the data as the user gave them. A row with an NA gets NA as
    # its `values`, and any valid `index`.
    #
    # An `index` beyond the fitted effects is a new one. Unless these are whole new levels that are
    # independent, the result also has what is `unseen`: a list for new_effects(), with their
    # `count` and whether it `has_new_levels`.
    new_rows,
    # function(term): the names of any `coefficients`, `effects` and `hyperparameters`, in a list.
    names,
    # The functions, such as "s", without which a formula has no such term.
    heads = character(),
    # function(code, scope): whether a part of a formula's sum is such a term.
    claims = function(code, scope) is.call(code) && function_name(code) %in% heads,
    # function(code, scope, refuse): a list of specs for that part, each a list for read(). In it,
    # `variables` is a list of the code of the variables that it needs. A factor among them takes no
    # new level, unless it is also among the `open_variables`. refuse(...) ends a sentence about the
    # term, and `scope` is the formula's environment.
    #
    # A type that reads variables from new data by itself lists them as `own_variables`, or as
    # `labels` if they only say which rows belong together. Any labels that are also `listed` show
    # among the model's terms, for emmeans and plots. A dot in the formula leaves out the names in
    # `replaces`. The first spec may have the code as the model should keep it `written`, with
    # values in place of the names of any settings.
    parse = NULL,
    # What an error calls such a term when it lies within another, and how that error ends.
    title = "term", advice = "Add it on its own.",
    # function(arguments, specs, input): reads any arguments of pdmp_glm() that belong to this type,
    # given its specs in all predictors. read() gets the result as `data$options`.
    options = function(arguments, specs, input) NULL,
    # function(term, unseen, given): the new effects, as draw x effect, from their joint law given
    # each draw. `given` has the draws of the `hyperparameters`, and functions for those of the
    # fitted `effects(at)` and for `noise(count)` columns of standard normals. The result must be
    # linear in the noise, which is 0 where only means are needed.
    new_effects = NULL,
    # function(term, draws): the packed covariance of its `columns` for each row of the draws of its
    # hyperparameters. Only a term with `variances` needs it.
    covariances = NULL,
    # function(term): NULL, or the points at which plot(fit, "terms") draws it. `axes` is a named
    # list of one vector (numbers, dates or a factor), or of two for a surface. Any `curves` is a
    # named list of one vector, each of whose values gets a curve. `rows` and any `design` are as
    # new_rows() gives them, for expand.grid(c(axes, curves)). A term with a `curve` needs none.
    view = NULL,
    # function(term): any line about it for print().
    describe = function(term) NULL,
    # function(term): the list that describes its precision to C (see src/precision).
    precision = NULL,
    # function(term): the entries of one triangle of its precision, as `rows`, `columns`, `values`
    # and `weights`. An entry is its weight times the one of C's values that it names, and entries
    # at one place add up. All count from 1.
    pattern = function(term) {
      own <- precision(term)
      covariance_pattern(own$size, independent_levels(own$levels))
    },
    # function(term): NULL, or a sparse matrix (R/base-sparse.R) with a column for each combination
    # of its effects that is exactly 0. The precision may be singular along what these rule out.
    constraints = function(term) NULL,
    # function(term): the priors of any hyperparameters beyond a covariance, in words and under
    # their names.
    priors = function(term) NULL,
    # function(term, draws): the log density of those priors, up to a constant, for each row of the
    # draws of its hyperparameters. The LKJ prior of a correlation counts as the covariance's.
    log_prior = function(term, draws) 0,
    # function(term, draws): NULL, or why a fit with these draws of its hyperparameters should not
    # be trusted.
    check = NULL,
    # function(term, sd): its hyperparameters, in the coordinates of that precision, at which the
    # effects move the predictor by about `sd`, or `sd` sigmas if the term is `in_sigma`.
    start = NULL,
    # Whether the argument `prior` is for its coefficients. If not, they have the default prior.
    takes_prior = FALSE,
    # Whether its effects are measured in sigma, where the family's sigma is such a unit.
    follows_sigma = FALSE,
    # It multiplies the `scale` of prior_covariance().
    prior_scale = 1) {
  lapply(stats::setNames(nm = base::names(formals())), get, envir = environment())
}

term_types <- local({
  home <- topenv()
  types <- lapply(mget(ls(home, pattern = "^define_term_"), home), function(define) define())
  stats::setNames(types, sub("^define_term_", "", names(types)))
})

term_type <- function(term) {
  term_types[[term$type]] %||% abort("This version of pdmpsplit knows no such `type` of term.")
}

# The `fixed` formula without the terms that other types claim, and for each of those types the code
# as it was `written` and its `specs`. `argument` names the formula in errors.
split_formula <- function(formula, argument = "formula") {
  side <- formula[[length(formula)]]
  scope <- environment(formula)
  called <- all.names(side, unique = TRUE)
  types <- Filter(function(type) any(type$heads %in% called), term_types)
  # A type that claims by name comes before one that claims any bar, as in f(x | g).
  types <- types[order(vapply(types, function(type) "|" %in% type$heads, NA))]
  parts <- if (length(types) > 0) signed_parts(side)
  written <- specs <- list()
  for (name in names(types)) {
    type <- types[[name]]
    claimed <- vapply(parts, function(part) part$sign == "+" && type$claims(part$code, scope), NA)
    if (!any(claimed)) next
    codes <- lapply(parts[claimed], `[[`, "code")
    parsed <- lapply(codes, function(code) {
      type$parse(code, scope, function(...) {
        abort("`", argument, "` has the term `", code_label(code), "`. ", ...)
      })
    })
    written[[name]] <- Map(function(code, own) {
      is_bar <- function_name(code) %in% c("|", "||")
      if (is_bar) call("(", code) else own[[1]][["written"]] %||% code
    }, codes, parsed)
    specs[[name]] <- do.call(c, parsed)
    parts <- parts[!claimed]
    formula <- with_right_side(formula, join_parts(parts))
  }
  for (type in types) refuse_nested_terms(formula, type, argument)
  list(fixed = without_in_dot(formula, specs), written = written, specs = specs)
}

refuse_nested_terms <- function(formula, type, argument) {
  variables <- term_variables(on_error(stats::terms(formula, allowDotAsName = TRUE)))
  for (code in Filter(function(code) type$claims(code, environment(formula)), variables)) {
    abort(
      "`", argument, "` has the ", type$title, " `", code_label(code), "` within another term. ",
      type$advice
    )
  }
}

without_in_dot <- function(formula, specs) {
  replaced <- spec_parts(specs, "replaces")
  side <- length(formula)
  named <- if (length(replaced) > 0) all.vars(formula[[side]])
  for (name in if ("." %in% named) setdiff(replaced, named)) {
    if (is.name(str2lang(name))) formula[[side]] <- call("-", formula[[side]], str2lang(name))
  }
  formula
}

# One field of all specs, from a list of them for each type.
spec_parts <- function(specs, field) {
  do.call(c, unname(lapply(do.call(c, unname(specs)), `[[`, field)))
}

# What a term has, by the fields above.
has_effects <- function(term) !is.null(term[["rows"]])

has_covariance <- function(term) !is.null(term[["columns"]])

has_levels <- function(term) !is.null(term[["levels"]])

has_independent_levels <- function(term) has_levels(term) && !isTRUE(term[["links_levels"]])

# The first of some terms, or of their new_rows(), that has a `stratum`.
stratified <- function(terms) Find(function(term) !is.null(term[["stratum"]]), terms)

# The precision of effects that repeat one covariance for each of some `levels`, and its
# hyperparameters at about the standard deviations `sds`, or less if its prior is narrower.
covariance_precision <- function(term, levels) {
  c(list(type = "lkj", size = length(term$columns), levels = levels), term$prior)
}

# The pattern of the Kronecker product of a known precision of the levels with the inverse
# covariance of `size` columns. That `structure` is one triangle, as `rows`, `columns` and
# `weights`.
covariance_pattern <- function(size, structure) {
  places <- unpack_symmetric(seq_len(size * (size + 1) / 2))
  entry <- rep(seq_along(structure$rows), each = size^2)
  within <- list(row = row(places), column = col(places), value = places)
  within <- lapply(within, rep_len, length(entry))
  kept <- (structure$rows != structure$columns)[entry] | within$row >= within$column
  lapply(list(
    rows = (structure$rows[entry] - 1L) * size + within$row,
    columns = (structure$columns[entry] - 1L) * size + within$column,
    values = within$value, weights = structure$weights[entry]
  ), `[`, kept)
}

independent_levels <- function(count) {
  list(rows = seq_len(count), columns = seq_len(count), weights = rep(1, count))
}

# For each row of the `draws` of a term's hyperparameters, its packed covariance.
term_covariances <- function(term, draws) {
  if (!is.null(term[["variances"]])) {
    return(term_type(term)$covariances(term, draws))
  }
  draws[, seq_len(choose(length(term$columns) + 1, 2)), drop = FALSE]
}

covariance_start <- function(term, sds) {
  pack_lower(diag(log(pmin.int(sds, term$prior$scale * term$prior$shape)), length(sds)))
}

# Those of the `terms` that have a curve, in a list for each curve under its label.
terms_by_curve <- function(terms) {
  terms <- Filter(function(term) !is.null(term[["curve"]]), terms)
  labels <- vapply(terms, function(term) paste0(term$prefix, term$curve$name), "")
  split(terms, factor(labels, unique(labels)))
}

term_labels <- function(terms) vapply(terms, `[[`, "", "label")

effect_index <- function(rows) rows[["index"]] %||% col(rows$values)

# The design of `size` effects, as a matrix.
dense_rows <- function(rows, size) {
  design <- matrix(0, nrow(rows$values), size)
  index <- effect_index(rows)
  for (k in seq_len(ncol(index))) {
    places <- cbind(seq_len(nrow(index)), index[, k])
    design[places] <- design[places] + rows$values[, k]
  }
  design
}
