# From what users give as a Stan model to a compiled program, and from that to an instance.
#
# An instance is rstan's C++ object for a model with its data. It cannot be saved, so a target holds
# an `origin` by which to find or make one.

instances <- new.env(parent = emptyenv())

stan_code <- function(program) paste(attr(program, "model_code"), collapse = "\n")

check_keeps_constants <- function(program) {
  code <- gsub('(?s)"[^"]*"|/[*].*?[*]/|//[^\n]*', "", stan_code(program), perl = TRUE)
  if (grepl("~|_lup[dm]f", code)) {
    abort(
      "The Stan model cannot be `normalised`, since `~` and `_lupdf` drop constants. Write ",
      "`target += normal_lpdf(...)` and so on."
    )
  }
}

instance_in <- function(stanfit) attr(stanfit, ".MISC")$stan_fit_instance

# The instance of a stanfit cannot be made again, so it is kept for as long as the process runs.
borrow_instance <- function(stanfit) {
  instance <- instance_in(stanfit)
  if (inherits(try(instance$num_pars_unconstrained(), silent = TRUE), "try-error")) {
    abort(
      "The stanfit has no live model: rstan loses it when a fit is saved and read again, or when ",
      "the data were wrong. Give `data` too."
    )
  }
  key <- basename(tempfile(paste0("stanfit", basename(tempdir()))))
  instances$borrowed[[key]] <- instance
  list(key = key)
}

# The program is kept as bytes, so that reading a saved fit does not load rstan.
own_instance <- function(program, data, seed) {
  before_generated <- sub("generated\\s+quantities\\s*[{].*", "", stan_code(program))
  origin <- list(
    code = stan_code(program), data = data,
    seed = if (grepl("_rng\\s*[(]", before_generated)) seed
  )
  remember_instance(origin, new_instance(program, origin))
  c(origin, list(program = serialize(program, NULL)))
}

instance_key <- function(origin) list(origin$code, origin$data, origin$seed, Sys.getpid())

# Instances hold a copy of the data, so only the latest few are kept.
remember_instance <- function(origin, instance) {
  latest <- list(key = instance_key(origin), instance = instance)
  instances$recent <- utils::head(c(list(latest), instances$recent), 4)
  instance
}

stan_instance <- function(origin) {
  if (!is.null(origin$key)) {
    return(instances$borrowed[[origin$key]] %||% abort(
      "The Stan model did not survive being saved or sent to another R process, because it came ",
      "from a stanfit without its data. Make the target with target_stan(model, data), which does."
    ))
  }
  known <- Find(function(known) identical(known$key, instance_key(origin)), instances$recent)
  known$instance %||% remember_instance(origin, new_instance(unserialize(origin$program), origin))
}

new_instance <- function(program, origin) {
  need_package("rstan", "A Stan model")
  # One seed serves transformed data and generated quantities. Unless the first needs it fixed, it
  # varies, so that worker processes do not all generate the same noise.
  seed <- origin$seed %||% floor((1e6 * seconds_now() + 7919 * Sys.getpid()) %% 2e9)
  run <- with_context(
    "rstan cannot load the compiled model. Compile it in this R process, and make a new target. ",
    with_output(rstan::sampling(program, data = origin$data, chains = 0, seed = seed))
  )
  reasons <- grep("sampling not done", run$output, value = TRUE, invert = TRUE)
  instance_in(run$value) %||% abort("Stan refuses `data`. ", paste(reasons, collapse = "\n"))
}

# The `value` of the code, and as `output` what it printed, which is how rstan reports errors.
with_output <- function(code) {
  messages <- character()
  hold_message <- function(message) {
    messages <<- c(messages, trimws(conditionMessage(message)))
    invokeRestart("muffleMessage")
  }
  connection <- textConnection(NULL, "w")
  errors_went_to <- getConnection(sink.number(type = "message"))
  settings <- options(try.outFile = connection)
  sink(connection)
  sink(connection, type = "message")
  on.exit({
    sink(errors_went_to, type = "message")
    sink()
    options(settings)
    close(connection)
  })
  value <- withCallingHandlers(code, message = hold_message)
  list(value = value, output = c(textConnectionValue(connection), messages))
}

# Programs -----------------------------------------------------------------------------------------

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

# Code is told from a path by its braces, of which every Stan program has some.
compile_stan <- function(text) {
  is_code <- any(grepl("{", text, fixed = TRUE))
  if (length(text) == 1 && utils::file_test("-f", text)) {
    return(compile_with_rstan(text))
  }
  if (!is_code) abort("The Stan file does not exist: ", text[1])
  code <- paste(text, collapse = "\n")
  known <- Find(function(known) identical(known$code, code), instances$programs)
  if (is.null(known)) {
    known <- list(code = code, program = compile_with_rstan(model_code = code))
    instances$programs <- c(instances$programs, list(known))
  }
  known$program
}

compile_with_rstan <- function(...) {
  need_package("rstan", "A Stan model")
  with_context("The Stan model could not be compiled: ", rstan::stan_model(...))
}

# An empty fit has no program, and one of another back end has none that rstan can load.
brms_input <- function(fit, data) {
  need_package("brms", "A brmsfit")
  program <- if (identical(fit$backend %||% "rstan", "rstan")) attr(fit$fit, "stanmodel")
  context <- "brms cannot give the model's Stan code and data: "
  code <- function() with_context(context, brms::stancode(fit, backend = "rstan"))
  list(
    model = program %||% compile_stan(code()),
    data = data %||% stan_data(with_context(context, brms::standata(fit)))
  )
}

stan_data <- function(data) plain_columns(unclass(check_named_list(data, "data")))
