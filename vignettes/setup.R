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

# The highlighter is loaded from the web.
options(markdown.html.options = "-highlight_code")
