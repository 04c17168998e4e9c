# From a user's `family`, or a saved model, to its record (see R/family-record.R). This file is
# loaded after all those of the families, and collects their records.

collect_families <- function(home) {
  records <- lapply(mget(ls(home, pattern = "^define_family_"), home), function(define) define())
  keys <- vapply(records, family_key, "")
  if (anyDuplicated(keys)) stop("Two records are for the family ", keys[anyDuplicated(keys)], ".")
  stats::setNames(records, keys)
}

families <- collect_families(environment(collect_families))

family_record <- function(model) {
  families[[family_key(model)[1]]] %||% abort(
    "This version of pdmpsplit knows no such `family` and `link`. Was the target edited by hand?"
  )
}

# The call that makes the family of a model or a record, in the namespace of stats.
family_code <- function(model) family_record(model)$code(model$link, model[["settings"]])

constructor_name <- function(record) utils::tail(all.names(record$constructor), 1)

list_families <- function(records) {
  codes <- vapply(records, function(record) deparse1(record$code(record$link, NULL)), "")
  toString(sort_text(unique(gsub("pdmpsplit::|link = ", "", codes))))
}

check_family <- function(family) {
  if (is.data.frame(family)) {
    abort("`family` is a data frame. It is the second argument, so give the data as `data = `.")
  }
  if (is.character(family)) family <- family_constructor(family)
  if (is.function(family)) family <- with_context("`family` is not a family: ", family())
  if (!inherits(family, "family")) reject_argument("family", "a family such as binomial()", family)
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
