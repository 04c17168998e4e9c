# One process of tools/modes/run.R. Its arguments are a test file's name or "workload", and whether
# to torture the garbage collector.

source("tools/shared/tally.R")
source("tools/modes/watch.R")
part <- commandArgs(trailingOnly = TRUE)[1]
torture <- as.logical(commandArgs(trailingOnly = TRUE)[2])

if (part != "workload") {
  if (torture) watch_calls()$start_torture()
  quit(status = !tests_pass(paste0("^", part, "$")))
}

# Compiling R code would take longer than running it so briefly.
invisible(compiler::enableJIT(0))
watch <- watch_calls()
library(pdmpsplit)
source("tools/modes/workload.R")

run_case <- function(case) {
  set.seed(1)
  result <- suppressWarnings(case(), classes = "pdmpsplit_warning")
  numbers <- unlist(result)
  if (!is.numeric(numbers) || !all(is.finite(numbers))) stop("The result is not all finite.")
  result
}

for (name in names(workload)) {
  message(name, ", at ", round(proc.time()[["elapsed"]]), " s")
  result <- run_case(workload[[name]])
  if (torture) {
    watch$start_torture()
    if (!identical(run_case(workload[[name]]), result)) stop("Torture changed the result.")
    watch$stop_torture()
  }
}

unreached <- setdiff(c(entry_points(), target_kinds()), watch$reached())
if (length(unreached) > 0) {
  stop("tools/modes/workload.R needs a case that reaches ", toString(unreached), ".")
}
