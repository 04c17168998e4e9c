# From a user's `family`, or a saved model, to its record (see R/family-record.R). This file is
# loaded after all those of the families, and collects their records.

collect_families <- function(home) {
  records <- lapply(mget(ls(home, pattern = "^define_family_"), home), function(define) define())
  keys <- vapply(records, family_key, "")
  if (anyDuplicated(keys)) stop("Two records are for the family ", keys[anyDuplicated(keys)], ".")
  stats::setNames(records, keys)
}

families <- collect_families(environment(collect_families))

# The record as it holds for one model, whose categories and `formulas` may add to its parameters.
# It also has the names of all `positives`, and whether each is `predicted`, or else NULL.
family_record <- function(model) {
  record <- families[[family_key(model)[1]]] %||% abort(
    "This version of pdmpsplit knows no such `family` and `link`. Was the target edited by hand?"
  )
  if (!is.null(record$for_categories) && !is.null(model[["categories"]])) {
    record$parameters <- record$for_categories(model$categories)
  }
  record$positives <- as.character(names(record$auxiliary))
  predicted <- record$positives %in% names(model[["formulas"]])
  if (any(predicted)) with_predicted(record, predicted) else record
}

with_predicted <- function(record, predicted) {
  mu <- record$parameters[[1]]
  as_linear <- function(own, name) {
    linear_parameter("log",
      null_intercept = function(data) null_logarithm(own, mu, data) - mean(data$offset),
      null_information = function(data, ...) sum(data$weights),
      prior_center = function(data) log(own$typical(data)) - mean(data$offset),
      prior_sds = own$prior_sds, informs = own$informs, title = paste("Log of", name),
      aliases = own$aliases
    )
  }
  moved <- Map(as_linear, record$auxiliary[predicted], record$positives[predicted])
  changed <- list(
    parameters = c(record$parameters, moved), auxiliary = record$auxiliary[!predicted],
    predicted = predicted, least_squares = FALSE, log_concave = FALSE, orthogonal = FALSE
  )
  replace(record, names(changed), changed)
}

# Of a positive parameter, in a model whose mean has no effect but its intercept.
null_logarithm <- function(parameter, mu, data) {
  data$offset <- data$first_offset
  log(parameter$start(data, mu$null_intercept(data)))
}

# All parameters that can have a formula, by name.
named_parameters <- function(record) c(record$parameters, record$auxiliary)

# Our name for what a user called `name`. `subject` begins the error.
parameter_name <- function(name, record, subject) {
  known <- named_parameters(record)
  if (name %in% names(known)) {
    return(name)
  }
  # brms writes "mu" before the name of a category.
  is_meant <- function(own) {
    name %in% c(known[[own]]$aliases, if (own != "mu") paste0("mu", gsub("[^[:alnum:]]", "", own)))
  }
  Find(is_meant, names(known)) %||% abort(
    subject, " `", name, "`, which is no parameter of this ", record$title, " regression. It has ",
    quote_names(names(known)), "."
  )
}

# The call that makes the family of a model or a record, in the namespace of stats.
family_code <- function(model) family_record(model)$code(model$link, model[["settings"]])

constructor_name <- function(record) utils::tail(all.names(record$constructor), 1)

list_families <- function(records) {
  codes <- vapply(records, function(record) deparse1(record$code(record$link, NULL)), "")
  toString(sort_text(unique(gsub("pdmpsplit::|link = ", "", codes))))
}

# From any of the forms in which users give it.
as_family_object <- function(family) {
  if (is.data.frame(family)) {
    abort("`family` is a data frame. It is the second argument, so give the data as `data = `.")
  }
  if (is.character(family)) family <- family_constructor(family)
  if (is.function(family)) family <- with_context("`family` is not a family: ", family())
  if (!inherits(family, "family")) reject_argument("family", "a family such as binomial()", family)
  family
}

check_family <- function(family) {
  family <- as_family_object(family)
  own <- as_own_family(family)
  if (!isTRUE(family_key(own) %in% names(families))) {
    abort(
      "`family` ", family$family[1], " with the ", family$link[1], " link is not supported. ",
      "Use one of ", list_families(families), "."
    )
  }
  own
}

family_constructor <- function(name) {
  plain <- Filter(function(record) length(record$parameters) == 1, families)
  plain <- plain[!duplicated(lapply(plain, `[[`, "constructor"))]
  known <- unname(c(vapply(plain, `[[`, "", "family"), vapply(plain, constructor_name, "")))
  name <- check_choice(name, "family", unique(known))
  eval(rep(plain, 2)[[match(name, known)]]$constructor, asNamespace("stats"))
}
