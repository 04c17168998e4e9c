# What all vignettes share.

# Finer figures would take the installed package past CRAN's 5 MB.
knitr::opts_chunk$set(fig.width = 7, fig.height = 4, dpi = 75, comment = "#>", collapse = TRUE)
knitr::opts_chunk$set(fig.path = file.path("figure", sub("[.]Rmd$", "-", knitr::current_input())))

# Without pandoc, a caption is not shown unless it is written out.
knitr::knit_hooks$set(plot = function(x, options) {
  caption <- paste(options$fig.cap, collapse = "")
  sprintf(
    '\n\n<div style="text-align: center"><img src="%s" alt="%s" /></div>\n\n%s\n\n',
    x, sub("[.].*", "", caption), if (nzchar(caption)) paste(">", caption) else ""
  )
})

# Stands in for the output of code that needs an optional package.
note_if_absent <- function(package) {
  if (requireNamespace(package, quietly = TRUE)) {
    return("")
  }
  sprintf("> This page was built without the %s package. Install it to run this code.", package)
}

# The highlighter is loaded from the web.
options(markdown.html.options = "-highlight_code", litedown.html.options = "-js_highlight")
