# From what users give as a Stan model to a compiled program and its data.

# A `model` that is a stanmodel or a stanfit, and its `data`.
stan_input <- function(model, data) {
  if (inherits(model, "brmsfit")) {
    return(brms_input(model, data))
  }
  if (is.character(model) && length(model) > 0 && !anyNA(model)) model <- compile_stan(model)
  if (!inherits(model, c("stanmodel", "stanfit"))) {
    expected <- "a stanmodel or stanfit of rstan, a brmsfit, Stan code or the path of a Stan file"
    reject_argument("model", expected, model)
  }
  list(model = model, data = data)
}

# Every Stan program has a brace.
compile_stan <- function(text) {
  is_code <- any(grepl("{", text, fixed = TRUE))
  if (length(text) == 1 && utils::file_test("-f", text)) {
    return(compile_with_rstan(text))
  }
  if (!is_code) abort("The Stan file does not exist: ", text[1])
  code <- paste(text, collapse = "\n")
  for (known in instances$programs) {
    if (identical(known$code, code)) {
      return(known$program)
    }
  }
  program <- compile_with_rstan(model_code = code)
  instances$programs <- c(instances$programs, list(list(code = code, program = program)))
  program
}

compile_with_rstan <- function(...) {
  need_rstan()
  with_context("The Stan model could not be compiled: ", rstan::stan_model(...))
}

# An empty fit has no program, and one of another back end has none that rstan can load.
brms_input <- function(fit, data) {
  if (!requireNamespace("brms", quietly = TRUE)) abort("A brmsfit needs the package brms.")
  program <- if (identical(fit$backend %||% "rstan", "rstan")) attr(fit$fit, "stanmodel")
  context <- "brms cannot give the model's Stan code and data: "
  code <- function() with_context(context, brms::stancode(fit, backend = "rstan"))
  list(
    model = program %||% compile_stan(code()),
    data = data %||% stan_data(with_context(context, brms::standata(fit)))
  )
}

stan_data <- function(data) plain_columns(unclass(check_named_list(data, "data")))
