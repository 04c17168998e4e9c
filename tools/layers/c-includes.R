# The graph of includes of the C files. A layer is a folder, and lower ones come first. An entry
# that ends in no slash holds the files of that folder alone.

c_layers <- c(
  "threads/", "simd/", "random/", "distributions/", "dense/", "sparse/", "checksum/", "transforms/",
  "precision", "core", "core/target/", "core/coordinates/", "core/metric/", "core/moves/",
  "core/subsampling/", "core/selection/", "core/baselines/", "core/chain/", "summaries/", "theory/",
  "r/", "precision/types/", "models/", "glue/", "."
)

c_layer <- function(files) {
  vapply(files, USE.NAMES = FALSE, function(file) {
    which(dirname(file) == c_layers | endsWith(c_layers, "/") & startsWith(file, c_layers))[1]
  }, 0L)
}

# The folder under models/, or NA.
c_model <- function(files) {
  ifelse(grepl("^models/.+/", files), sub("^models/([^/]+)/.*", "\\1", files), NA)
}

c_edges <- function(code) {
  do.call(rbind, lapply(names(code), function(file) {
    found <- regmatches(code[[file]], regexec("^\\s*#\\s*include\\s*[\"<]([^\">]+)", code[[file]]))
    to <- vapply(Filter(length, found), `[`, "", 2)
    # The compiler looks beside the including file first.
    beside <- as_relative(file.path(dirname(file), to))
    to[beside %in% names(code)] <- beside[beside %in% names(code)]
    data.frame(from = rep(file, length(to)), to = to, name = rep("the declarations", length(to)))
  }))
}

as_relative <- function(paths) {
  shorter <- sub("^[.]/|(?<![^/])(?![.][.]/)[^/]+/[.][.]/", "", paths, perl = TRUE)
  if (identical(shorter, paths)) paths else as_relative(shorter)
}

compares_kind <- function(lines) {
  any(grepl("cmp *[(].*\\bkind\\b|\\bkind *[!=]=|switch *[(].*\\bkind\\b", sub("//.*", "", lines)))
}

c_layer_problems <- function(directory) {
  files <- list.files(directory, "[.][ch]$", recursive = TRUE)
  code <- lapply(stats::setNames(file.path(directory, files), files), readLines)
  includes <- c_edges(code)
  edges <- includes[includes$to %in% files, ]
  uses_r <- includes[grepl("^R(internals|math|_ext/.*)?[.]h$", includes$to), ]
  into_model <- !is.na(c_model(edges$to)) & !edges$from %in% c("models/models.c", "init.c")
  asks <- vapply(code, compares_kind, NA) & !startsWith(files, "models/")
  c(
    sprintf("%s is in no layer.", files[is.na(c_layer(files))]),
    edge_problems(edges[which(c_layer(edges$from) < c_layer(edges$to)), ], "a higher layer."),
    edge_problems(
      edges[into_model & paste(c_model(edges$from)) != c_model(edges$to), ],
      "which only that model and the lists of openers and entry points may include."
    ),
    edge_problems(
      uses_r[which(c_layer(uses_r$from) < match("r/", c_layers)), ],
      "but code that runs on threads must not call R."
    ),
    circle_problems(edges),
    sprintf("%s tests a target's kind. Ask its TargetTable instead.", files[asks])
  )
}
