#' A target written in C or C++
#'
#' The sampler calls the model's functions with no R in between, and on threads if the model allows
#' it. The code is one source file, which is compiled here, or a part of your own package.
#'
#' @section Writing a model:
#' Include `pdmpsplit.h`, write two functions, and describe them in the body of `PDMP_MODEL(name)`,
#' as in the example. That body runs at the start of every call that uses the target. It sets these
#' fields of `model`:
#'
#' | Field | Meaning |
#' |---|---|
#' | `dim` | The number of variables. |
#' | `log_density` | Returns the log density up to a constant, or `-INFINITY` outside its support. |
#' | `gradient` | Optional. Writes or adds the gradient to `out`, which starts at 0. |
#' | `data` | Optional. A pointer that both functions receive. |
#' | `work_length` | Optional. The number of doubles in `work`, of which each chain has its own. |
#' | `thread_safe` | 1 if the functions call nothing in R and write only to `work` and `out`. |
#'
#' It may call `pdmp_data(model, "y", length)` for the `values`, `length`, `rows` and `columns` of
#' `data$y`, with `PDMP_ANY_LENGTH` if any length will do; `pdmp_allocate(model, bytes)` for memory
#' that needs no freeing; and `pdmp_stop(model, "reason")` to refuse the data.
#'
#' Neither function may throw a C++ exception, or count on what an earlier call left in `work`. As
#' with [target_function()], the gradient is checked before sampling, and central differences are
#' used if there is none. A function that can end without returning its value does not compile.
#' `vignette("your-own-model")` runs the package's `examples/schools.c`, which is a pattern to copy.
#'
#' @section In a package:
#' Add `LinkingTo: pdmpsplit` to `DESCRIPTION`. If the package turns off the search for symbols with
#' `R_useDynamicSymbols()`, as Rcpp does, register the model as it loads:
#' `R_RegisterCCallable("yourpackage", "pdmp_model_name", (DL_FUNC) pdmp_model_name)`.
#'
#' @section Saving:
#' The target holds the text of the source, or the name of the package, and never an address. A new
#' R process compiles that text once, or loads that package, when it first uses the target. So it
#' needs a compiler or the package, and the source cannot include other files of yours. Printing or
#' summarising a saved fit needs neither. Using a saved target runs its code, so it must come from
#' someone you trust.
#'
#' @param file The path of a C file, or of a C++ file that ends in `.cpp` or `.cc`.
#' @param data A named list of numeric vectors and arrays. Integers, logicals and the codes of
#'   factors, which start at 1, arrive as doubles.
#' @param names The names of the variables.
#' @param model The name in `PDMP_MODEL(name)`. It may be left out if the source has only one.
#' @param code The text of a C source, in place of `file`.
#' @param package The name of an installed package that holds the model, in place of `file`.
#' @inheritParams target_function
#' @return A target, for [pdmp_sample()].
#' @examples
#' code <- "
#' #include <math.h>
#' #include <pdmpsplit.h>
#'
#' static double log_density(const double *x, const void *data, double *work) {
#'   const double *shape = data;
#'   return *shape * x[0] - exp(x[0]);
#' }
#'
#' static void gradient(const double *x, const void *data, double *work, double *out) {
#'   const double *shape = data;
#'   out[0] = *shape - exp(x[0]);
#' }
#'
#' PDMP_MODEL(log_gamma) {
#'   model->dim = 1;
#'   model->log_density = log_density;
#'   model->gradient = gradient;
#'   model->data = pdmp_data(model, \"shape\", 1).values;
#'   model->thread_safe = 1;
#' }"
#' \donttest{
#' target <- target_compiled(code = code, data = list(shape = 3))
#' pdmp_sample(target, keep = exp, seed = 1)
#' }
#' @export
target_compiled <- function(file = NULL, data = list(), names = NULL, model = NULL, code = NULL,
                            package = NULL, normalised = FALSE) {
  if (is.null(file) + is.null(code) + is.null(package) != 2) {
    abort("Give exactly one of `file`, `code` and `package`.")
  }
  origin <- list(data = check_model_data(data))
  if (is.null(package)) {
    origin$source <- read_source(file, code)
  } else {
    origin$package <- check_string(package, "package")
  }
  model <- check_string(model %||% only_model_in(origin$source), "model")
  origin$symbol <- paste0("pdmp_model_", model)
  facts <- as.list(.Call(C_describe_compiled, c(list(entry = find_entry(origin)), origin)))
  names(facts) <- c("dim", "has_gradient", "thread_safe")
  target <- new_target(
    "compiled",
    title = paste0(
      "compiled model ", package, if (!is.null(package)) "::", model,
      if (!facts$has_gradient) ", without a gradient", if (!facts$thread_safe) ", on one thread"
    ),
    names = check_variable_names(names, facts$dim, "the model's `dim`"),
    has_gradient = facts$has_gradient == 1, normalised = check_flag(normalised, "normalised")
  )
  target[base::names(origin)] <- origin
  target
}

check_model_data <- function(data) {
  data <- check_named_list(data, "data")
  for (name in names(data)) {
    value <- plain_numbers(data[[name]])
    label <- paste0("data$", name)
    if (!is.numeric(value) && !is.logical(value) && !is.factor(value)) {
      reject_argument(label, "numeric", value)
    }
    if (anyNA(value)) abort("`", label, "` has missing values.")
    data[[name]] <- structure(as.double(value), dim = dim(value))
  }
  data
}

only_model_in <- function(source) {
  if (is.null(source)) abort("`model` is missing: give the name in the package's PDMP_MODEL(name).")
  text <- paste(source$lines, collapse = "\n")
  text <- gsub("(?s)/\\*.*?\\*/|//[^\n]*", "", text, perl = TRUE, useBytes = TRUE)
  uses <- regmatches(text, gregexpr("\\bPDMP_MODEL\\s*\\(\\s*\\w+", text, useBytes = TRUE))[[1]]
  models <- unique(sub(".*[(]\\s*", "", uses))
  if (length(models) == 0) abort("The source has no PDMP_MODEL(name). See ?target_compiled.")
  if (length(models) > 1) abort("Give `model`: the source has ", quote_names(models), ".")
  models
}

#' @export
live_parts.pdmp_target_compiled <- function(target) list(entry = find_entry(target)) # nolint

#' @export
target_traits.pdmp_target_compiled <- function(target) { # nolint
  with_traits(NextMethod(),
    has_gradient = target$has_gradient, handwritten_gradient = target$has_gradient,
    black_box = TRUE, most_dense = most_dense_black_box
  )
}
