#' Survival
#' @name pdmp_survival
NULL
