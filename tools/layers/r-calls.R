# The call graph of the R files. A call of a generic is an edge to the generic's file and not to
# those of its methods, which is how a low layer reaches a model.

r_layers <- c(
  "base", "api", "sampler", "adapt", "run", "fit", "family", "model", "bias", "pdmp", "with"
)

r_layer <- function(file) match(sub("[-.].*", "", file), r_layers)

is_definition <- function(code) is.call(code) && identical(code[[1]], quote(`<-`))

# The free variables of some top-level code.
used_names <- function(code) {
  if (is_definition(code)) code <- code[[3]]
  codetools::findGlobals(as.function(list(code)))
}

r_edges <- function(code) {
  defined <- lapply(code, function(file) {
    vapply(Filter(is_definition, file), function(line) as.character(line[[2]]), "")
  })
  home <- stats::setNames(rep(names(code), lengths(defined)), unlist(defined))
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

r_layer_problems <- function(directory) {
  files <- list.files(directory, "[.][Rr]$")
  strays <- files[is.na(r_layer(files))]
  code <- lapply(stats::setNames(file.path(directory, files), files), function(file) {
    as.list(parse(file, keep.source = FALSE))
  })
  edges <- r_edges(code)
  asks <- vapply(code, function(file) any(vapply(file, asks_for_kind, NA)), NA)
  c(
    sprintf("%s has no layer as its prefix.", strays),
    edge_problems(edges[which(r_layer(edges$from) < r_layer(edges$to)), ], "a higher layer."),
    circle_problems(edges, most = 5),
    sprintf(
      "%s tests a target's kind. Ask for a trait of api-target.R instead.",
      files[asks & !startsWith(files, "model-")]
    )
  )
}
