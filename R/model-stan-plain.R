# The log density of a Stan model in plain doubles, by inst/stan/density.cpp. rstan's own builds the
# tape for a gradient, which is how Stan tells the constants that it may drop.

# Below this many numbers in the data and parameters, a run saves less than it takes to compile.
least_plain_size <- 500

# Plain doubles keep every constant. For counts those are log factorials, which cost more than the
# tape. And they would silence print().
suits_plain_density <- function(code, size) {
  counts <- "\\w*(binomial|poisson|multinomial|hypergeometric)\\w*"
  code <- gsub("(?s)//[^\n]*|/[*].*?[*]/", "", code, perl = TRUE)
  size >= least_plain_size &&
    !grepl(paste0("~\\s*", counts, "|", counts, "_lupmf|\\bprint\\s*[(]"), code, perl = TRUE)
}

# What a target keeps of its program: the linker's name for the model's `table` of virtual
# functions, and the version of Stan, on which their order depends.
plain_density_plan <- function(program) {
  cpp <- attr(program, "model_cpp")
  version <- regmatches(cpp$model_cppcode, regexec("stanc3 v([0-9]+[.][0-9]+)", cpp$model_cppcode))
  names <- paste0(cpp$model_cppname, c("_namespace", ""))
  list(
    table = paste0("_ZTVN", paste0(nchar(names), names, collapse = ""), "E"),
    version = unlist(version)[2]
  )
}

# What read_plain_density() in src/models/user/stan.c takes, or NULL if anything is amiss.
plain_density <- function(instance, plan) {
  installed <- on_error(as.character(utils::packageVersion("StanHeaders")[, 1:2]))
  if (is.null(plan) || !identical(plan$version, installed)) {
    return(NULL)
  }
  object <- get0(".pointer", environment(instance$log_prob))
  # A model that was loaded twice has two tables.
  tables <- Filter(Negate(is.null), lapply(getLoadedDLLs(), address_in, plan$table))
  library <- if (typeof(object) == "externalptr" && length(tables) > 0) plain_density_library()
  for (table in if (!is.null(library)) tables) {
    shift <- on_error(constant_gap(
      function(x) stan_log_prob(instance, x),
      function(x) .Call(address_in(library, "pdmp_stan_density_at"), object, table, x),
      instance$num_pars_unconstrained()
    ))
    if (!is.null(shift)) {
      entry <- address_in(library, "pdmp_stan_density")
      return(list(entry = entry, object = object, table = table, shift = shift))
    }
  }
}

# A process tries only once.
plain_density_library <- function() {
  if (isTRUE(instances$cannot_compile)) {
    return(NULL)
  }
  headers <- system.file("include", package = "StanHeaders")
  source <- read_source(system.file("stan", "density.cpp", package = "pdmpsplit"))
  library <- on_error(library_of(c(source, list(include = c(headers, file.path(headers, "src"))))))
  instances$cannot_compile <- is.null(library)
  library
}

# `first` less `second`, or NULL unless that is the same at several points. What Stan drops is not
# constant where the parameters choose between statements.
constant_gap <- function(first, second, dim) {
  values <- vapply(1:6, function(k) {
    point <- sin(k * seq_len(dim) + k^2) * k / 4
    c(first(point), second(point))
  }, numeric(2))
  finite <- is.finite(values[1, ])
  if (sum(finite) < 2 || any(finite != is.finite(values[2, ]))) {
    return(NULL)
  }
  gaps <- values[1, finite] - values[2, finite]
  rounding <- 1e-11 * (1 + colSums(abs(values[, finite])))
  best <- which.min(rounding)
  if (all(abs(gaps - gaps[best]) <= rounding)) gaps[best]
}
