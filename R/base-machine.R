# What the computer and the R process offer: vector instructions, memory and interrupts.

#' Vector instructions that the processor offers
#'
#' A back end is a version of the compiled code for one set of vector (SIMD) instructions. The
#' package uses the first, unless the option `pdmpsplit.backend` names another.
#'
#' @return The names of the back ends, fastest first.
#' @examples
#' pdmp_backends()
#' @export
pdmp_backends <- function() .Call(C_backends)

chosen_backend <- function() getOption("pdmpsplit.backend") %||% pdmp_backends()[1]

# R itself looks for Ctrl-C and time limits once in a thousand operations, however long they take.
check_interrupt <- function() invisible(.Call(C_check_interrupt))

# The back end with which a run began, if the processor has it.
offered_backend <- function(backend, machine) {
  if (backend %in% pdmp_backends()) {
    return(backend)
  }
  warn(
    machine, " lacks the run's vector back end \"", backend, "\". The draws are as valid, but ",
    "differ from those that it would give. The same draws need the same back end, the same kind ",
    "of processor and the same build of pdmpsplit."
  )
  pdmp_backends()[1]
}

max_bytes <- function() {
  limit <- getOption("pdmpsplit.max_bytes", 4e9)
  if (identical(limit, Inf)) limit else check_positive(limit, "options(pdmpsplit.max_bytes)")
}

# The threads to ask C for. A forked child takes one, since its siblings have the other cores. C
# notices a fork that came after the package was loaded, and this function one that came before.
usable_cores <- function(cores) if (cores > 1 && is_forked_child()) 1L else cores

is_forked_child <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) get0("isChild", asNamespace("parallel"))
  is.function(is_child) && isTRUE(is_child())
}

# R lets garbage grow with the memory in use, so that of a large state is collected between phases.
collect_garbage <- function(variables, full = TRUE) {
  if (variables >= 2^16) gc(full = full)
  invisible()
}
