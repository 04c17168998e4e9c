#' Limits on size
#'
#' What large problems cost, which are refused, and how soon Ctrl-C is answered.
#'
#' @section Wide regressions:
#' With more columns than rows, a Gaussian regression is set up in a time of the order of
#' `rows^2 * columns`, and a step of any family costs `rows * columns`. The exception is a
#' `metric` that is dense, `"unit"` or given, which costs `columns^2` a step. A sampler with a
#' `step_size` has the unit metric unless you ask for `metric = "auto"`.
#'
#' @section Square matrices:
#' Some work holds about ten square matrices at once. It is refused if these would take more than
#' the option `pdmpsplit.max_bytes` and have over 1,000 rows. The default of 4 GB allows 7,071 rows.
#' The number of rows is:
#' * with `metric = "dense"`, the number of variables;
#' * in a regression with `subsample = TRUE`, or with a unit or diagonal `metric` of your own, the
#'   number of variables;
#' * with flat priors in a family other than the Gaussian, the number of such coefficients;
#' * in a Gaussian regression with no bounds or atoms, the number of columns or twice the number of
#'   rows, whichever is less.
#'
#' @section Interrupts:
#' Ctrl-C and [setTimeLimit()] are answered within about a second, in set-up too. The wait is longer
#' where one of these takes longer:
#' * One step of all chains, unless the target is written in R. A step takes seconds for tens of
#'   thousands of particles.
#' * One operation of R on the state of all chains. That takes seconds for ten million variables.
#'
#' @name pdmp_limits
NULL
