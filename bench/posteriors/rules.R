# What each rule of warm-up gains: runs with it, beside runs with the same seeds without it. From
# the project's root, for the halves "tuning" and "held_out" of cases.R, for the "others" of
# rule-problems.R, or for cases by name:
#   [SEEDS=1:3] [RULES=couplings,lost_chains] Rscript bench/posteriors/rules.R [halves or cases]
# It needs what run.R does, and takes a few minutes per seed. The two disease maps are left out.
#
# The gain is the ratio of the least ESS per gradient, with the rule over without. Gradients are
# those of the chains, in warm-up too, and those that R asks for. A run fails if it warns, stops or
# is wrong as in run.R. One in which a rule never acts is not repeated, and has a gain of 1.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/shared/stan-cache.R")
source("bench/posteriors/cases.R")
source("bench/posteriors/rule-problems.R")
source("tools/shared/warmup-rules.R")

seeds <- eval(str2lang(Sys.getenv("SEEDS", "1:3")))
rules <- warmup_rules[wanted(names(warmup_rules), strsplit(Sys.getenv("RULES"), ",")[[1]])]
truth <- utils::read.csv("bench/posteriors/truth.csv")
own <- as.list(asNamespace("pdmpsplit"))
watch <- new.env()

counted <- list(probe_gradient = function(engine, points, ...) {
  if (!watch$aside) watch$probes <- watch$probes + length(points) / engine$dim
  own$probe_gradient(engine, points, ...)
})

# The function `name`, which also notes each of its rules without which its result would differ.
watched <- function(name, rules) {
  function(...) {
    list(...)
    before <- .Random.seed
    result <- own[[name]](...)
    after <- .Random.seed
    for (rule in if (!watch$aside) setdiff(names(rules), watch$acted)) {
      if (rules[[rule]]$acts_in != name) next
      watch$aside <- TRUE
      assign(".Random.seed", before, globalenv()) # nolint: object_name_linter.
      without <- with_replaced(rules[[rule]]$off, get(name, asNamespace("pdmpsplit"))(...))
      if (!identical(without, result)) watch$acted <- c(watch$acted, rule)
      watch$aside <- FALSE
    }
    assign(".Random.seed", after, globalenv()) # nolint: object_name_linter.
    result
  }
}

is_wrong <- function(draws, truth) {
  any(vapply(seq_len(NROW(truth)), function(k) {
    below <- (draws[, , truth$variable[k], drop = FALSE] <= truth$quantile[k]) + 0
    ess <- min(own$exact_mixing(below, 1)$ess, length(below), na.rm = TRUE)
    p <- truth$prob[k]
    abs(mean(below) - p) > 4.5 * sqrt(p * (1 - p) * (1 / ess + 1 / truth$ess[k]))
  }, NA))
}

measure <- function(problem, seed, objects) {
  list2env(list(probes = 0, aside = FALSE), watch)
  arguments <- c(problem$arguments, iter = 2000, seed = seed, cores = 1)
  run <- try(with_replaced(c(objects, counted), timed_run(do.call(pdmp_sample, arguments))))
  if (inherits(run, "try-error")) {
    return(c(speed = NA, failed = 1, silent = 0))
  }
  draws <- as.array(run$fit)
  # Chains that never move have no ESS.
  ess <- stats::na.omit(own$exact_mixing(draws, seq_len(dim(draws)[3]))$ess)
  ess <- if (length(ess) > 0) min(ess) else 1
  gradients <- sum(sampler_stats(run$fit)[c("n_gradient", "n_gradient_warmup")], watch$probes)
  wrong <- is_wrong(draws, problem$truth)
  c(speed = ess / gradients, failed = wrong || run$warned, silent = wrong && !run$warned)
}

compare <- function(name, problem, seed) {
  rules <- rules[wanted(names(rules), problem$rules)]
  watch$acted <- NULL
  sites <- unique(vapply(rules, `[[`, "", "acts_in"))
  on <- measure(problem, seed, sapply(sites, watched, rules, simplify = FALSE))
  do.call(rbind, lapply(names(rules), function(rule) {
    acted <- rule %in% watch$acted
    off <- if (acted) measure(problem, seed, rules[[rule]]$off) else on
    row <- data.frame(name, seed, rule, acted, on = t(on), off = t(off))
    message(paste(format(row, digits = 3), collapse = " "))
    row
  }))
}

stan_problem <- function(name, case = posterior_cases[[name]]) {
  program <- cached_stan_model(sprintf("bench/posteriors/%s.stan", case$model))
  list(arguments = list(target_stan(program, case$data)), truth = truth[truth$case == name, ])
}

halves <- c(lapply(posterior_cases, `[[`, "half"), lapply(rule_problems, function(...) "others"))
halves[c("small_map", "large_map")] <- NULL
runs <- NULL
for (name in names(halves)) {
  if (!any(wanted(c(name, halves[[name]])))) next
  problem <- if (halves[[name]] == "others") rule_problems[[name]] else stan_problem(name)
  if (!any(wanted(names(rules), problem$rules))) next
  for (seed in seeds) runs <- rbind(runs, compare(name, problem, seed))
}

# The worst and the best are over the cases, each with its geometric mean over the seeds.
summarise <- function(runs) {
  gains <- tapply(log(runs$on.speed / runs$off.speed), runs$name, mean, na.rm = TRUE)
  data.frame(
    runs = nrow(runs), acted = sum(runs$acted), gain = exp(mean(gains, na.rm = TRUE)),
    worst = exp(min(gains, na.rm = TRUE)), best = exp(max(gains, na.rm = TRUE)),
    t(colSums(runs[c("on.failed", "off.failed", "on.silent", "off.silent")]))
  )
}
for (half in split(runs, unlist(halves[runs$name]))) {
  writeLines(halves[[half$name[1]]])
  print(do.call(rbind, lapply(split(half, half$rule), summarise)), digits = 3)
}
