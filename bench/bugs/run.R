# Default runs of pdmp_model() on the files in models/, judged by truth.csv and timed beside JAGS.
# From the project's root, for all models, for the half "tuning" or "held-out", or models by name:
#   Rscript bench/bugs/run.R [half or models] [--seeds=1] [--jags] [--cache=file] [--only-jags]
# --jags times JAGS too. --cache does so as well, but keeps the timings in a file and reuses them.
# --only-jags fills that file and runs nothing else. Timing JAGS needs rjags.
#
# A run has failed if it stops or lacks a checked variable, and has warned if it gives a warning or
# lists a problem. Otherwise it is right if, for each checked variable, the mean and the shares of
# draws up to three true quantiles agree with the truth, given the Monte Carlo errors of both.
# Shares suit discrete variables, whose quantiles jump. The limit on |z| is Bonferroni's, for one
# false alarm in 10,000 runs.
#
# Times are CPU seconds of the whole call on one core, which other work on the machine disturbs less
# than the clock. JAGS runs four chains of 1,000 + 5,000 iterations, with and without its glm
# module, and the one with more ESS per second is the peer. ESS is the least bulk or tail ESS of the
# checked variables. Steps are those of one chain after warm-up.

source("bench/bugs/shared.R")

settings <- command_line(list(seeds = 1, jags = FALSE, cache = "", "only-jags" = FALSE))
truth <- utils::read.csv(truth_file)

cpu_seconds <- function(code) {
  gc()
  began <- cpu()
  code
  cpu() - began
}

# The larger of the two variances serves for both, since a short run may miss a rare value. Our ESS
# counts as 100 at least, so that a run cannot pass by mixing badly.
z_score <- function(values, mean, variance, ess) {
  variance <- max(variance, stats::var(as.vector(values)))
  error <- sqrt(variance * (1 / max(mean_ess(values), 100) + 1 / ess))
  if (isTRUE(error == 0)) as.double(mean(values) != mean) / 1e-9 else (mean(values) - mean) / error
}

worst_z <- function(values, row) {
  if (!all(is.finite(values))) return(Inf)
  shares <- vapply(percents, function(percent) {
    true <- function(prefix) row[[paste0(prefix, percent)]]
    below <- at_or_below(values, true("q"))
    z_score(below, true("share"), true("share") * (1 - true("share")), true("ess_share"))
  }, 0)
  max(abs(c(z_score(values, row$mean, row$sd^2, row$ess), shares)))
}

judge <- function(fit, own_truth) {
  draws <- as.array(fit)
  absent <- setdiff(own_truth$variable, dimnames(draws)[[3]])
  if (length(absent)) stop("No draws of ", toString(absent))
  draws <- draws[, , own_truth$variable, drop = FALSE]
  z <- vapply(seq_len(nrow(own_truth)), function(k) worst_z(draws[, , k], own_truth[k, ]), 0)
  list(
    ess = least_varying_ess(draws), z = max(z), variable = own_truth$variable[which.max(z)],
    right = max(z) < stats::qnorm(1e-4 / (2 * 4 * length(z)), lower.tail = FALSE)
  )
}

our_run <- function(seed, name, case) {
  row <- data.frame(
    model = name, half = halves[[name]], time = NA_real_, steps = NA_real_, ess = NA_real_,
    z = NA_real_, variable = "", verdict = "failed", note = ""
  )
  notes <- character()
  note <- function(warning) {
    notes <<- c(notes, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }
  tryCatch({
    row$time <- cpu_seconds(fit <- withCallingHandlers(
      pdmp_model(model_file(name), case$data, init = case$inits, seed = seed, cores = 1),
      warning = note, message = function(message) invokeRestart("muffleMessage")
    ))
    row$steps <- fit$thin * nrow(as.array(fit))
    result <- judge(fit, truth[truth$model == name, ])
    row[c("ess", "z", "variable")] <- result[c("ess", "z", "variable")]
    quiet <- length(notes) == 0 && NROW(fit$problems) == 0
    row$verdict <- if (!quiet) "warned" else if (result$right) "right" else "WRONG"
    row$note <- c(notes, unlist(fit$problems), "")[[1]]
  }, error = function(error) row$note <<- conditionMessage(error))
  row
}

jags_run <- function(glm, name, case) {
  time <- cpu_seconds(draws <- jags_draws(started_jags(name, case, glm), case, 5000))
  data.frame(jags_time = time, jags_ess = least_varying_ess(draws), glm = glm)
}

jags_peer <- function(name, case) {
  cached <- if (file.exists(settings$cache)) readRDS(settings$cache) else list()
  if (is.null(cached[[name]])) {
    cached[[name]] <- do.call(rbind, lapply(c(FALSE, TRUE), jags_run, name, case))
    if (nzchar(settings$cache)) saveRDS(cached, settings$cache)
  }
  runs <- cached[[name]]
  runs[which.max(runs$jags_ess / runs$jags_time), ]
}

describe_peer <- function(peer) {
  sprintf("JAGS%-4s %5.1f s ESS %5.0f", if (peer$glm) "+glm" else "", peer$jags_time, peer$jags_ess)
}

# Medians over seeds, but the worst z and every verdict that occurred.
describe <- function(runs) {
  middle <- function(column) stats::median(runs[[column]], na.rm = TRUE)
  worst <- runs[order(-runs$z)[1], ]
  verdicts <- table(runs$verdict)
  paste(
    sprintf(
      "%-20s %6.2f s %6.0f steps ESS %5.0f |z| %4.1f %-14s %-7s", worst$model, middle("time"),
      middle("steps"), middle("ess"), worst$z, worst$variable,
      if (nrow(runs) == 1) runs$verdict else toString(paste(verdicts, names(verdicts)))
    ),
    if (!is.null(runs$ratio)) sprintf("| %s %6.1fx", describe_peer(worst), middle("ratio")),
    strtrim(gsub("\\s+", " ", c(runs$note[nzchar(runs$note)], "")[1]), 70)
  )
}

measure <- function(name) {
  if (!name %in% truth$model) stop("Run truth.R for ", name, " first.", call. = FALSE)
  case <- bugs_cases[[name]]()
  runs <- do.call(rbind, lapply(seq_len(settings$seeds), our_run, name, case))
  if (settings$jags || nzchar(settings$cache)) {
    runs <- data.frame(runs, jags_peer(name, case), row.names = NULL)
    runs$ratio <- (runs$ess / runs$time) / (runs$jags_ess / runs$jags_time)
  }
  cat(describe(runs), "\n")
  runs
}

report <- function(runs) {
  count <- function(verdict) sum(runs$verdict == verdict)
  cat(sprintf(
    "%s: %d of %d runs right and quiet (%.0f%%), %d warned, %d failed, %d wrong in silence\n",
    runs$half[1], count("right"), nrow(runs), 100 * count("right") / nrow(runs), count("warned"),
    count("failed"), count("WRONG")
  ))
  runs <- runs[runs$verdict != "failed", ]
  if (length(runs$ratio) == 0) return(invisible())
  ratios <- tapply(runs$ratio, runs$model, stats::median)
  cat(sprintf(
    "  On the %d models that ran, ESS per second is %.1f times JAGS's, and at worst %.2f (%s).\n",
    length(ratios), exp(mean(log(ratios))), min(ratios), names(which.min(ratios))
  ))
  times <- tapply(runs$time / runs$jags_time, runs$model, stats::median)
  cat(sprintf("  The median model takes %.2f of JAGS's time.\n", stats::median(times)))
}

invisible(loadNamespace("posterior"))
if (settings$jags || nzchar(settings$cache)) invisible(loadNamespace("rjags"))
if (settings[["only-jags"]]) {
  for (name in settings$models) {
    cat(sprintf("%-20s %s\n", name, describe_peer(jags_peer(name, bugs_cases[[name]]()))))
  }
} else {
  library(pdmpsplit)
  runs <- do.call(rbind, lapply(settings$models, measure))
  for (half in unique(runs$half)) report(runs[runs$half == half, ])
}
