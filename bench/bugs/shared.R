# What truth.R and run.R share: the cases, the command line, and running JAGS.

source("bench/bugs/cases-tuning.R")
source("bench/bugs/cases-held-out.R")

bugs_cases <- c(tuning_cases, held_out_cases)
halves <- rep(c("tuning", "held-out"), c(length(tuning_cases), length(held_out_cases)))
names(halves) <- names(bugs_cases)
truth_file <- "bench/bugs/truth.csv"
percents <- c(10, 50, 90)

cpu <- function() sum(proc.time()[c("user.self", "sys.self")])

model_file <- function(name) file.path("bench/bugs/models", paste0(name, ".bug"))

# The models that the command line names, singly or by half, and its options over their defaults.
# `--name=value` gives a value, and `--name` gives TRUE.
command_line <- function(defaults, words = commandArgs(trailingOnly = TRUE)) {
  is_option <- startsWith(words, "--")
  keys <- sub("^--([^=]*).*", "\\1", words[is_option])
  chosen <- words[!is_option]
  unknown <- c(setdiff(keys, names(defaults)), setdiff(chosen, c(halves, names(halves))))
  if (length(unknown)) stop("Unknown model or option: ", toString(unknown), call. = FALSE)
  values <- sub("^--[^=]*$", "TRUE", words[is_option])
  defaults[keys] <- lapply(sub("^--[^=]*=", "", values), utils::type.convert, as.is = TRUE)
  wanted <- length(chosen) == 0 | halves %in% chosen | names(halves) %in% chosen
  c(defaults, list(models = names(halves)[wanted]))
}

# Four chains after 1,000 iterations, in which the samplers adapt if they can.
started_jags <- function(name, case, glm, seed = 1) {
  if (glm) {
    rjags::load.module("glm", quiet = TRUE)
  } else if ("glm" %in% rjags::list.modules()) {
    rjags::unload.module("glm", quiet = TRUE)
  }
  inits <- lapply(1:4, function(chain) {
    c(
      if (!is.null(case$inits)) case$inits(chain),
      list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 4 * seed + chain)
    )
  })
  model <- rjags::jags.model(model_file(name), case$data, inits, 4, n.adapt = 0, quiet = TRUE)
  rjags::adapt(model, 1000, end.adaptation = TRUE, progress.bar = "none")
  if (model$iter() < 1000) stats::update(model, 1000 - model$iter(), progress.bar = "none")
  model
}

# An iteration x chain x variable array.
jags_draws <- function(model, case, iterations, thin = 1) {
  chains <- rjags::coda.samples(model, case$parameters, iterations, thin, progress.bar = "none")
  aperm(simplify2array(lapply(chains, as.matrix)), c(1, 3, 2))
}

varying <- function(draws) {
  draws[, , apply(draws, 3, function(values) !isTRUE(all(values == values[1]))), drop = FALSE]
}

# The least bulk or tail ESS. A discrete variable may have no tail ESS.
least_varying_ess <- function(draws) {
  ess <- function(values) c(posterior::ess_bulk(values), posterior::ess_tail(values))
  min(suppressWarnings(apply(varying(draws), 3, ess)), na.rm = TRUE)
}

# Indicators of draws at or below a quantile. The margin keeps an atom on its side after rounding.
at_or_below <- function(values, quantile) (values <= quantile + 1e-7 * abs(quantile)) + 0

# The ESS of a mean, which is at most the number of draws, and equal to it for a constant.
mean_ess <- function(values) {
  min(suppressWarnings(posterior::ess_mean(values)), length(values), na.rm = TRUE)
}
