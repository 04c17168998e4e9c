# Shows how a program was read. The lines are themselves a model with the same meaning.

describe_program <- function(program) {
  declared <- Map(function(name, extents) {
    if (length(extents) == 0) name else code_text(as.call(c(quote(`[`), as.name(name), extents)))
  }, names(program$declarations), program$declarations)
  block <- function(name) c(paste(name, "{"), paste0("  ", describe_block(program[[name]])), "}")
  has_data <- length(program$data) > 0
  c(
    if (length(declared) > 0) paste0("var ", paste(declared, collapse = ", "), ";"),
    if (has_data) c(block("data"), block("model")) else describe_block(program$model)
  )
}

# Neighbouring statements share the loops that they have in common.
describe_block <- function(statements) {
  indent <- function(depth) strrep("  ", depth)
  close_to <- function(kept, open) sprintf("%s}", indent(rev(seq_len(open - kept)) + kept - 1))
  lines <- vector("list", length(statements))
  open <- character()
  for (i in seq_along(statements)) {
    loops <- vapply(statements[[i]]$loops, describe_loop, "")
    shared <- seq_len(min(length(loops), length(open)))
    kept <- sum(cumprod(loops[shared] == open[shared]))
    new <- seq_len(length(loops) - kept) + kept
    lines[[i]] <- c(
      close_to(kept, length(open)), sprintf("%sfor (%s) {", indent(new - 1), loops[new]),
      paste0(indent(length(loops)), describe_statement(statements[[i]]))
    )
    open <- loops
  }
  c(unlist(lines), close_to(0, length(open)))
}

describe_loop <- function(loop) paste(loop$counter, "in", code_text(loop$range))

describe_statement <- function(statement) {
  target <- code_text(statement$target)
  if (is.null(statement$distribution)) {
    return(paste(target, "<-", code_text(statement$value)))
  }
  parameters <- bugs_distributions[[statement$distribution]]$parameters
  law <- as.call(c(as.name(statement$distribution), `names<-`(statement$arguments, parameters)))
  bounds <- vapply(statement[c("lower", "upper")], function(bound) {
    if (is.null(bound)) "" else code_text(bound)
  }, "")
  paste0(
    target, " ~ ", code_text(law),
    if (any(nzchar(bounds))) paste0(if (statement$censors) " I(" else " T(", toString(bounds), ")")
  )
}
