# The call graph of the R files. A call of a generic is an edge to the generic's file and not to
# those of its methods, which is how a low layer reaches a model.

# A file's prefix is its layer, and lower layers come first. The models stand side by side between
# the core and the layers that join them. Each is a stack of its own, and may not use another.
r_core <- c("base", "api", "sampler", "adapt", "run", "fit")
r_models <- list(
  user = "user", foreign = "foreign", image = "image", particles = "particles",
  standard = "standard", bugs = "bugs",
  regression = c("family", "prior", "formula", "term", "regression", "plan", "predict")
)
r_layers <- c(r_core, unlist(r_models, use.names = FALSE), "bias", "migrate", "pdmp", "with")

# The layers of a regression that the methods for other packages may use.
open_to_with <- "predict"

# What only one layer may ask about: the `fields` and `calls` whose values others must not compare
# with anything, and the fields that they must not `read` at all.
r_secrets <- list(
  family = list(fields = c("family", "link", "kernel"), calls = "family_key"),
  term = list(fields = "type"),
  plan = list(fields = "kind", calls = "plan_kind", read = "plan", classes = "^pdmp_target_")
)

r_prefix <- function(files) sub("[-.].*", "", files)

r_layer <- function(files) match(r_prefix(files), r_layers)

# The name in `r_models`, or NA.
r_model <- function(files) {
  rep(names(r_models), lengths(r_models))[match(r_prefix(files), unlist(r_models))]
}

is_definition <- function(code) is.call(code) && identical(code[[1]], quote(`<-`))

# The free variables of some top-level code.
used_names <- function(code) {
  if (is_definition(code)) code <- code[[3]]
  codetools::findGlobals(as.function(list(code)))
}

# The file of each top-level definition, by its name.
r_homes <- function(code) {
  defined <- lapply(code, function(file) {
    vapply(Filter(is_definition, file), function(line) as.character(line[[2]]), "")
  })
  stats::setNames(rep(names(code), lengths(defined)), unlist(defined))
}

r_edges <- function(code) {
  home <- r_homes(code)
  edges <- do.call(rbind, lapply(names(code), function(file) {
    used <- intersect(unlist(lapply(code[[file]], used_names)), names(home))
    data.frame(from = rep(file, length(used)), to = unname(home[used]), name = as.character(used))
  }))
  edges[edges$from != edges$to, ]
}

# Whether code reads a field `kind`, or names the class of a model's target or fit.
asks_for_kind <- function(code) {
  if (is.character(code)) {
    return(any(grepl("^pdmp_(target_.+|regression|glm|deblur)$", code)))
  }
  if (!is.call(code) && !is.pairlist(code)) {
    return(FALSE)
  }
  extracts <- is.call(code) && deparse(code[[1]])[1] %in% c("$", "[[", "[") && length(code) > 2
  extracts && identical(as.character(code[3]), "kind") || any(vapply(code, asks_for_kind, NA))
}

call_name <- function(code) if (is.call(code)) deparse(code[[1]])[1] else ""

field_name <- function(code) {
  if (call_name(code) %in% c("$", "[[") && !is.call(code[[3]])) as.character(code[[3]]) else ""
}

comparisons <- c(
  "==", "!=", "%in%", "identical", "switch", "match", "grepl", "startsWith", "endsWith", "inherits"
)

# Whether code asks which family, type of term or plan it has, by one of the `r_secrets`. The type
# in a call of Surv() and that of a response are no term's.
asks_for_secret <- function(code, secret) {
  if (!is.call(code) && !is.pairlist(code)) {
    return(is.character(code) && any(grepl(c(secret$classes, "^$.")[1], code)))
  }
  tells <- function(part) {
    field_name(part) %in% secret$fields && !deparse(part[[2]])[1] %in% c("code", "form") ||
      call_name(part) %in% secret$calls || call_name(part) == "[" && tells(part[[2]])
  }
  field_name(code) %in% secret$read ||
    call_name(code) %in% comparisons && any(vapply(as.list(code)[-1], tells, NA)) ||
    any(vapply(code, asks_for_secret, NA, secret))
}

secret_problems <- function(code) {
  in_reach <- r_model(names(code)) %in% "regression" | r_prefix(names(code)) %in% c("pdmp", "with")
  unlist(Map(function(secret, owner) {
    others <- code[in_reach & r_prefix(names(code)) != owner]
    asks <- vapply(others, function(file) any(vapply(file, asks_for_secret, NA, secret)), NA)
    problem <- "%s tests which %s it has. Only %s-* may: ask for a property."
    sprintf(problem, names(others)[asks], owner, owner)
  }, r_secrets, names(r_secrets)), use.names = FALSE)
}

r_layer_problems <- function(directory) {
  files <- list.files(directory, "[.][Rr]$")
  code <- lapply(stats::setNames(file.path(directory, files), files), function(file) {
    as.list(parse(file, keep.source = FALSE))
  })
  edges <- r_edges(code)
  defined <- names(r_homes(code))
  across <- (r_model(edges$from) != r_model(edges$to)) %in% TRUE
  upwards <- r_layer(edges$from) < r_layer(edges$to) & !across
  closed <- r_prefix(edges$to) %in% setdiff(r_models$regression, open_to_with)
  asks <- vapply(code, function(file) any(vapply(file, asks_for_kind, NA)), NA)
  c(
    sprintf("%s has no layer as its prefix.", files[is.na(r_layer(files))]),
    sprintf("%s is defined twice, and R keeps only the last.", defined[duplicated(defined)]),
    edge_problems(edges[which(upwards), ], "a higher layer."),
    edge_problems(edges[across, ], "another model. What they share belongs in a lower layer."),
    edge_problems(
      edges[closed & r_prefix(edges$from) == "with", ], "a layer that is closed to with-*."
    ),
    circle_problems(edges), secret_problems(code),
    sprintf(
      "%s tests a target's kind. Ask for a trait of api-target.R instead.",
      files[asks & is.na(r_model(files)) & r_prefix(files) != "migrate"]
    )
  )
}
