# For results of marginaleffects.

effect_draws <- function(result) unname(marginaleffects::get_draws(result, shape = "DxP"))

# It warns of any argument that is not on its own list, and then passes it on.
passing_on <- function(code) {
  withCallingHandlers(code, warning = function(warning) {
    if (grepl("not known to be", conditionMessage(warning))) invokeRestart("muffleWarning")
  })
}
