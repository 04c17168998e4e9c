# What all vignettes share.

source("checks.R", local = TRUE)
source("references.R", local = TRUE)

knitr::opts_chunk$set(fig.width = 7, fig.height = 4, dpi = 120, comment = "#>", collapse = TRUE)
knitr::opts_chunk$set(fig.path = file.path("figure", sub("[.]Rmd$", "-", knitr::current_input())))

# Without pandoc, a caption is neither shown nor numbered unless that is written out.
figures_drawn <- 0
knitr::knit_hooks$set(plot = function(x, options) {
  if (is.null(options$fig.cap) || is.null(options$fig.alt)) {
    stop("The chunk ", options$label, " needs a `fig.cap` and a `fig.alt`.")
  }
  figures_drawn <<- figures_drawn + 1
  image <- sprintf(
    '<img src="%s" alt="%s" width="%d" style="max-width: 100%%" />',
    x, options$fig.alt, round(90 * options$fig.width)
  )
  sprintf(
    '\n\n<div style="text-align: center">%s</div>\n\n> **Figure %d.** %s\n\n',
    image, figures_drawn, options$fig.cap
  )
})

# R's own margins suit a larger page.
knitr::knit_hooks$set(tight = function(before) {
  if (before) par(mar = c(3.2, 3.6, 1, 1), mgp = c(2.1, 0.5, 0), tcl = -0.3)
})
knitr::opts_chunk$set(tight = TRUE)

# Stands in for the output of code that needs an optional package.
note_if_absent <- function(package, version = NULL) {
  if (is_at_hand(package, version)) {
    return("")
  }
  wanted <- paste0(package, " package", if (!is.null(version)) sprintf(" (%s or later)", version))
  sprintf("> This page was built without the %s. Install it to run this code.", wanted)
}

is_at_hand <- function(package, version = NULL) {
  is_installed <- nzchar(system.file(package = package))
  is_installed && (is.null(version) || utils::packageVersion(package) >= version) &&
    requireNamespace(package, quietly = TRUE)
}

# The highlighter is loaded from the web.
options(markdown.html.options = "-highlight_code", litedown.html.options = "-js_highlight")
