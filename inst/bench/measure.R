# What the benchmarks share.

seconds <- function(code) {
  gc()
  began <- Sys.time()
  code
  as.double(Sys.time() - began, units = "secs")
}

# Of an iteration x chain x variable array.
least_ess <- function(draws) {
  ess <- function(values) c(posterior::ess_bulk(values), posterior::ess_tail(values))
  min(suppressWarnings(apply(draws, 3, ess)))
}

options(width = 120, scipen = 9)
