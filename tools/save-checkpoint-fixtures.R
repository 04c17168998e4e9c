# Saves checkpoint files for the tests, as release 7f48d59 wrote them: with no checksum and no
# lineage. Run it from the project's root with that release installed, and never again.

library(pdmpsplit)
options(pdmpsplit.backend = "portable")
fixture <- function(name) sprintf("tests/testthat/fixtures/checkpoint-1-%s.rds", name)
if (file.exists(fixture("fit"))) stop(fixture("fit"), " exists, and must stay as it is.")

# Each write is preceded by a copy of the one before.
copies <- character()
copy_file <- function(file) {
  copy <- tempfile()
  if (file.copy(file, copy)) copies <<- c(copies, copy)
}
tracer <- as.call(list(copy_file, quote(file)))
trace("write_atomically", tracer, print = FALSE, where = asNamespace("pdmpsplit"))
whole <- suppressWarnings(pdmp_sample(
  target_gaussian(1:2),
  iter = 40, warmup = 100, chains = 2, seed = 1, checkpoint = tempfile(), checkpoint_every = 0
))

steps <- vapply(copies, function(copy) NROW(readRDS(copy)$runs[[1]]$fit$draws), 0)
sampling <- copies[steps > 0 & steps < 40][1]
file.copy(copies[sum(steps == 0) %/% 2], fixture("warmup"))
file.copy(sampling, fixture("sampling"))
saveRDS(whole, fixture("fit"), version = 3, compress = "xz")
