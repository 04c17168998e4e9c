# Installs the package with whatever it lacks, and runs a first regression.
# Run it from the project's root.

source("tools/setup.R")
install_missing("MASS")
install_pdmpsplit()

library(pdmpsplit)
fit <- pdmp_glm(type ~ ., family = binomial(), data = MASS::Pima.tr)
print(summary(fit), digits = 3)
grDevices::pdf("pima.pdf", width = 10, height = 8)
plot(fit)
invisible(grDevices::dev.off())
message("The traces and densities are in pima.pdf.")
