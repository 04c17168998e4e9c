# An instance is rstan's C++ object for a model with its data. It cannot be saved, so a target holds
# an `origin` by which to find or make one.

instances <- new.env(parent = emptyenv())

need_rstan <- function() {
  if (!requireNamespace("rstan", quietly = TRUE)) abort("A Stan model needs the package rstan.")
}

stan_code <- function(program) paste(attr(program, "model_code"), collapse = "\n")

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
  for (known in instances$recent) {
    if (identical(known$key, instance_key(origin))) {
      return(known$instance)
    }
  }
  need_rstan()
  remember_instance(origin, new_instance(unserialize(origin$program), origin))
}

new_instance <- function(program, origin) {
  need_rstan()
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
