# Shows that a change has left every seeded result as it was, bit for bit. Install the package
# before and after the change into two libraries, and then, from the project's root, run
#
#   Rscript tools/same-draws.R BEFORE AFTER [PATTERN]
#
# PATTERN chooses among the cases of tools/same-draws/cases.R. The results of BEFORE are kept in
# that library, and made again when the cases change.

arguments <- commandArgs(trailingOnly = TRUE)
if (!length(arguments) %in% 2:3) stop("Give two libraries, and a pattern if you like.")
pattern <- c(arguments, "")[3]
cases_file <- "tools/same-draws/cases.R"

# All that a user can see of a fit, apart from its times.
observe <- function(result) {
  if (inherits(result, "pdmp_fit")) {
    stats <- pdmpsplit::sampler_stats(result)
    list(
      draws = result$draws, moments = pdmpsplit::posterior_moments(result),
      stats = stats[!startsWith(names(stats), "time")], problems = result$problems,
      printed = utils::capture.output(print(result))
    )
  } else if (inherits(result, "pdmp_deblur")) {
    lapply(result$channels, observe)
  } else if (is.list(result) && !is.object(result)) {
    lapply(result, observe)
  } else {
    result
  }
}

run_cases <- function(library, cases_file, pattern, observe) {
  library("pdmpsplit", lib.loc = library)
  assign("observe", observe, globalenv())
  cases <- source(cases_file)$value
  lapply(cases[grep(pattern, names(cases))], function(case) {
    set.seed(1)
    tryCatch(observe(suppressMessages(suppressWarnings(case()))), error = conditionMessage)
  })
}

results_in <- function(library, pattern) {
  callr::r(run_cases, list(library, cases_file, pattern, observe))
}

kept <- file.path(arguments[1], paste0("same-draws-", tools::md5sum(cases_file), ".rds"))
if (!file.exists(kept)) saveRDS(results_in(arguments[1], ""), kept)
before <- readRDS(kept)
after <- results_in(arguments[2], pattern)

same <- vapply(names(after), function(name) {
  # No case is meant to fail, so equal errors show nothing.
  agrees <- !is.character(after[[name]]) && identical(before[[name]], after[[name]], num.eq = FALSE)
  if (!agrees) {
    why <- if (is.character(after[[name]])) {
      after[[name]]
    } else {
      all.equal(before[[name]], after[[name]], tolerance = 0)
    }
    cat(name, "differs:", paste("  ", utils::head(why, 3)), sep = "\n")
  }
  agrees
}, NA)
cat(sum(same), "cases are the same, and", sum(!same), "differ.\n")
quit(status = !all(same) || length(same) == 0)
