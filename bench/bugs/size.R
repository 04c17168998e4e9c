# How the time and memory of pdmp_model() grow with the observed nodes, and how soon a model that is
# too large or too deep is refused. From the project's root, on Linux, for all parts or some:
#   Rscript bench/bugs/size.R [logistic] [glmm] [series] [occupancy] [refusals] [--largest=1e6]
#
# "read" is target_model(). "fit" is the whole call of pdmp_model(), reading included, for four
# chains of 200 + 200 steps on one core, which keep the top-level parameters. Each is measured in a
# process of its own. Times are CPU seconds, and memory is the peak resident size in MB, above that
# of the idle process with the package and the data loaded. A step is the ratio to the row above.
# A stage is skipped, and shown as NA, if ten times its last memory is more than is available.

source("bench/shared/measure.R")

# Each takes the number of observed nodes.
models <- list()

models$logistic <- function(n) {
  rows <- simulated_logistic(n, 5)
  list(
    code = "model {
      for (i in 1:n) {
        y[i] ~ dbern(p[i])
        logit(p[i]) <- inprod(X[i, ], b[])
      }
      for (k in 1:5) { b[k] ~ dnorm(0, 0.01) }
    }",
    data = list(n = n, y = rows$y, X = unname(cbind(1, as.matrix(rows[-1])))), monitor = "b"
  )
}

models$glmm <- function(n) {
  group <- rep(seq_len(n / 100), each = 100)
  x <- stats::rnorm(n)
  y <- stats::rbinom(n, 1, stats::plogis(-0.5 + 0.5 * x + stats::rnorm(n / 100, 0, 0.7)[group]))
  list(
    code = "model {
      for (i in 1:n) {
        y[i] ~ dbern(p[i])
        logit(p[i]) <- a[group[i]] + b * x[i]
      }
      for (j in 1:groups) { a[j] ~ dnorm(mu, 1 / sigma^2) }
      mu ~ dnorm(0, 0.01)
      b ~ dnorm(0, 0.01)
      sigma ~ dexp(1)
    }",
    data = list(n = n, groups = n / 100, group = group, x = x, y = y),
    monitor = c("mu", "b", "sigma")
  )
}

models$series <- function(n) {
  list(
    code = "model {
      level[1] ~ dnorm(0, 0.01)
      for (t in 2:n) { level[t] ~ dnorm(level[t - 1], 1 / drift^2) }
      for (t in 1:n) { y[t] ~ dnorm(level[t], 1 / noise^2) }
      drift ~ dexp(1)
      noise ~ dexp(1)
    }",
    data = list(n = n, y = cumsum(stats::rnorm(n, 0, 0.3)) + stats::rnorm(n)),
    monitor = c("drift", "noise")
  )
}

# The covariates make every site differ, so that no two can share their work.
models$occupancy <- function(n) {
  sites <- n / 4
  cover <- stats::rnorm(sites)
  wind <- matrix(stats::rnorm(n), sites)
  z <- stats::rbinom(sites, 1, stats::plogis(0.3 + cover))
  y <- matrix(stats::rbinom(n, 1, z * stats::plogis(-0.5 * wind)), sites)
  list(
    code = "model {
      for (i in 1:sites) {
        z[i] ~ dbern(psi[i])
        logit(psi[i]) <- b[1] + b[2] * cover[i]
        for (j in 1:4) {
          y[i, j] ~ dbern(z[i] * p[i, j])
          logit(p[i, j]) <- a[1] + a[2] * wind[i, j]
        }
      }
      for (k in 1:2) {
        a[k] ~ dnorm(0, 0.1)
        b[k] ~ dnorm(0, 0.1)
      }
    }",
    data = list(sites = sites, cover = cover, wind = wind, y = y), monitor = c("a", "b")
  )
}

# Each gives the arguments of a call that must be refused. The limits are the default ones.
refusals <- list(
  "one node too many" = function() {
    code <- "model { for (i in 1:n) { y[i] ~ dnorm(mu, 1) }; mu ~ dnorm(0, 1) }"
    list(code, list(n = 5e6, y = stats::rnorm(5e6)))
  },
  "one too many, half of them derived" = function() {
    code <- "model { for (i in 1:n) { y[i] ~ dnorm(m[i], 1); m[i] <- b * i }; b ~ dnorm(0, 1) }"
    list(code, list(n = 2.5e6, y = stats::rnorm(2.5e6)))
  },
  "10^12 nodes" = function() {
    list("model { for (i in 1:n) { for (j in 1:n) { x[i, j] ~ dnorm(0, 1) } } }", list(n = 1e6))
  },
  "calls 1,001 deep" = function() with_mean(strrep("sin(", 1001), "b", strrep(")", 1001)),
  "calls 100,000 deep" = function() with_mean(strrep("sin(", 1e5), "b", strrep(")", 1e5)),
  "a sum of 100,000 terms" = function() with_mean("b", strrep(" + b", 1e5 - 1)),
  "loops 1,000 deep" = function() {
    loops <- paste0("for (i", 1:1000, " in 1:1) {", collapse = " ")
    list(paste("model {", loops, "b ~ dnorm(0, 1)", strrep("}", 1000), "}"))
  }
)

with_mean <- function(...) {
  list(paste0("model { b ~ dnorm(0, 1); y ~ dnorm(", ..., ", 1) }"), list(y = 0))
}

# A small `rehearsal` goes first, so that the time leaves out the loading of functions. The memory
# includes it, since `code` reuses what it has freed.
cost <- function(rehearsal, code) {
  bytes <- peak_bytes({
    rehearsal
    time <- system.time(code)
  })
  c(seconds = sum(time[c("user.self", "sys.self")]), mb = bytes / 1e6)
}

# So short a run warns that its ESS is low.
run_stage <- function(stage, model) {
  if (stage == "read") {
    return(target_model(model$code, model$data, monitor = model$monitor))
  }
  suppressWarnings(pdmp_model(
    model$code, model$data,
    monitor = model$monitor, chains = 4, cores = 1, warmup = 200, iter = 200, seed = 1
  ))
}

measure_stage <- function(stage, name, nodes) {
  small <- models[[name]](200)
  model <- models[[name]](nodes)
  cost(run_stage(stage, small), run_stage(stage, model))
}

measure_refusal <- function(name) {
  given <- refusals[[name]]()
  used <- cost(
    do.call(target_model, with_mean("b")),
    error <- tryCatch(do.call(target_model, given), pdmpsplit_error = identity)
  )
  if (!inherits(error, "error")) stop("The model was not refused.", call. = FALSE)
  c(as.list(used), reason = sub("^.*`[^`:]*: ", "", gsub("\\s+", " ", conditionMessage(error))))
}

available_mb <- function() {
  as.double(gsub("\\D", "", grep("MemAvailable", readLines("/proc/meminfo"), value = TRUE))) / 1000
}

unmeasured <- c(seconds = NA_real_, mb = NA_real_)

# A process that fails has printed why, and gives missing values.
in_fresh_process <- function(stage, name, nodes = 0) {
  file <- tempfile()
  words <- shQuote(c("bench/bugs/size.R", "--measure", file, stage, name, nodes))
  status <- system2(file.path(R.home("bin"), "Rscript"), words)
  if (status == 0) readRDS(file) else unmeasured
}

report_growth <- function(name, sizes) {
  heads <- sprintf("%9s %5s", c("read s", "read MB", "fit s", "fit MB"), "step")
  cat(sprintf("\n%-10s", name), heads, "\n")
  before <- matrix(0, 2, 2, dimnames = list(c("seconds", "mb"), c("read", "fit")))
  for (nodes in sizes) {
    used <- vapply(colnames(before), function(stage) {
      has_room <- isTRUE(10 * before["mb", stage] < available_mb())
      if (has_room) in_fresh_process(stage, name, nodes) else unmeasured
    }, unmeasured)
    steps <- ifelse(is.finite(used / before), sprintf("%.1f", used / before), "")
    cells <- sprintf(c("%9.3f %5s", "%9.1f %5s"), used, steps)
    cat(formatC(nodes, 10, format = "d", big.mark = ","), cells, "\n")
    before <- used
  }
}

report_refusals <- function() {
  cat(sprintf("\n%-35s %7s %7s  %s\n", "refusals", "s", "MB", "reason"))
  for (name in names(refusals)) {
    used <- as.list(in_fresh_process("refuse", name))
    said <- substr(toString(used$reason), 1, 65)
    cat(sprintf("%-35s %7.3f %7.1f  %s\n", name, used$seconds, used$mb, said))
  }
}

words <- commandArgs(trailingOnly = TRUE)
if (identical(words[1], "--measure")) {
  library(pdmpsplit)
  set.seed(1)
  used <- if (words[3] == "refuse") {
    measure_refusal(words[4])
  } else {
    measure_stage(words[3], words[4], as.double(words[5]))
  }
  saveRDS(used, words[2])
} else {
  is_size <- startsWith(words, "--largest=")
  largest <- as.double(c(sub(".*=", "", words[is_size]), 1e6)[1])
  parts <- words[!is_size]
  unknown <- setdiff(parts, c(names(models), "refusals"))
  if (length(unknown)) stop("Unknown part or option: ", toString(unknown), call. = FALSE)
  if (!isTRUE(largest >= 1000)) stop("--largest must be at least 1000.", call. = FALSE)
  sizes <- 10^(3:log10(largest))
  for (name in names(models)[wanted(names(models), parts)]) report_growth(name, sizes)
  if (wanted("refusals", parts)) report_refusals()
}
