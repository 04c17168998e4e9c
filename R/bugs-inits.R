# Starting values, as JAGS's `inits` give them: on the variables' own scales, and for any of them.

# For each chain, a value or NA for each of the target's `latent` elements.
read_inits <- function(target, init, chains) {
  is_one <- !is.list(init) || !is.null(names(init)) && !all(vapply(init, is.list, NA))
  init <- init_by_chain(init, chains, is_one || length(init) == 0)
  if (length(init) != chains) {
    abort("`init` has ", count_of(length(init), "list"), ", but there are ", chains, " chains.")
  }
  values <- lapply(init, latent_values, target = target)
  # JAGS's own generators mean nothing here, and its users often share one list among models.
  given <- setdiff(unlist(lapply(init, names)), c(".RNG.name", ".RNG.seed", ".RNG.state"))
  unused <- setdiff(given, unknown_names(target))
  if (length(unused) > 0) {
    if (all(given %in% unused)) reject_names("init", unused, unknown_names(target), "unknowns")
    inform("`init` has ", quote_names(unused), ", which the model does not have as unknowns.")
  }
  values
}

unknown_names <- function(target) target$variables$name[target$variables$unknown > 0]

latent_values <- function(init, target) {
  values <- rep(NA_real_, length(target$latent$place))
  if (length(init) > 0 && (is.null(names(init)) || !(is.list(init) || is.numeric(init)))) {
    reject_argument("init", "a named list, a list of one for each chain, or a function", init)
  }
  variables <- target$variables
  for (name in intersect(names(init), unknown_names(target))) {
    number <- match(name, variables$name)
    given <- plain_numbers(init[[name]])
    if (!(is.numeric(given) || is.logical(given)) || length(given) != variables$length[number]) {
      expected <- paste(count_of(variables$length[number], "number"), "(NA leaves one open)")
      reject_argument(paste0("init$", name), expected, given)
    }
    own <- which(target$latent$variable == number)
    values[own] <- given[target$latent$place[own]]
  }
  values
}

# Starts with these `given` values, in columns: their `coordinates` and `discrete` values, and the
# given values that were `missed`. What is left open is as in the coordinates `fallback`, or else is
# central in its prior, with some `noise`. The mean of a vague prior such as dgamma(1, 0.0001) is
# far out, so its logarithm may have a `cap`. There is a start for each noise and its cap.
model_start <- function(target, given = NULL, fallback = NA_real_, noise = 0, cap = Inf) {
  given <- given %||% rep(NA_real_, length(target$latent$place))
  shared <- c(given, rep_len(fallback, target$dim))
  inputs <- cbind(matrix(shared, length(noise), length(shared), byrow = TRUE), noise, cap)
  found <- t(run_tape(target$start_tape, "start", inputs))
  values <- utils::tail(found[, 1], length(given))
  discrete <- found[target$dim + seq_along(target$discrete), , drop = FALSE]
  discrete[] <- clamp(discrete, target$moves$lower, target$moves$upper)
  list(
    coordinates = found[seq_len(target$dim), , drop = FALSE], discrete = discrete,
    missed = which(!(abs(values - given) <= 1e-6 * abs(given) + 1e-9) %in% TRUE & !is.na(given))
  )
}
