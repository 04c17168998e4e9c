# Draws the README's picture. Run it from the project's root with the package installed.

library(pdmpsplit)
fit <- pdmp_glm(height ~ age + (age | Subject), data = nlme::Oxboys, seed = 1)
grDevices::png("man/figures/README-effects.png", 7.5, 3.4, units = "in", res = 110, pointsize = 10)
plot(fit, "effects")
invisible(grDevices::dev.off())
