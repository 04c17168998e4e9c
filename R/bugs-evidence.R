# The constants of a model in the BUGS language, for its marginal likelihood. Its tape has nearly
# all of them.

#' @export
log_constant.pdmp_target_graph <- function(target, fit) { # nolint
  statements <- target$program$model
  spec <- c(compiler_spec(target$program, statements, target$data), prior_only = FALSE)
  # A fit's note is of mirror images that its search found. Sorting makes such, found or not.
  called <- all.names(as.call(c(quote(c), do.call(c, lapply(statements, right_side)))))
  list(
    value = .Call(C_omitted_constant, spec) + map_log_constant(target$graph_map),
    doubts = if (!is.null(fit[["notes"]]) || "sort" %in% called) {
      paste(
        "The posterior has modes of equal height, as it does wherever labels can be swapped or",
        "unknowns are sorted. The estimate counts only those that the chains visit: if they keep",
        "to one of K, add log(K). Building ordered values from positive gaps avoids this."
      )
    }
  )
}
