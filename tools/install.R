# Installs the package and its vignettes with whatever they lack, and runs a first regression.
# Run it from the project's root. It fails if a vignette is missing, though the package then works.

source("tools/shared/setup.R")
source("tools/shared/vignettes.R")

message("Installing pdmpsplit and its vignettes. On a new machine this takes about five minutes.")
install_missing("MASS")
install_pdmpsplit()
invisible(report_error(install_vignettes()))

library(pdmpsplit)
fit <- pdmp_glm(type ~ ., family = binomial(), data = MASS::Pima.tr)
print(summary(fit), digits = 3)
grDevices::pdf("pima.pdf", width = 10, height = 8)
plot(fit)
invisible(grDevices::dev.off())
message("The traces and densities are in pima.pdf.")

absent <- absent_vignettes()
if (length(absent) > 0) {
  message(
    "pdmpsplit is installed and works, but these vignettes could not be built: ", toString(absent),
    ".\nThe reason is given above. Their text and code are in the folder vignettes."
  )
  quit(status = 1)
}
message('pdmpsplit is installed. In R, vignette(package = "pdmpsplit") lists its vignettes.')
