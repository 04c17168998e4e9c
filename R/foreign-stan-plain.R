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

# The `parts` that read_plain_density() in src/models/user/stan.c takes. If there are none, it says
# why, and returns that `failure`.
plain_density_route <- function(instance, plan) {
  if (is.null(plan)) {
    return(list())
  }
  on_error(list(parts = plain_density(instance, plan)), function(error) {
    inform(describe_plain_failure(conditionMessage(error)))
    list(failure = conditionMessage(error))
  })
}

describe_plain_failure <- function(reason) {
  paste(
    "The Stan model's log density cannot be had in plain doubles, so it comes from rstan, which is",
    "as exact but slower.", reason
  )
}

plain_density <- function(instance, plan) {
  check_stan_version(plan$version)
  object <- get0(".pointer", environment(instance$log_prob))
  # A model that was loaded twice has two tables.
  tables <- Filter(Negate(is.null), lapply(getLoadedDLLs(), address_in, plan$table))
  if (typeof(object) != "externalptr" || length(tables) == 0) {
    abort("The model's C++ class was not found in its library.")
  }
  library <- plain_density_library()
  for (table in tables) {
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
  abort("At the test points, the two were not finite or did not differ by a constant.")
}

check_stan_version <- function(version) {
  installed <- as.character(utils::packageVersion("StanHeaders")[, 1:2])
  if (!identical(version, installed)) {
    abort(
      "The model was compiled by Stan ", if (isTRUE(!is.na(version))) version else "of unknown age",
      ", but StanHeaders is version ", installed, ". Compile it again."
    )
  }
}

# A process tries only once.
plain_density_library <- function() {
  if (is.null(instances$compile_error)) {
    library <- on_error(library_of(plain_density_source()), identity)
    if (!inherits(library, "error")) {
      return(library)
    }
    instances$compile_error <- conditionMessage(library)
  }
  abort("The package's own file density.cpp failed. ", instances$compile_error)
}

plain_density_source <- function() {
  own <- system.file("stan", package = "pdmpsplit")
  headers <- system.file("include", package = "StanHeaders")
  source <- read_source(file.path(own, "density.cpp"))
  c(source, list(include = c(own, headers, file.path(headers, "src"))))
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
