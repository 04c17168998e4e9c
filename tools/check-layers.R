# Checks that the code keeps to the layers of docs/architecture.md. Run it from the project's root.

source("tools/layers/graph.R")
source("tools/layers/r-calls.R")
source("tools/layers/c-includes.R")

problems <- c(r_layer_problems("R"), c_layer_problems("src"))
writeLines(problems)
cat(length(problems), "problems with the layers.\n")
quit(status = length(problems) > 0)
