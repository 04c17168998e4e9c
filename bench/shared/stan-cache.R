# Stan takes a minute to compile a model. If the environment variable STAN_CACHE names a folder,
# compiled models are kept there.
cached_stan_model <- function(file) {
  saved <- file.path(Sys.getenv("STAN_CACHE", tempdir()), sub("stan$", "rds", basename(file)))
  squeeze <- function(code) gsub("\\s", "", paste(code, collapse = ""))
  model <- if (file.exists(saved)) readRDS(saved)
  if (is.null(model) || squeeze(model@model_code) != squeeze(readLines(file))) {
    # Debian and conda keep Boost's headers beside R, and not in the BH package.
    beside <- file.path(dirname(dirname(R.home())), "include")
    boost <- if (!nzchar(system.file("include", package = "BH"))) beside
    model <- rstan::stan_model(file, boost_lib = boost)
    dir.create(dirname(saved), showWarnings = FALSE, recursive = TRUE)
    saveRDS(model, saved)
  }
  model
}
