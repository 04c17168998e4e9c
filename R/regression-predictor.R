# Each of a family's `parameters` has a linear predictor, and all are read by the same code. The
# first has the model's formula. Any other has the formula that is under its name in the family's
# settings, and that name begins the names of its variables. A predictor has
#   terms                 see R/term.R
#   written               the code of its terms, in a list for each type
#   design, names         the columns of all its terms, and the names of their coefficients
#   intercept, slopes     whether the first column is an intercept, and which others are for `prior`
#   offsets, offset       the columns of the model frame that are offsets, and their sum or NULL
#   center, scale, prior  see standardise()

# A result of split_formula() for each parameter. All have the response and the scope of the first.
predictor_formulas <- function(formula, family) {
  names <- names(family_record(family)$parameters)
  others <- lapply(names[-1], function(name) {
    code <- family$settings[[name]][[2]]
    refuse <- function(...) abort("The formula `", name, "` ", ...)
    if ("." %in% all.vars(code)) refuse("must name its variables, in place of the dot.")
    refuse_foreign_terms(code, environment(formula), name)
    parts <- split_formula(with_right_side(stats::formula(formula), code %||% 1), name)
    right <- with_context(paste0("`", name, "` is not valid: "), stats::terms(parts$fixed[-2]))
    used <- lapply(c("variables", "own_variables", "labels"), spec_parts, specs = parts$specs)
    if (any(vapply(c(term_variables(right), unlist(used)), identical, NA, formula[[2]]))) {
      refuse("cannot have the response.")
    }
    with_offset_variables(parts, refuse)
  })
  stats::setNames(c(list(split_formula(formula)), others), names)
}

# In the frame that all predictors share, offset() would belong to the first. So the others' become
# variables that have no term.
with_offset_variables <- function(parts, refuse) {
  parts$code <- parts$fixed[[3]]
  parts$fixed[[3]] <- with_offsets_as(parts$code, quote(offset), quote(stats::offset))
  for (code in fixed_variables(parts)) {
    if (is.call(code) && identical(code[[1]], quote(stats::offset))) {
      parts$fixed[[3]] <- call("-", parts$fixed[[3]], code)
      parts$offsets <- c(parts$offsets, deparse1(code))
    }
  }
  factors <- attr(stats::terms(parts$fixed[-2]), "factors")
  if (any(factors[rownames(factors) %in% parts$offsets] > 0)) {
    refuse("has an offset within an interaction. Add it on its own.")
  }
  parts
}

fixed_variables <- function(parts) term_variables(stats::terms(parts$fixed[-2]))

# `data` is from read_rows().
read_predictors <- function(formulas, data, family, arguments) {
  options <- Map(function(type, name) {
    specs <- do.call(c, lapply(unname(formulas), function(own) own$specs[[name]]))
    type$options(arguments, specs, data$input)
  }, term_types, names(term_types))
  has_cutpoints <- family_record(family)$has_cutpoints
  predictors <- list()
  for (name in names(formulas)) {
    parts <- formulas[[name]]
    is_first <- length(predictors) == 0
    frame <- if (is_first) data$frame else part_of_frame(data$whole, data$input, parts$fixed[[3]])
    fixed <- list(frame = frame, shared = is_first, drops_intercept = is_first && has_cutpoints)
    terms <- read_terms(c(list(fixed = list(fixed)), parts$specs), data, options)
    offsets <- parts$offsets %||%
      c(if (is_first) "(offset)", names(frame)[attr(terms(frame), "offset")])
    predictor <- new_predictor(terms, predictors, name,
      intercept = attr(terms(frame), "intercept") == 1 && !fixed$drops_intercept
    )
    is_empty <- length(predictor$names) == 0 && !any(vapply(terms, has_effects, NA))
    if (is_empty && !fixed$drops_intercept) {
      abort("`", if (is_first) "formula" else name, "` has no coefficient to estimate.")
    }
    predictors[[name]] <- c(predictor, list(
      offsets = offsets, offset = sum_offsets(data$frame, offsets),
      written = c(list(fixed = list(parts$code %||% data$first_code)), parts$written)
    ))
  }
  check_labels(all_terms(predictors))
  predictors
}

# Terms with one label are shown as one, which is right only within a predictor.
check_labels <- function(terms) {
  terms <- Filter(has_effects, terms)
  owners <- vapply(terms, `[[`, 0, "predictor")
  labels <- term_labels(terms)
  clash <- labels[owners != owners[match(labels, labels)]]
  if (length(clash) > 0) {
    abort("Terms of two formulas would both be called `", clash[1], "`. Rename a variable.")
  }
}

# The fixed term comes first, and then the other types in the order of their names.
read_terms <- function(specs, data, options) {
  types <- union("fixed", intersect(names(term_types), names(specs)))
  do.call(c, lapply(types, function(type) {
    data$options <- options[[type]]
    lapply(term_types[[type]]$read(specs[[type]], data), c, type = type)
  }))
}

# From its `terms` as they were read. The `earlier` predictors' terms come before them.
new_predictor <- function(terms, earlier, name, intercept) {
  names <- lapply(terms, function(term) term_type(term)$names(term)$coefficients)
  takes_prior <- rep(vapply(terms, function(term) term_type(term)$takes_prior, NA), lengths(names))
  prefix <- if (length(earlier) > 0) paste0(name, "_") else ""
  places <- seq_along(terms) + length(all_terms(earlier))
  list(
    terms = Map(function(term, place) {
      c(term[names(term) != "design"], list(
        place = place, predictor = length(earlier) + 1L, prefix = prefix,
        label = paste0(prefix, term$name)
      ))
    }, terms, places),
    design = bind_designs(terms), names = as.character(unlist(names)), intercept = intercept,
    slopes = takes_prior & seq_along(takes_prior) > intercept
  )
}

# cbind() would copy a design that stands alone, and that may take gigabytes.
bind_designs <- function(parts) {
  designs <- lapply(parts, `[[`, "design")
  others <- Filter(function(design) isTRUE(ncol(design) > 0), designs[-1])
  if (length(others) == 0) designs[[1]] else do.call(cbind, c(designs[1], others))
}

sum_offsets <- function(frame, offsets) {
  columns <- unclass(frame)[intersect(offsets, names(frame))]
  if (length(columns) == 0) {
    return(NULL)
  }
  # As in glm(), a logical term counts as 0 or 1, but the argument alone must be numeric.
  start <- if (!identical(names(columns), "(offset)")) 0
  offset <- with_context("`offset` must be numeric: ", Reduce(`+`, c(start, columns)))
  if (!is.numeric(offset)) abort("`offset` must be numeric, not ", describe_value(offset), ".")
  if (length(offset) != nrow(frame)) abort("`offset` must have one value for each row.")
  as.double(offset)
}

all_terms <- function(predictors) {
  as.list(do.call(c, lapply(unname(predictors), `[[`, "terms")))
}

# Those of a model's terms for which `has(term)` holds.
terms_with <- function(model, has) Filter(has, all_terms(model$predictors))

# The model's formula, with any dot written out.
model_formula <- function(model) {
  formula <- stats::formula(model$reader$terms)
  written <- model$predictors[[1]]$written
  codes <- do.call(c, unname(written))
  # A lone intercept is written beside group terms, as lme4 writes it.
  if (identical(codes[[1]], 1) && length(codes) > 1 + length(group_bars(model$predictors[[1]]))) {
    codes <- codes[-1]
  }
  formula[[3]] <- sum_of(codes)
  # update() evaluates the formula, and needs the constants of all its terms.
  readers <- do.call(c, lapply(all_terms(model$predictors), `[[`, "readers"))
  constants <- do.call(c, lapply(unname(readers), reader_constants))
  if (length(constants) > 0) {
    home <- parent.env(environment(formula))
    environment(formula) <- list2env(c(constants, reader_constants(model$reader)), parent = home)
  }
  formula
}
