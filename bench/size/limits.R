# Large problems: the cost of setting up a wide Gaussian regression, and the longest wait for an
# answer to Ctrl-C. Name `wide`, `waits` or single cases on the command line to run only those. The
# waits need a system that forks.

library(pdmpsplit)
source("bench/shared/measure.R")
source("bench/size/limits-cases.R")

processor_seconds <- function() sum(proc.time()[1:2])

cost <- function(code) {
  gc()
  began <- processor_seconds()
  code
  processor_seconds() - began
}

wide_set_up <- function(data) {
  one_svd <- cost(svd(cbind(1, data$x)))
  normal <- cost(target <- target_glm(y ~ x, data = data))
  student <- cost(target_glm(y ~ x, data = data, prior = prior_student_t(3)))
  data.frame(
    rows = nrow(data$x), columns = ncol(data$x) + 1, one_svd, normal, student,
    normal_ratio = normal / one_svd, student_ratio = student / one_svd,
    size_over_design = as.double(object.size(target) / object.size(data$x))
  )
}

# Runs `code` while signals arrive, and goes on after each. Returns the longest stretch of processor
# time between two answers, and the innermost calls at its end.
answer_signals <- function(code, listening) {
  began <- last <- processor_seconds()
  worst <- list(wait = 0, calls = list())
  # A handler does little, since a signal can come while R is loading a function that it would call.
  note <- function(calls) {
    wait <- processor_seconds() - last
    if (wait > worst$wait) worst <<- list(wait = wait, calls = calls)
    last <<- processor_seconds()
  }
  resume <- function(signal) invokeRestart("resume")
  log_and_resume <- function(signal) {
    note(sys.calls())
    resume(signal)
  }
  # The outer handlers take a signal that arrives within the inner one.
  withCallingHandlers(interrupt = resume, withCallingHandlers(interrupt = resume, {
    withCallingHandlers(interrupt = log_and_resume, {
      file.create(listening)
      suppressWarnings(code)
      note(list())
    })
    unlink(listening)
    for (pause in 1:20) system2("sleep", "0.01")
  }))
  called <- lapply(worst$calls, `[[`, 1)
  names <- as.character(Filter(is.name, called))
  own <- utils::tail(names[names %in% names(asNamespace("pdmpsplit"))], 3)
  data.frame(seconds = last - began, wait = worst$wait, place = paste(own, collapse = " > "))
}

longest_wait <- function(case) {
  listening <- tempfile()
  child <- parallel::mcparallel({
    run <- case()
    answer_signals(run(), listening)
  })
  repeat {
    result <- parallel::mccollect(child, wait = FALSE, timeout = 0.02)[[1]]
    if (inherits(result, "try-error")) stop(result)
    if (!is.null(result)) {
      return(result)
    }
    if (file.exists(listening)) tools::pskill(child$pid, tools::SIGINT)
  }
}

if (wanted("wide")) {
  designs <- Map(regression_data, c(200, 50, 500), c(5000, 50000, 2500))
  print(do.call(rbind, lapply(designs, wide_set_up)), digits = 2)
  whole <- cost(fit <- pdmp_glm(y ~ x, data = designs[[1]], seed = 1))
  cat("A default fit at 200 x 5,000:", whole, "s, with", length(fit$problems), "problems\n")
}

for (name in names(size_cases)[wanted("waits") | wanted(names(size_cases))]) {
  found <- longest_wait(size_cases[[name]])
  cat(sprintf("%-24s %6.1f s, waits %5.2f s in %s\n", name, found$seconds, found$wait, found$place))
}
