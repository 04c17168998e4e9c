# The call graph of the R files. A call of a generic is an edge to the generic's file and not to
# those of its methods, which is how a low layer reaches a model.

# A file's prefix is its layer, and lower layers come first. The models stand side by side between
# the core and the layers that join them. Each is a stack of its own, and may not use another.
r_core <- c("base", "api", "sampler", "adapt", "run", "fit")
r_models <- list(
  user = "user", foreign = "foreign", image = "image", particles = "particles",
  standard = "standard",
  regression = c("family", "term", "formula", "regression", "plan", "predict", "model")
)
r_layers <- c(r_core, unlist(r_models, use.names = FALSE), "bias", "migrate", "pdmp", "with")

# The layers of a regression that the methods for other packages may use.
open_to_with <- r_models$regression

# `model-` holds what has yet to be sorted into the layers above `family-`, which may all use it.
# Until it is empty, up to five files of regressions may call each other in a circle.
is_unsorted <- function(edges) {
  r_prefix(edges$to) == "model" & r_prefix(edges$from) %in% r_models$regression[-1]
}

may_be_in_circle <- function(files) {
  r_prefix(files) %in% c(r_models$regression, "migrate", "with") |
    files %in% c("pdmp-glm.R", "pdmp-rstanarm.R", "pdmp-update.R")
}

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

r_layer_problems <- function(directory, open = open_to_with) {
  files <- list.files(directory, "[.][Rr]$")
  code <- lapply(stats::setNames(file.path(directory, files), files), function(file) {
    as.list(parse(file, keep.source = FALSE))
  })
  edges <- r_edges(code)
  defined <- names(r_homes(code))
  across <- (r_model(edges$from) != r_model(edges$to)) %in% TRUE
  upwards <- r_layer(edges$from) < r_layer(edges$to) & !across & !is_unsorted(edges)
  closed <- r_prefix(edges$to) %in% setdiff(r_models$regression, open)
  exempt <- Filter(function(set) length(set) <= 5 && all(may_be_in_circle(set)), circles(edges))
  asks <- vapply(code, function(file) any(vapply(file, asks_for_kind, NA)), NA)
  c(
    sprintf("%s has no layer as its prefix.", files[is.na(r_layer(files))]),
    sprintf("%s is defined twice, and R keeps only the last.", defined[duplicated(defined)]),
    edge_problems(edges[which(upwards), ], "a higher layer."),
    edge_problems(edges[across, ], "another model. What they share belongs in a lower layer."),
    edge_problems(
      edges[closed & r_prefix(edges$from) == "with", ], "a layer that is closed to with-*."
    ),
    circle_problems(edges[!edges$from %in% unlist(exempt), ]),
    sprintf(
      "%s tests a target's kind. Ask for a trait of api-target.R instead.",
      files[asks & is.na(r_model(files)) & r_prefix(files) != "migrate"]
    )
  )
}
